import type { Point } from "./scene.js";

/** The geometry of lines in a picture. */

export const distance = ([x0, y0]: Point, [x1, y1]: Point) => Math.hypot(x1 - x0, y1 - y0);

export function distanceToSegment([x, y]: Point, [x0, y0]: Point, [x1, y1]: Point): number {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
}

export const between = ([x0, y0]: Point, [x1, y1]: Point, share: number): Point => [
  x0 + share * (x1 - x0),
  y0 + share * (y1 - y0),
];

/** Douglas and Peucker's method: leaves out the points that move a line by less than `within`. */
export function simplified(points: readonly Point[], within: number): Point[] {
  const kept = [points[0]];
  for (let from = 0, ends = [points.length - 1]; ends.length > 0; ) {
    const to = ends[ends.length - 1];
    let [farthest, most] = [to, within];
    for (let i = from + 1; i < to; i++) {
      const off = distanceToSegment(points[i], points[from], points[to]);
      if (off > most) [farthest, most] = [i, off];
    }
    if (farthest < to) ends.push(farthest);
    else {
      kept.push(points[to]);
      from = to;
      ends.pop();
    }
  }
  return kept;
}

/** A line that can be cut by the distance along it. */
export class Path {
  readonly length: number;
  readonly #points: readonly Point[];
  readonly #distances: number[] = [0];

  constructor(points: readonly Point[]) {
    this.#points = points;
    for (let i = 1; i < points.length; i++)
      this.#distances.push(this.#distances[i - 1] + distance(points[i - 1], points[i]));
    this.length = this.#distances[points.length - 1];
  }

  at(along: number): Point {
    const distances = this.#distances;
    const i = distances.findLastIndex((passed, k) => passed <= along && k + 1 < distances.length);
    const share = (along - distances[i]) / (distances[i + 1] - distances[i]) || 0;
    return between(this.#points[i], this.#points[i + 1], share);
  }

  part(from: number, to: number): Point[] {
    const inner = this.#points.filter((_, i) => this.#distances[i] > from && this.#distances[i] < to);
    return [this.at(from), ...inner, this.at(to)];
  }
}
