import { encodePng } from "./png.js";
import { rasterise } from "./raster.js";
import type { Panel, Scene } from "./scene.js";
import { toSvg } from "./svg.js";

interface Cell {
  readonly panel: Panel;
  readonly width: number;
  readonly height: number;
  readonly description: string;
}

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
