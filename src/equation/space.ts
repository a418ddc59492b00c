import { demandMemory } from "../engine/arena.js";
import type { Partition } from "../engine/partition.js";
import { SERIAL } from "../engine/partition.js";
import { ProblemError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import { makeGrid } from "../mesh/grid.js";
import { countPoints, type FieldModel, type Model } from "../problem/model.js";
import { type AxisOperator, makeOperators } from "../scheme/operator.js";
import { LARGEST_REAL_C, stableRadius } from "../scheme/stability.js";
import { Warnings } from "../warnings.js";
import type { Setting } from "./edges/projection.js";

/** One field on its grid, with the constant-coefficient diffusion operator Q along each axis. */
export interface FieldSpace {
  readonly model: FieldModel;
  readonly grid: Grid;
  readonly operators: readonly AxisOperator[];
  /** A bound on the size of Q's eigenvalues. */
  readonly radius: number;
  /** The same, for each axis. */
  readonly radii: readonly number[];
  /** Of the whole run. */
  readonly warnings: Warnings;
  readonly partition: Partition;
}

function makeSpace(model: FieldModel, partition = SERIAL, warnings = new Warnings()): FieldSpace {
  // Three arrays is the least that any integrator needs.
  demandMemory(3 * 8 * countPoints(model.cells));
  const grid = makeGrid(model, model.field.walls);
  const operators = makeOperators(grid, model.field, model.method);
  const radii = operators.map((operator) => {
    const bound = operator.rate && stableRadius(operator);
    if (bound === undefined) {
      const advice = 'Keep c at or below 1.25, or use closure "taylor".';
      throw new ProblemError(
        "method.c",
        `${operator.c} is unstable with the extrapolated closure on these walls. ${advice}`,
      );
    }
    return bound;
  });
  return { model, grid, operators, radius: radii.reduce((a, b) => a + b), radii, warnings, partition };
}

/** One for each field. They share their warnings. */
export function makeSpaces(model: Model, partition = SERIAL): FieldSpace[] {
  const warnings = new Warnings();
  return model.fields.map((field) => makeSpace({ ...model, field }, partition, warnings));
}

/** With extrapolated walls and c above -1/4, some modes can be complex. */
export function hasRealModes({ model: { method }, operators }: FieldSpace): boolean {
  return (
    method.closure === "taylor" ||
    method.c <= LARGEST_REAL_C ||
    !operators.some(({ closures, rate }) => closures && rate > 0)
  );
}

/** For each axis, the diffusivity over the square of its length. */
export const crossingRates = ({ operators }: FieldSpace) =>
  operators.map(({ rate, points }) => (4 * rate) / points ** 2);

/** Whether anything carries a field from point to point. If not, each point is its own, and a sample is all that it needs. */
export const spreads = ({ radius, model }: FieldSpace) => radius > 0 || !!model.field.velocity;

export const settingOf = ({ grid, model }: FieldSpace): Setting => ({
  grid,
  walls: model.field.walls,
  method: model.method,
});
