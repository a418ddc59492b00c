import { extentOver } from "../../engine/partition.js";
import { shapeOf } from "../../mesh/grid.js";
import { roughness } from "../../mesh/roughness.js";
import { stridesOf } from "../../numerics/indexing.js";
import type { FieldEquation } from "../field-equation.js";

/** A wave of roughness r, as `roughness` measures it, is off by about this times r after crossing one spacing. */
const ERROR_PER_SPACING = 0.9;
/** Waves that matter here diffuse away in this many times the time for heat to cross a spacing. */
const LIFE = 3;

/** Estimates what a flow has smeared. That error builds up as the field is carried, while the field only grows smoother. */
export class Smearing {
  readonly #field: FieldEquation;
  /** For each axis with a flow, the start's roughness along it. */
  readonly #atStart: number[];

  constructor(field: FieldEquation) {
    this.#field = field;
    this.#atStart = this.#roughness(field.start.values);
  }

  #roughness(values: Float64Array): number[] {
    const { grid, model, partition } = this.#field.space;
    const shape = shapeOf(grid);
    return grid.map(({ points }, axis) => {
      if (!model.field.velocity?.[axis]) return 0;
      if (points > 8) return partition.max(roughness(values, shape, [], axis));
      // Only a periodic axis can be too short for the difference, so it is read round and round.
      const block = stridesOf(shape)[axis] * points;
      const laps = Float64Array.from(
        { length: 3 * values.length },
        (_, i) => values[Math.floor(i / (3 * block)) * block + (i % block)],
      );
      return partition.max(roughness(laps, shape.with(axis, 3 * points), [], axis));
    });
  }

  errorAt(raw: Float64Array, time: number): number {
    const {
      space: { grid, model, partition },
      flow,
      medium,
    } = this.#field;
    const elapsed = time - model.time.start;
    return this.#roughness(raw).reduce((sum, now, axis) => {
      if (!flow || !model.field.velocity?.[axis]) return sum;
      const { points, periodic, finestSpacing: spacing } = grid[axis];
      const alpha = medium
        ? extentOver(partition, medium.alpha[axis])[0]
        : model.field.conductivity[axis] / model.field.capacity;
      const life = (LIFE * spacing ** 2) / alpha;
      const speed = flow.topSpeed(axis) / spacing;
      const crossed = Math.min(speed * Math.min(elapsed, life), periodic && time < Infinity ? Infinity : points / 2);
      // A short wave may have been wiped out altogether, unless it would have diffused away or left in any case.
      const lost = periodic || speed * elapsed < 2 * points ? this.#atStart[axis] * Math.exp(-elapsed / life) : 0;
      return sum + (ERROR_PER_SPACING * crossed * Math.max(now, lost || 0) || 0);
    }, 0);
  }
}
