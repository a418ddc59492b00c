import { stridesOf } from "../../numerics/indexing.js";
import type { Blocks } from "../body/blocks.js";

/**
 * How far the values beside a melting front may be off. The front bends u between two points, and the scheme puts it on
 * one of them, so the error is about the second difference there. A range that spans several points bends u less.
 */
export function frontError(blocks: Blocks, values: Float64Array, liquid: Float64Array): number {
  const strides = stridesOf(blocks.shape);
  let error = 0;
  for (const {
    filling: { changes },
    box,
  } of blocks.solid) {
    if (!changes?.melting?.heat) continue;
    const width = changes.melting.liquidus - changes.melting.solidus;
    for (const [axis, stride] of strides.entries()) {
      const inner = {
        firsts: box.firsts.with(axis, box.firsts[axis] + 1),
        shape: box.shape.with(axis, box.shape[axis] - 2),
      };
      for (const point of blocks.pointsOf({ box: inner })) {
        const [before, after] = [point - stride, point + stride];
        if (liquid[before] === liquid[point] && liquid[after] === liquid[point]) continue;
        const drop = Math.abs(values[after] - values[before]) / 2;
        error = Math.max(
          error,
          Math.abs(values[before] - 2 * values[point] + values[after]) * (width > drop ? drop / width : 1),
        );
      }
    }
  }
  return error;
}
