import type { Snapshot } from "blockheat";
import { scaleLinear } from "d3-scale";
import type { Range } from "./chart.js";
import { clamp } from "./page.js";

/** In 3D, the plane on show. */
export interface Slice {
  readonly normal: number;
  readonly at: number;
}

/** The walls lie half a spacing beyond the points. */
export function boundsOf({ axes, body }: Snapshot, index: number): Range {
  const [axis, cuts] = [axes[index], body?.cuts[index]];
  if (cuts) return [cuts[0], cuts[cuts.length - 1]];
  const [first, last] = [axis[0], axis[axis.length - 1]];
  const half = (last - first) / (axis.length - 1) / 2;
  const tidy = (bound: number) => (Math.abs(bound) < 1e-9 * half ? 0 : Number(bound.toPrecision(15)));
  return [tidy(first - half), tidy(last + half)];
}

/** Rounded to about a thousandth of the axis, so that a reading is of the very point that is printed. */
export function along(field: Snapshot, axis: number, share: number): number {
  const [min, max] = boundsOf(field, axis);
  const unit = 10 ** Math.floor(Math.log10((max - min) / 500));
  return clamp(Math.round((min + (max - min) * share) / unit) * unit, min, max);
}

export const axesOnShow = ({ shape }: Snapshot, slice?: Slice) =>
  [...shape.keys()].filter((axis) => axis !== slice?.normal);

const extents = new WeakMap<Float64Array, Range>();

export function extentOf(values: Float64Array): Range {
  let extent = extents.get(values);
  if (!extent) {
    let [low, high] = [Infinity, -Infinity];
    for (let i = 0; i < values.length; i++) {
      if (values[i] < low) low = values[i];
      if (values[i] > high) high = values[i];
    }
    extent = [low, high];
    extents.set(values, extent);
  }
  return extent;
}

/** A range to draw in, with round ends. A field that is constant but for rounding is drawn as constant. */
export function cover([low, high]: Range): Range {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size < 1e-300) return [-1, 1];
  const margin = high - low > 1e-11 * size ? 0 : size / 100;
  const [from, to] = scaleLinear([low - margin, high + margin], [])
    .nice(40)
    .domain();
  return [from, to];
}
