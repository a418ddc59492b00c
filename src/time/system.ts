import { demandMemory } from "../engine/arena.js";
import { ProblemError } from "../errors.js";
import { countPoints, type Model } from "../problem/model.js";
import { type Grid, makeGrid } from "../scheme/grid.js";
import { type AxisOperator, makeOperators } from "../scheme/operator.js";
import { stableRadius } from "../scheme/stability.js";

/** The problem once space is discrete: v' = Q v + forcing. */
export interface System {
  readonly model: Model;
  readonly grid: Grid;
  readonly operators: readonly AxisOperator[];
  /** A bound on the size of Q's eigenvalues. */
  readonly radius: number;
  /** The run's warnings, by cause, so that each is given once. Those that more cells would cure start with "resolution". */
  readonly doubts: Map<string, string>;
}

export function makeSystem(model: Model): System {
  // Three arrays is the least that any integrator needs.
  demandMemory(3 * 8 * countPoints(model.cells));
  const grid = makeGrid(model.domain, model.cells, model.field.walls);
  const operators = makeOperators(grid, model.field, model.method);
  let radius = 0;
  for (const operator of operators) {
    const bound = stableRadius(operator);
    if (bound === undefined) {
      const advice = 'Keep c at or below 1.25, or use closure "taylor".';
      throw new ProblemError(
        "method.c",
        `${operator.c} is unstable with the extrapolated closure on these walls. ${advice}`,
      );
    }
    radius += bound;
  }
  return { model, grid, operators, radius, doubts: new Map() };
}
