import { largestOver } from "../../engine/partition.js";
import { FIRST_FIELD } from "../../formula/expression.js";
import type { ScalarFormula } from "../../formula/scalar.js";
import { compileScalar } from "../../formula/scalar.js";
import { latticeOf } from "../../mesh/grid.js";
import type { Property } from "../../problem/changing/model.js";
import { keptIn } from "../../problem/collections.js";
import { pointAt } from "../../problem/datum.js";
import { describePoint } from "../../wording.js";
import type { Fault } from "../checks/out-of-range.js";
import type { FieldEquation } from "../field-equation.js";
import type { Conduction } from "./conduction.js";

/** About how many points the sign of a factor is looked at. */
const SEARCHED = 4096;
/** The share of its largest size by which a factor of k may be negative, as where a coarse grid overshoots a front. */
const UNDERSHOOT = 0.04;

/** The compiled code gives a factor's size, so its sign is looked for here. */
export class FactorSigns {
  readonly #conduction: Conduction;
  readonly #equations: readonly FieldEquation[];
  readonly #formulas = new Map<Property, ScalarFormula>();

  constructor(conduction: Conduction, equations: readonly FieldEquation[]) {
    this.#conduction = conduction;
    this.#equations = equations;
  }

  /** As the conduction was last read. `when` words a value of the field, with the time. */
  findFault(field: number, time: number, when: (u: number) => string): Fault | undefined {
    const { space } = this.#equations[field];
    const { varied, storageFactor, body } = this.#conduction.fields[field];
    const lattice = latticeOf(space.grid);
    const variables = new Float64Array(FIRST_FIELD + this.#equations.length).fill(time);
    const factors = [...varied.flatMap((own) => own?.factor ?? []), ...(storageFactor ? [storageFactor] : [])];
    for (const factor of factors) {
      const largest = largestOver(space.partition, factor.values);
      for (const block of body.ends.blocks.solid) {
        const property = factor.properties[block.part];
        const expression = property?.expression;
        if (!expression) continue;
        const formula = keptIn(this.#formulas, property, () => compileScalar(expression));
        const points = body.ends.blocks.pointsOf(block);
        // An odd step, so that it does not keep to a few lines.
        for (let k = 0, step = 1 + 2 * Math.floor(factor.values.length / SEARCHED); k < points.length; k += step) {
          variables.set(pointAt(lattice, points[k]));
          for (const [i, { values }] of this.#conduction.unknowns.entries())
            variables[FIRST_FIELD + i] = values[points[k]];
          const value = formula(variables);
          if (
            factor === storageFactor
              ? value > 0 && value < Infinity
              : value >= -UNDERSHOOT * largest && value < Infinity
          )
            continue;
          const place = `${describePoint(pointAt(lattice, points[k]), space.model.axes)}, where ${when(variables[FIRST_FIELD + field])}`;
          return {
            path: property.path,
            reason: `${value < 0 ? "turns negative" : `is ${value}`} at ${place}. Give a form that stays positive.`,
          };
        }
      }
    }
    return undefined;
  }
}
