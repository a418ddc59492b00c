import type { IndexBox } from "../../numerics/indexing.js";
import { indicesIn, stridesOf } from "../../numerics/indexing.js";

/** A point of the grid from which to search. */
export interface Peak {
  readonly point: number;
  /** How high the field is thought to get nearby, and how high it might. */
  readonly estimate: number;
  readonly bound: number;
}

/**
 * The points of a box that are above all their neighbours in it. The heights should be rounded, so that a level stretch
 * has only one peak, which is its first point. Beside a NaN there is none.
 */
export function peaksIn(heightOf: (point: number) => number, shape: readonly number[], box: IndexBox): Peak[] {
  const [strides, peaks]: [number[], Peak[]] = [stridesOf(shape), []];
  for (const first of indicesIn(shape, { ...box, shape: box.shape.with(0, 1) })) {
    for (let point = first; point < first + box.shape[0]; point++) {
      const own = heightOf(point);
      let estimate = own;
      let doubt = 0;
      let axis = 0;
      for (; axis < shape.length; axis++) {
        const stride = strides[axis];
        const index = axis ? (Math.floor(point / stride) % shape[axis]) - box.firsts[axis] : point - first;
        const inward = index === 0 ? 1 : index === box.shape[axis] - 1 ? -1 : 0;
        if (!(inward > 0 || heightOf(point - stride) < own) || !(inward < 0 || heightOf(point + stride) <= own)) break;
        const middle = point + inward * stride;
        // A parabola through three points gives the top between them, or the value half a spacing beyond the last.
        const slope = (heightOf(middle + stride) - heightOf(middle - stride)) / 2;
        const bend = heightOf(middle + stride) + heightOf(middle - stride) - 2 * heightOf(middle);
        estimate += Math.max(0, inward ? (5 / 8) * bend - (inward * slope) / 2 : (slope * slope) / (-2 * bend)) || 0;
        doubt += Math.abs(bend) / 4;
      }
      if (axis === shape.length) peaks.push({ point, estimate, bound: estimate + doubt });
    }
  }
  return peaks;
}
