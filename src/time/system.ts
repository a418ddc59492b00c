import { demandMemory } from "../engine/arena.js";
import { ProblemError } from "../errors.js";
import { countPoints, type FieldModel, type Model } from "../problem/model.js";
import { type Grid, makeGrid } from "../scheme/grid.js";
import { type AxisOperator, makeOperators } from "../scheme/operator.js";
import { stableRadius } from "../scheme/stability.js";

/** The problem once space is discrete: v' = Q v + forcing. */
export interface System {
  readonly model: FieldModel;
  readonly grid: Grid;
  readonly operators: readonly AxisOperator[];
  /** A bound on the size of Q's eigenvalues. */
  readonly radius: number;
  /** The same, for each axis. */
  readonly radii: readonly number[];
  /** The run's warnings, by cause, so that each is given once. Those that more cells would cure start with "resolution". */
  readonly doubts: Map<string, string>;
}

export function makeSystem(model: FieldModel, doubts = new Map<string, string>()): System {
  // Three arrays is the least that any integrator needs.
  demandMemory(3 * 8 * countPoints(model.cells));
  const grid = makeGrid(model.domain, model.cells, model.field.walls);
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
  return { model, grid, operators, radius: radii.reduce((a, b) => a + b), radii, doubts };
}

/** One for each field. They share their warnings. */
export function makeSystems(model: Model): System[] {
  const doubts = new Map<string, string>();
  return model.fields.map((field) => makeSystem({ ...model, field }, doubts));
}
