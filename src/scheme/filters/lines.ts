import type { CellWindows } from "../../engine/surveyor.js";
import type { Stretch } from "../../mesh/axis.js";
import { stridesOf, wrap } from "../../numerics/indexing.js";

export interface LineFilter {
  /** Reads one line of values and writes its filtered form. */
  (line: Float64Array, out: Float64Array): void;
  /** The same filter for the SIMD kernel, if it is a weighted sum over windows. */
  readonly cells?: CellWindows;
}

/** Makes the filter for an axis. No window reaches from one of its `stretches` into another. */
export type FilterDesign = (
  points: number,
  periodic: boolean,
  stretches?: readonly Pick<Stretch, "first" | "points">[],
) => LineFilter;

/** Filters every line along one axis, in place. */
export function filterAxis(values: Float64Array, shape: readonly number[], axis: number, filter: LineFilter): void {
  const points = shape[axis];
  const stride = stridesOf(shape)[axis];
  const [line, out] = [new Float64Array(points), new Float64Array(points)];
  for (let block = 0; block < values.length; block += points * stride) {
    for (let start = block; start < block + stride; start++) {
      for (let i = 0; i < points; i++) line[i] = values[start + i * stride];
      filter(line, out);
      for (let i = 0; i < points; i++) values[start + i * stride] = out[i];
    }
  }
}

/** A cell's two windows, as one that holds both. It stays in the cell's stretch, whose neighbour may be a void. */
function byCell(
  weights: readonly (readonly number[])[],
  starts: readonly number[],
  stretches: readonly Pick<Stretch, "first" | "points">[],
  periodic: boolean,
): CellWindows {
  const own = weights.length;
  const width = own + +starts.some((start, i) => i % 2 === 1 && start !== starts[i - 1]);
  const windows = Array<number>(starts.length);
  const table: number[] = [];
  const offsets = new Map<number, number>();
  for (const { first, points } of stretches) {
    for (let i = first; i < first + points; i += 2) {
      const start = periodic ? starts[i] : Math.min(starts[i], first + points - width);
      // An odd line ends in half a cell.
      const key = i + 1 < starts.length ? 4 * (i - start) + 2 * (starts[i] - start) + starts[i + 1] - start : -1;
      if (!offsets.has(key)) {
        offsets.set(key, 8 * table.length);
        for (let k = 0; k < 2 * width; k++) {
          const point = i + (k % 2);
          table.push(weights[point - starts[point]]?.[(k >> 1) + start - starts[point]] ?? 0);
        }
      }
      windows[i] = wrap(start, starts.length);
      windows[i + 1] = offsets.get(key) as number;
    }
  }
  return { windows, weights: table, width };
}

/**
 * A filter that replaces each point by a weighted sum over a window.
 * `weights[p]` serves the point at place p of its window; `startOf` says where a point's window would start.
 * At a wall the window is shifted inwards, and on a periodic axis it wraps.
 */
export function windowed(weights: readonly (readonly number[])[], startOf: (point: number) => number): FilterDesign {
  return (points, periodic, stretches = [{ first: 0, points }]) => {
    const starts = Array<number>(points);
    for (const { first, points: own } of stretches)
      for (let i = 0; i < own; i++)
        starts[first + i] = first + (periodic ? startOf(i) : Math.max(0, Math.min(own - weights.length, startOf(i))));
    const cells = byCell(weights, starts, stretches, periodic);
    // The same sums as the kernel's, in the same order.
    const filter = (line: Float64Array, out: Float64Array) => {
      const { windows, weights: table, width } = cells;
      for (let i = 0; i < points; i++) {
        const first = i - (i % 2);
        const level = line[windows[first]];
        let change = 0;
        for (let k = 0, at = windows[first], weight = windows[first + 1] / 8 + i - first; k < width; k++, weight += 2) {
          change += table[weight] * (line[at] - level);
          if (++at === points) at = 0;
        }
        out[i] = level + change;
      }
    };
    return Object.assign(filter, { cells });
  };
}
