import { parseColour } from "./colours.js";
import { GLYPHS, UNITS_PER_EM } from "./glyphs.js";
import { distanceToSegment } from "./polylines.js";
import { type Box, INK, type Mark, type Pixels, type Point, type Scene, type TextMark } from "./scene.js";

/** Draws a scene into pixels, with no canvas, so that Node and browsers give the same picture. */

/** Pixels to a unit of the scene: sharp in print, and on a dense screen. */
const DENSITY = 2;
const ANCHORS = { start: 0, middle: 0.5, end: 1 };

class Canvas implements Pixels {
  readonly columns: number;
  readonly rows: number;
  readonly rgb: Uint8Array;
  /** How much of each pixel the current mark covers, and which pixels those are. */
  readonly #cover: Float32Array;
  #touched: number[] = [];

  constructor(columns: number, rows: number) {
    this.columns = columns;
    this.rows = rows;
    this.rgb = new Uint8Array(3 * columns * rows).fill(255);
    this.#cover = new Float32Array(columns * rows);
  }

  #raise(column: number, row: number, cover: number): void {
    const index = row * this.columns + column;
    if (!(cover > 0) || column < 0 || column >= this.columns || row < 0 || row >= this.rows) return;
    if (this.#cover[index] === 0) this.#touched.push(index);
    this.#cover[index] = Math.max(this.#cover[index], Math.min(1, cover));
  }

  /** Covers everything within `radius` of a segment. */
  stroke(from: Point, to: Point, radius: number): void {
    const [[x0, y0], [x1, y1]] = [from, to];
    const [dx, dy, reach] = [x1 - x0, y1 - y0, radius + 1];
    for (let row = Math.floor(Math.min(y0, y1) - reach); row < Math.max(y0, y1) + reach; row++) {
      const ends = dy
        ? [-reach, reach].map((offset) => x0 + dx * Math.max(0, Math.min(1, (row + 0.5 + offset - y0) / dy)))
        : [x0, x1];
      for (let column = Math.floor(Math.min(...ends) - reach); column < Math.max(...ends) + reach; column++) {
        this.#raise(column, row, radius + 0.5 - distanceToSegment([column + 0.5, row + 0.5], from, to));
      }
    }
  }

  /** Covers the inside of some closed outlines, by four scan lines to a row. */
  fill(outlines: readonly (readonly Point[])[]): void {
    const heights = outlines.flat().map(([, y]) => y);
    for (let row = Math.floor(Math.min(...heights)); row < Math.max(...heights); row++) {
      const covers = new Map<number, number>();
      for (let y = row + 1 / 8; y < row + 1; y += 1 / 4) {
        const crossings = outlines.flatMap((outline) =>
          outline.flatMap(([x0, y0], i) => {
            const [x1, y1] = outline[(i + 1) % outline.length];
            return y0 <= y === y1 <= y ? [] : { x: x0 + ((y - y0) / (y1 - y0)) * (x1 - x0), turn: y1 > y0 ? 1 : -1 };
          }),
        );
        crossings.sort((a, b) => a.x - b.x);
        for (let i = 0, winding = 0; i + 1 < crossings.length; i++) {
          winding += crossings[i].turn;
          const [from, to] = [crossings[i].x, crossings[i + 1].x];
          for (let column = Math.floor(from); winding !== 0 && column < to; column++) {
            covers.set(column, (covers.get(column) ?? 0) + (Math.min(to, column + 1) - Math.max(from, column)) / 4);
          }
        }
      }
      for (const [column, cover] of covers) this.#raise(column, row, cover);
    }
  }

  /** Paints what has been covered. */
  paint(colour: string): void {
    const channels = parseColour(colour);
    for (const index of this.#touched) {
      for (let k = 0; k < 3; k++)
        this.rgb[3 * index + k] = Math.round(
          this.rgb[3 * index + k] + this.#cover[index] * (channels[k] - this.rgb[3 * index + k]),
        );
      this.#cover[index] = 0;
    }
    this.#touched = [];
  }

  image(box: Box, { columns, rows, rgb }: Pixels): void {
    const [left, top, right, bottom] = [box.x, box.y, box.x + box.width, box.y + box.height].map((edge) =>
      Math.round(DENSITY * edge),
    );
    for (let row = top; row < bottom; row++) {
      const line = Math.floor(((row + 0.5 - top) / (bottom - top)) * rows) * columns;
      for (let column = left; column < right; column++) {
        const from = 3 * (line + Math.floor(((column + 0.5 - left) / (right - left)) * columns));
        for (let k = 0; k < 3; k++) this.rgb[3 * (row * this.columns + column) + k] = rgb[from + k];
      }
    }
  }
}

const scaled = ([x, y]: Point): Point => [DENSITY * x, DENSITY * y];

function write(canvas: Canvas, { text, at, size, anchor, angle = 0 }: TextMark): void {
  const glyphs = [...text].map((letter) => GLYPHS[letter] ?? GLYPHS["?"]);
  const unit = size / UNITS_PER_EM;
  const [cos, sin] = [Math.cos, Math.sin].map((of) => unit * of((Math.PI * angle) / 180));
  let pen = -ANCHORS[anchor] * glyphs.reduce((width, { advance }) => width + advance, 0);
  for (const { advance, outlines } of glyphs) {
    const place = (x: number, y: number): Point =>
      scaled([at[0] + cos * (pen + x) - sin * y, at[1] + sin * (pen + x) + cos * y]);
    canvas.fill(
      outlines.map((flat) => Array.from({ length: flat.length / 2 }, (_, i) => place(flat[2 * i], flat[2 * i + 1]))),
    );
    pen += advance;
  }
}

function draw(canvas: Canvas, mark: Mark): void {
  if (mark.kind === "image") canvas.image(mark.box, mark.pixels);
  else if (mark.kind === "text") write(canvas, mark);
  else if (mark.kind === "dot") canvas.stroke(scaled(mark.at), scaled(mark.at), DENSITY * mark.radius);
  else
    for (let i = 1; i < mark.points.length; i++)
      canvas.stroke(scaled(mark.points[i - 1]), scaled(mark.points[i]), (DENSITY * mark.width) / 2);
  canvas.paint(("colour" in mark && mark.colour) || INK);
}

export function rasterise({ width, height, marks }: Scene): Pixels {
  const canvas = new Canvas(DENSITY * width, DENSITY * height);
  for (const mark of marks) draw(canvas, mark);
  return canvas;
}
