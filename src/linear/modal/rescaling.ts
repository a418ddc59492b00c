import type { Arena } from "../../engine/arena.js";
import type { FieldEquation } from "../../equation/field-equation.js";
import type { Coefficients } from "../../equation/medium.js";
import { shapeOf } from "../../mesh/grid.js";
import { stridesOf } from "../../numerics/indexing.js";

/** The residual can understate the error by as much as the contrast. */
const MOST_CONTRAST = 300;

/** Whether a box's medium is the same along every axis, and leaves each wall one closure. */
export function isRescalable({ body, space }: FieldEquation): boolean {
  const { varying, walls } = space.model.field;
  return (
    !body &&
    !!varying &&
    varying.contrast <= MOST_CONTRAST &&
    new Set(varying.conductivity).size === 1 &&
    !walls.flat().some((wall) => wall?.varyingB)
  );
}

/**
 * For w = u √k, ∇·(k ∇u) is √k (∇²w - q w), with q = ∇²√k / √k (Concus and Golub). So where k is smooth, the modes of a
 * uniform medium solve for nearly all of it, however much it varies.
 */
export class Rescaling {
  /** What a right side is multiplied by before a uniform solve, and the result after it. */
  readonly before: Float64Array;
  readonly after: Float64Array;
  /** What that leaves out: a bound on the rate of q, and the share of any shift or decay. */
  readonly strayRate: number;
  readonly strayShare: number;
  /** The most that a reaction's slope is magnified by. */
  readonly gain: number;

  constructor({ space, medium }: FieldEquation, arena: Arena) {
    const { grid, model, partition } = space;
    const { capacity, alpha } = medium as Coefficients;
    const typical = model.field.conductivity[0] / model.field.capacity;
    const [before, after, bends] = [
      arena.allocate(capacity.length),
      arena.allocate(capacity.length),
      new Float64Array(capacity.length),
    ];
    for (let i = 0; i < capacity.length; i++) {
      after[i] = 1 / Math.sqrt(alpha[0][i] * capacity[i]);
      before[i] = typical / alpha[0][i] / after[i];
    }
    for (const [axis, stride] of stridesOf(shapeOf(grid)).entries()) {
      const [points, { uniformSpacing }] = [shapeOf(grid)[axis], grid[axis]];
      for (let first = 0; first < bends.length; first += points * stride)
        for (let i = first + stride; i < first + (points - 1) * stride; i++) {
          const down = after[i] / after[i - stride] - 1;
          const up = after[i] / after[i + stride] - 1;
          // The square of the slope stands for what the same change does at a wall that has a flux.
          bends[i] += (Math.abs(up + down) + up * up) / (uniformSpacing * uniformSpacing);
        }
    }
    const [least, most] = arena.vectors.extent(alpha[0]);
    this.before = before;
    this.after = after;
    this.strayRate = typical * partition.max(bends.reduce((a, b) => Math.max(a, b)));
    this.gain = typical / least;
    this.strayShare = Math.max(this.gain - 1, most / typical - 1);
  }
}
