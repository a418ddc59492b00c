import { encodePng } from "./png.js";
import { rasterise } from "./raster.js";
import type { Cell, Scene } from "./scene.js";
import { toSvg } from "./svg.js";

/** One chart, or several in a grid. */
export class Figure {
  readonly #cells: readonly Cell[];
  readonly #columns: number;

  /** @internal */
  constructor(cells: readonly Cell[], columns = cells.length) {
    this.#cells = cells;
    this.#columns = Math.max(1, Math.min(Math.floor(columns) || 1, cells.length));
  }

  /** Lays figures out in rows of `columns`; by default in one row. */
  static grid(figures: readonly Figure[], columns?: number): Figure {
    return new Figure(
      figures.flatMap((figure) => figure.#cells),
      columns,
    );
  }

  #scene(): Scene {
    const [cells, columns] = [this.#cells, this.#columns];
    const width = Math.max(1, ...cells.map((cell) => cell.width));
    const height = Math.max(1, ...cells.map((cell) => cell.height));
    return {
      width: width * columns,
      height: height * Math.max(1, Math.ceil(cells.length / columns)),
      description: cells.map(({ description }) => description).join("; "),
      marks: cells.flatMap(({ panel }, i) =>
        panel({ x: (i % columns) * width, y: Math.floor(i / columns) * height, width, height }),
      ),
    };
  }

  svg(): string {
    return toSvg(this.#scene());
  }

  /** At twice the size of the SVG. Its labels may use Latin and Greek letters. */
  png(): Uint8Array {
    return encodePng(rasterise(this.#scene()));
  }
}

/** @internal Fields beyond these are left out of a picture. */
export const MOST_PANELS = 12;
/** Wider than this, a picture is shrunk too far on a screen or a page. */
const WIDEST = 1600;

/** @internal Lays charts out in even rows that fit a screen, or in about a square if they are too many for that. */
export function gallery(cells: readonly Cell[]): Figure {
  const { width, height } = cells[0] ?? { width: 1, height: 1 };
  const most = Math.max(1, Math.floor(WIDEST / width), Math.floor(Math.sqrt((cells.length * height) / width)));
  return new Figure(cells, Math.ceil(cells.length / Math.ceil(cells.length / most)));
}
