import { type Arena, demandMemory } from "../engine/arena.js";
import { ProblemError } from "../errors.js";
import { latticeSize, sampleInput } from "../problem/datum.js";
import { countPoints, type Model } from "../problem/model.js";
import { type Grid, latticeOf, makeGrid } from "../scheme/grid.js";
import { type AxisOperator, makeOperators } from "../scheme/operator.js";
import { stableRadius } from "../scheme/stability.js";
import { extent } from "../scheme/weights.js";
import { type Drive, makeDrives } from "./drives.js";

/** The problem once space is discrete: v' = Q v + forcing. */
export interface System {
  readonly model: Model;
  readonly grid: Grid;
  readonly operators: readonly AxisOperator[];
  /** A bound on the size of Q's eigenvalues. */
  readonly radius: number;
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
  return { model, grid, operators, radius };
}

export interface Start {
  /** u - level, in the arena. */
  readonly values: Float64Array;
  readonly level: number;
  /** The spread of the initial data. */
  readonly range: number;
  readonly drives: readonly Drive[];
}

export function sampleStart({ model, grid }: System, out: Float64Array): Float64Array {
  const { initial } = model.field;
  if (!(initial instanceof Float64Array)) return sampleInput(initial, latticeOf(grid), model.time.start, out);
  out.set(initial);
  return out;
}

/**
 * Millikelvins on 297 K would lose five digits to rounding, so such a level is taken out.
 * It is left in when the start and the walls span a wide range, so that a decay to zero keeps its relative accuracy.
 */
function commonLevel({ model, grid }: System, [low, high]: [number, number]): number {
  for (const [axis, walls] of model.field.walls.entries()) {
    for (const [side, { a, data }] of (walls ?? []).entries()) {
      const lattice = latticeOf(grid, { axis, side });
      const held = extent(sampleInput(data, lattice, model.time.start, new Float64Array(latticeSize(lattice))));
      if (a > 0) [low, high] = [Math.min(low, held[0]), Math.max(high, held[1])];
    }
  }
  const middle = low / 2 + high / 2;
  return high - low < Math.abs(middle) / 2 ? middle : 0;
}

export function makeStart(system: System, arena: Arena): Start {
  const { model, grid, operators } = system;
  const values = sampleStart(system, arena.allocate(countPoints(model.cells)));
  const [low, high] = extent(values);
  const level = commonLevel(system, [low, high]);
  // Exact: the values are within a factor of two of the level.
  if (level !== 0) for (let i = 0; i < values.length; i++) values[i] -= level;
  return {
    values,
    level,
    range: Math.max(high - level, level - low),
    drives: makeDrives(model, grid, operators, level),
  };
}
