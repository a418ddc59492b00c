import { extentOver } from "../../engine/partition.js";
import type { Stretch } from "../../mesh/axis.js";
import { largestAlong, roughnessOfRun } from "../../mesh/roughness.js";
import { stridesOf } from "../../numerics/indexing.js";
import type { FieldEquation } from "../field-equation.js";
import { leastDiffusivity } from "./sharp-start.js";

/** A wave of roughness r, as `roughness` measures it, is off by about this times r after crossing one spacing. */
const ERROR_PER_SPACING = 0.9;
/** Waves that matter here diffuse away in this many times the time for heat to cross a spacing. */
const LIFE = 3;

function roughnessOfStretch(values: Float64Array, shape: readonly number[], axis: number, stretch: Stretch): number {
  const { points } = stretch;
  if (points > 8) return roughnessOfRun(values, shape, axis, stretch);
  // Only a periodic axis can be too short for the difference, so it is read round and round.
  const block = stridesOf(shape)[axis] * points;
  const laps = Float64Array.from(
    { length: 3 * values.length },
    (_, i) => values[Math.floor(i / (3 * block)) * block + (i % block)],
  );
  return roughnessOfRun(laps, shape.with(axis, 3 * points), axis, { first: 0, points: 3 * points });
}

/** Estimates what a flow has smeared. That error builds up as the field is carried, while the field only grows smoother. */
export class Smearing {
  readonly #field: FieldEquation;
  /** Each stretch of an axis with a flow, with its least diffusivity and the start's roughness in it. */
  readonly #runs: { axis: number; stretch: Stretch; alpha: number; atStart: number }[];

  constructor(field: FieldEquation) {
    const {
      space: { grid, model, partition },
      medium,
      body,
    } = field;
    this.#field = field;
    this.#runs = grid.flatMap(({ stretches }, axis) =>
      (model.field.velocity?.[axis] ? stretches : []).map((stretch, i) => ({
        axis,
        stretch,
        alpha: medium && !body ? extentOver(partition, medium.alpha[axis])[0] : leastDiffusivity(field, axis, i),
        atStart: this.#roughness(field.start.values, axis, stretch),
      })),
    );
  }

  #roughness(values: Float64Array, axis: number, stretch: Stretch): number {
    const { grid, partition } = this.#field.space;
    return partition.max(largestAlong(grid, axis, values, (...lines) => roughnessOfStretch(...lines, stretch)));
  }

  errorAt(raw: Float64Array, time: number): number {
    const {
      space: { grid, model },
      flow,
    } = this.#field;
    const elapsed = time - model.time.start;
    return this.#runs.reduce((sum, { axis, stretch, alpha, atStart }) => {
      const [{ points, spacing }, { periodic, min, max }] = [stretch, grid[axis]];
      const life = (LIFE * spacing ** 2) / alpha;
      const speed = (flow?.topSpeed(axis) ?? 0) / spacing;
      const crossed = Math.min(speed * Math.min(elapsed, life), periodic && time < Infinity ? Infinity : points / 2);
      // A short wave may have been wiped out altogether, unless it would have diffused away or left in any case.
      const lost = periodic || speed * spacing * elapsed < 2 * (max - min) ? atStart * Math.exp(-elapsed / life) : 0;
      return sum + (ERROR_PER_SPACING * crossed * Math.max(this.#roughness(raw, axis, stretch), lost || 0) || 0);
    }, 0);
  }
}
