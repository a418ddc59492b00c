import type { Equation } from "../equation/equation.js";
import { slowestDecay } from "../equation/forcing/drives.js";
import { crossingRates } from "../equation/space.js";
import { volumeOf } from "../mesh/grid.js";
import type { Complex } from "../numerics/complex.js";
import { abs } from "../numerics/complex.js";

const USUAL_WALL_GAIN = 100;

/**
 * Along a varying k or a flow the scheme conserves heat only for smooth values, and the preconditioner always does. So a
 * rough error hides some heat, which a weak hold turns into a large level.
 */
function hiddenHeatGain({ model, fields, conduction }: Equation, shift: Complex, decays: readonly number[]): number {
  if (model.cells.length === 1) return 1;
  const ratios = fields.map(({ space, medium, curved, bound }, i) => {
    const { field } = space.model;
    const loss = abs(shift) + (decays[i] ?? 0);
    // One part of several may be all but cut off, and its heat then hides on the scale of a spacing.
    if (curved && curved.solidParts.length > 1) return bound.decay / 10 / (loss + curved.leastDecay);
    const crossings = crossingRates(space).filter(
      (_, axis) => medium?.drift[axis] || field.curved || conduction?.fields[i].varied[axis] || field.velocity?.[axis],
    );
    return Math.max(0, ...crossings) / (loss + slowestDecay(field, space.grid));
  });
  return 1 + 10 * Math.max(...ratios.map((ratio) => ratio || 0));
}

/** Beside a wall with a value, a graded grid turns a small error into a large heat flow. This is by how much more than usual. */
function wallGain({ fields }: Equation): number {
  const gains = fields.map(({ body, space: { model, grid } }) =>
    body ? body.ends.wallConductance / (slowestDecay(model.field, grid) * model.field.capacity * volumeOf(grid)) : 0,
  );
  return Math.max(1, ...gains.map((gain) => gain / USUAL_WALL_GAIN || 0));
}

/** By how much a preconditioned residual can understate the error. `decays` are those that the preconditioner adds. */
export const blindnessOf = (equation: Equation, shift: Complex, decays: readonly number[]) =>
  Math.max(hiddenHeatGain(equation, shift, decays), wallGain(equation));
