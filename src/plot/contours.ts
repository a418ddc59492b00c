import { range } from "../numerics/vectors.js";
import type { Point } from "./scene.js";

/** Traces the lines along which a map has one value, by marching squares. */

/** Values at the centres of even pixels, x fastest and from the bottom up, with NaN in a void. */
export interface Sheet {
  readonly values: Float64Array;
  readonly columns: number;
  readonly rows: number;
}

/** How far from a line, as a share of the map, the field is searched for a real rise and fall. */
const REACH = 0.04;

/** Adds a border of values on the map's own edges, half a pixel out, so that lines run up to the frame. */
function bordered({ values, columns, rows }: Sheet): Sheet {
  const width = columns + 2;
  const all = new Float64Array(width * (rows + 2));
  const extend = (from: number, stride: number, count: number) => {
    const inward = count > 1 ? stride : 0;
    const to = from + (count - 1) * stride;
    all[from - stride] = all[from] + (all[from] - all[from + inward]) / 2;
    all[to + stride] = all[to] + (all[to] - all[to - inward]) / 2;
  };
  for (let row = 0; row < rows; row++) {
    all.set(values.subarray(row * columns, (row + 1) * columns), (row + 1) * width + 1);
    extend((row + 1) * width + 1, 1, columns);
  }
  for (let column = 0; column < width; column++) extend(width + column, width, rows);
  return { values: all, columns: width, rows: rows + 2 };
}

/** Whether the field goes both above and below a band near a node. On a plateau it only wavers inside it. */
function crossesBand({ values, columns, rows }: Sheet, node: number, low: number, high: number): boolean {
  const [column, row] = [node % columns, Math.floor(node / columns)];
  let [above, below] = [false, false];
  for (const dx of [-1, 0, 1])
    for (const dy of [-1, 0, 1]) {
      const steps = Math.max(2, REACH * Math.max(dx ? columns : 0, dy ? rows : 0));
      for (let step = 0; step <= steps; step++) {
        const [x, y] = [column + step * dx, row + step * dy];
        if (x < 0 || x >= columns || y < 0 || y >= rows || Number.isNaN(values[y * columns + x])) break;
        above ||= values[y * columns + x] > high;
        below ||= values[y * columns + x] < low;
        if (above && below) return true;
      }
    }
  return false;
}

/**
 * Leads from each link that a line crosses to the next, with the higher values on the left.
 * Link 2n joins node n to the one on its right, and link 2n + 1 to the one above.
 */
function crossedLinks(nodes: Sheet, level: number, noise: number): Map<number, number> {
  const { values, columns, rows } = nodes;
  const next = new Map<number, number>();
  for (let row = 0; row + 1 < rows; row++)
    for (let node = row * columns, end = node + columns - 1; node < end; node++) {
      const first = values[node] > level;
      const top = node + columns;
      if (first === values[node + 1] > level && first === values[top] > level && first === values[top + 1] > level)
        continue;
      const corners = [values[node], values[node + 1], values[top + 1], values[top]];
      const mean = corners.reduce((sum, value) => sum + value / 4, 0);
      if (Number.isNaN(mean) || !crossesBand(nodes, node, level - noise, level + noise)) continue;
      const links = [2 * node, 2 * node + 3, 2 * top, 2 * node + 1];
      const isAbove = (corner: number) => corners[corner % 4] > level;
      // At a saddle the middle of the square decides which corners are cut off.
      const turn = mean > level ? 1 : 3;
      for (let side = 0; side < 4; side++) {
        if (!isAbove(side) || isAbove(side + 1)) continue;
        let exit = side + turn;
        while (isAbove(exit) === isAbove(exit + 1)) exit += turn;
        next.set(links[side], links[exit % 4]);
      }
    }
  return next;
}

/** The open chains first, so that each is followed from its start, and then the loops. It empties `next`. */
function chains(next: Map<number, number>): number[][] {
  const reached = new Set(next.values());
  const starts = [...next.keys()].filter((link) => !reached.has(link));
  return [...starts, ...next.keys()].flatMap((start) => {
    const chain = [start];
    for (let link = next.get(start); link !== undefined; link = next.get(link)) {
      next.delete(chain[chain.length - 1]);
      chain.push(link);
    }
    return chain.length > 1 ? [chain] : [];
  });
}

/**
 * Returns the call that traces a level, in shares of the map's width and height. A loop ends where it began.
 * Lines stop at a void, and where the field stays within `noise` of the level on either side.
 */
export function contourTracer(sheet: Sheet): (level: number, noise: number) => Point[][] {
  const nodes = bordered(sheet);
  const { values, columns } = nodes;
  const [xs, ys] = [sheet.columns, sheet.rows].map((count) => [0, ...range(count).map((i) => (i + 0.5) / count), 1]);
  const placeOf = (node: number) => [xs[node % columns], ys[Math.floor(node / columns)]];
  return (level, noise) =>
    chains(crossedLinks(nodes, level, noise)).map((chain) =>
      chain.map((link) => {
        const from = link >> 1;
        const to = from + (link & 1 ? columns : 1);
        const share = (level - values[from]) / (values[to] - values[from]);
        const [[x0, y0], [x1, y1]] = [placeOf(from), placeOf(to)];
        return [x0 + share * (x1 - x0), y0 + share * (y1 - y0)];
      }),
    );
}
