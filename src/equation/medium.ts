import type { Arena } from "../engine/arena.js";
import { extentOver } from "../engine/partition.js";
import { ProblemError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import { latticeOf } from "../mesh/grid.js";
import { roughness } from "../mesh/roughness.js";
import type { Datum } from "../problem/datum.js";
import { isZeroDatum, latticeSize, sampleInput } from "../problem/datum.js";
import { derivativeOf } from "../problem/derivative.js";
import { sampleProperty } from "../problem/medium.js";
import type { Closure } from "../scheme/closure.js";
import { extrapolatedClosure } from "../scheme/closure.js";
import { warnOfMisreadData } from "./checks/misread-data.js";
import { boxOf } from "./edges/boxes.js";
import { Edges } from "./edges/edges.js";
import type { FieldSpace } from "./space.js";

/** A varying medium on the grid. Each axis gets α Q u + β u_x, with α = k/ρc and β = k_x/ρc less the flow. */

/** A refusal that more cells would lift. */
export class TooCoarse extends ProblemError {}

/** Limits on the roughness of a property's logarithm. Only samples can tell a function's jump, so it gets less room. */
const ROUGH = { refused: 0.02, refusedFunction: 1e-3, shareOfRange: 0.08, warned: 2e-4 };

const SMOOTH_ONLY = "The scheme for a varying material holds only where it is smooth";

/** `rough` is the roughness of a property's logarithm. */
export function checkRoughness({ warnings }: FieldSpace, path: string, rough: number, refused = ROUGH.refused): void {
  if (rough > refused)
    throw new TooCoarse(
      path,
      `has a jump, or changes too sharply for this grid. ${SMOOTH_ONLY}. Give a jump as the edge of an entry in regions or layers, or else use more cells.`,
    );
  if (rough > ROUGH.warned)
    warnings.add("unresolved-data", path, `${path} is barely resolved by the grid. Use more cells.`);
}

function hasBreak({ expression }: Datum, grid: Grid): boolean {
  if (!expression) return false;
  const edges = new Edges(expression, latticeOf(grid));
  return grid.some((axis, index) => edges.along(axis, index, boxOf(grid, latticeOf(grid), [0, 0])).size > 0);
}

/** Samples a property, and refuses it unless it is smooth on this grid. */
function sampleSmooth(datum: Datum, space: FieldSpace): Float64Array {
  const { grid, partition } = space;
  if (hasBreak(datum, grid))
    throw new ProblemError(
      datum.path,
      `has a jump or a kink. ${SMOOTH_ONLY}. Give each smooth part an entry in regions or layers.`,
    );
  const values = sampleProperty(datum, latticeOf(grid), datum.expression?.uses === 0);
  const [low, high] = extentOver(partition, values);
  warnOfMisreadData(space, datum, latticeOf(grid), 0, values);
  if (high - low <= 1e-12 * high) return values;
  // The logarithm shows a steep rise from small values, but would fault k = x at its zero, where all is well.
  const rough = Math.min(
    partition.max(roughness(values.map(Math.log), grid)),
    (100 * partition.max(roughness(values, grid))) / high,
  );
  checkRoughness(
    space,
    datum.path,
    rough,
    Math.min(datum.expression ? ROUGH.refused : ROUGH.refusedFunction, ROUGH.shareOfRange * Math.log(high / low)),
  );
  return values;
}

/** All in the arena. */
export interface Coefficients {
  readonly capacity: Float64Array;
  readonly alpha: Float64Array[];
  /** k_x/ρc, and α m/r along a radius. Absent along an axis that has neither. */
  readonly drift: (Float64Array | undefined)[];
  /** In a body with voids: 1 at each solid point, and 0 elsewhere. */
  readonly solid?: Float64Array;
}

export function sampleMedium(space: FieldSpace, arena: Arena): Coefficients | undefined {
  const { grid, model } = space;
  const { varying } = model.field;
  if (!varying) return undefined;
  const lattice = latticeOf(grid);
  const capacity = arena.allocate(latticeSize(lattice)).fill(1);
  for (const datum of varying.storage) {
    const values = sampleSmooth(datum, space);
    for (let i = 0; i < values.length; i++) capacity[i] *= values[i];
  }
  const perCapacity = (values: Float64Array) => {
    for (let i = 0; i < values.length; i++) values[i] /= capacity[i];
    return values;
  };
  const alphas = new Map(
    [...new Set(varying.conductivity)].map((datum) => [datum, perCapacity(arena.copy(sampleSmooth(datum, space)))]),
  );
  const drift = varying.conductivity.map((datum, axis) => {
    const { min, max, finestSpacing } = grid[axis];
    const slope = derivativeOf(datum, axis, 1, { min, max, step: finestSpacing / 2 });
    return isZeroDatum(slope)
      ? undefined
      : perCapacity(sampleInput(slope, lattice, 0, arena.allocate(capacity.length)));
  });
  return { capacity, alpha: varying.conductivity.map((datum) => alphas.get(datum) as Float64Array), drift };
}

/** For each wall of an axis, its closure, or one for each line where k varies along a convecting wall. */
export function lineClosures({ model, grid, operators }: FieldSpace, axis: number): Closure[][] {
  return (model.field.walls[axis] ?? []).map(({ a, varyingB }, side) => {
    if (!varyingB) return [(operators[axis].closures as Closure[])[side]];
    const values = sampleProperty(varyingB, latticeOf(grid, { axis, side }), true);
    return Array.from(values, (b) => extrapolatedClosure(model.method.c, a, b, grid[axis].wallSpacing(side)));
  });
}
