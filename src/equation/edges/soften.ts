import { CLOSURE_POINTS } from "../../engine/constants.js";
import { wrap } from "../../numerics/indexing.js";
import type { AxisRule } from "./axis-rule.js";
import { SOFTENING_REACH } from "./axis-rule.js";

/**
 * An integrated edge holds some sawtooth, and the scheme turns a sawtooth into a smooth error of second order.
 * This is the change made by the flattest low-pass filter on eleven points: with s = sin(θ/2), its response is
 * 1 - 5s⁸ + 4s¹⁰. It keeps the heat and seven more moments, and restores sixth order.
 */
const CHANGE = [-1, 5, -5, -20, 70, -98, 70, -20, -5, 5, -1].map((weight) => weight / 256);

/** Softens each run of marked points, in `values` with `size` to each of the `slots`. A run by a wall is left as it is. */
export function soften(
  { axis, conserved, moving }: AxisRule,
  marks: Uint8Array,
  values: Float64Array,
  size: number,
  slots: Int32Array,
): void {
  if (moving) return;
  const { points, periodic, uniformSpacing: spacing } = axis;
  const near = new Uint8Array(points);
  for (let point = 0; point < points; point++) {
    for (let k = point - SOFTENING_REACH; marks[point] && k <= point + SOFTENING_REACH; k++)
      near[periodic ? wrap(k, points) : k] = 1;
  }
  if (!periodic) {
    for (let k = CLOSURE_POINTS - 1; near[k]; k++) near[k] = 0;
    for (let k = points - CLOSURE_POINTS; near[k]; k--) near[k] = 0;
    near.fill(0, 0, CLOSURE_POINTS).fill(0, points - CLOSURE_POINTS);
  }
  if (!near.includes(1)) return;
  const before = values.slice();
  for (let point = near.indexOf(1); point >= 0; point = near.indexOf(1, point + 1)) {
    const own = slots[point] * size;
    for (let k = 0; own >= 0 && k < CHANGE.length; k++) {
      const [weight, from] = [
        (CHANGE[k] * spacing) / conserved[point],
        slots[wrap(point + k - SOFTENING_REACH, points)] * size,
      ];
      for (let i = 0; from >= 0 && i < size; i++) values[own + i] += weight * (before[from + i] - before[own + i]);
    }
  }
}
