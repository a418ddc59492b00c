import type { Stretch } from "../../mesh/axis.js";
import { stridesOf } from "../../numerics/indexing.js";

/** Reads one line of values and writes its filtered form. */
export type LineFilter = (line: Float64Array, out: Float64Array) => void;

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

/**
 * A filter that replaces each point by a weighted sum over a window.
 * `weights[p]` serves the point at place p of its window; `startOf` says where a point's window would start.
 * At a wall the window is shifted inwards, and on a periodic axis it wraps.
 */
export function windowed(weights: readonly (readonly number[])[], startOf: (point: number) => number): FilterDesign {
  const width = weights.length;
  const flat = Float64Array.from(weights.flat());
  return (points, periodic, stretches = [{ first: 0, points }]) => {
    const starts = new Int32Array(points);
    for (const { first, points: own } of stretches)
      for (let i = 0; i < own; i++)
        starts[first + i] = first + (periodic ? startOf(i) : Math.max(0, Math.min(own - width, startOf(i))));
    return (line, out) => {
      for (let i = 0; i < points; i++) {
        const start = starts[i];
        const row = (i - start) * width;
        // The weights add up to one, so differences give the same sum and keep a constant exact.
        const own = line[i];
        let change = 0;
        if (start >= 0 && start + width <= points) {
          for (let k = 0; k < width; k++) change += flat[row + k] * (line[start + k] - own);
        } else {
          for (let k = 0; k < width; k++) change += flat[row + k] * (line[(start + k + width * points) % points] - own);
        }
        out[i] = own + change;
      }
    };
  };
}
