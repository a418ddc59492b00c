import type { Interval } from "../../formula/enclose.js";
import type { IndexBox } from "../../numerics/indexing.js";
import { stridesOf } from "../../numerics/indexing.js";
import type { Blocks } from "../body/blocks.js";

const inside = ({ firsts, shape }: IndexBox, axis: number): IndexBox => ({
  firsts: firsts.with(axis, firsts[axis] + 1),
  shape: shape.with(axis, shape[axis] - 2),
});

/**
 * How far the values beside a front may be off: one of melting, or where a peak in specific heat lies between points.
 * It bends u between two points, and the scheme puts the bend on one of them, so the error is about the second difference
 * there. A range that spans several points bends u less. Just after the front has left a point no bend shows, and the
 * error is the fall over a spacing, times the share of all the stored heat that the front holds.
 */
export function frontError(blocks: Blocks, values: Float64Array, stored: Float64Array, liquid?: Float64Array): number {
  const strides = stridesOf(blocks.shape);
  const spreads = blocks.extentsByPart(stored).map(([low, high]) => high - low);
  let error = 0;
  for (const { filling, box, part } of blocks.solid) {
    const { melting, storage } = filling.changes ?? {};
    if (!storage) continue;
    const width = melting ? melting.liquidus - melting.solidus : 0;
    for (const [axis, stride] of strides.entries()) {
      for (const point of blocks.pointsOf({ box: inside(box, axis) })) {
        const [before, after] = [point - stride, point + stride];
        const drop = Math.abs(values[after] - values[before]) / 2;
        const sensible = 2 * drop * Math.max(storage.slope(values[before]), storage.slope(values[after]));
        const hidden = Math.abs(stored[after] - stored[before]) - sensible;
        if (hidden > Math.max(sensible, 1e-6 * spreads[part])) error = Math.max(error, (drop * hidden) / spreads[part]);
        if (!melting?.heat || !liquid || (liquid[before] === liquid[point] && liquid[after] === liquid[point]))
          continue;
        const bend = Math.abs(values[before] - 2 * values[point] + values[after]);
        error = Math.max(error, bend * (width > drop ? drop / width : 1));
      }
    }
  }
  return error;
}

/** Measured against finer grids, with a margin of two. */
const LAG = 0.15;

/**
 * What is left of a front's error once the front has gone. It ended early or late by a share of the time that it took to
 * cross a spacing, and u moves by its second difference meanwhile. `reached` is the range that the stored heat has had,
 * and `range` that of u.
 */
export function errorAfterFront(blocks: Blocks, values: Float64Array, reached: Interval, range: number): number {
  const strides = stridesOf(blocks.shape);
  let error = 0;
  for (const { filling, box } of blocks.solid) {
    const { melting, storage } = filling.changes ?? {};
    if (!melting?.heat || !storage) continue;
    const solid = storage.value(melting.solidus);
    // Overshoots on a coarse grid do not count.
    if (Math.min(reached[1], solid + melting.heat) - Math.max(reached[0], solid) < 0.5 * melting.heat) continue;
    for (const [axis, stride] of strides.entries()) {
      const lag = LAG * box.shape[axis] * Math.max(1, melting.heat / range);
      for (const point of blocks.pointsOf({ box: inside(box, axis) }))
        error = Math.max(error, lag * Math.abs(values[point - stride] - 2 * values[point] + values[point + stride]));
    }
  }
  return Math.min(error, range);
}
