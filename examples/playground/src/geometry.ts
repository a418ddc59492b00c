import { ProblemError, type Snapshot } from "blockheat";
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
export function along([min, max]: Range, share: number): number {
  const unit = 10 ** Math.floor(Math.log10((max - min) / 500));
  return clamp(Math.round((min + (max - min) * share) / unit) * unit, min, max);
}

/** What a picture's axes need. A shape and a snapshot each give one. */
export interface Space {
  readonly axisNames: readonly string[];
  readonly bounds: readonly Range[];
}

export const spaceOf = (field: Snapshot): Space => ({
  axisNames: field.axisNames,
  bounds: field.shape.map((_, axis) => boundsOf(field, axis)),
});

export const axesOnShow = ({ axisNames }: Pick<Space, "axisNames">, slice?: Slice) =>
  [...axisNames.keys()].filter((axis) => axis !== slice?.normal);

/** A place in the picture, as a point of the domain. */
export const inSpace = (place: readonly number[], slice?: Slice) =>
  slice ? place.toSpliced(slice.normal, 0, slice.at) : place;

/** Evenly spaced points, from `first` up to `end`. Nothing may be interpolated from one stretch to the next. */
export interface Stretch {
  readonly min: number;
  readonly max: number;
  readonly first: number;
  readonly end: number;
}

export function stretchesOf(field: Snapshot, axis: number): Stretch[] {
  const cuts = field.body?.cuts[axis] ?? boundsOf(field, axis);
  const below = cuts.map((cut) => field.axes[axis].findLastIndex((at) => at < cut) + 1);
  return cuts.slice(1).map((max, i) => ({ min: cuts[i], max, first: below[i], end: below[i + 1] }));
}

/** The number of the stretch that holds a coordinate. On a cut it is the lower. */
export const stretchAt = (cuts: readonly number[], coordinate: number) =>
  clamp(
    cuts.findLastIndex((cut) => cut < coordinate),
    0,
    cuts.length - 2,
  );

/** Numbered as in `Snapshot.body`. */
export function regionAt({ body }: Snapshot, point: readonly number[]): number {
  if (!body) return 0;
  if (body.regionAt) return body.regionAt(point[0], point[1], point[2]);
  return body.regions[
    body.cuts.reduceRight((box, cuts, axis) => box * (cuts.length - 1) + stretchAt(cuts, point[axis]), 0)
  ];
}

/** NaN in a void, which `at` refuses. */
export function valueAt({ at }: Snapshot, point: readonly number[]): number {
  try {
    return at(point[0], point[1], point[2]);
  } catch (error) {
    if (error instanceof ProblemError) return Number.NaN;
    throw error;
  }
}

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
