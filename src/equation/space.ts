import { demandMemory } from "../engine/arena.js";
import type { Partition, Slab } from "../engine/partition.js";
import { SERIAL } from "../engine/partition.js";
import { ProblemError } from "../errors.js";
import type { Axis } from "../mesh/axis.js";
import type { Grid } from "../mesh/grid.js";
import { makeGrid } from "../mesh/grid.js";
import { indicesAt } from "../numerics/indexing.js";
import { brickShape } from "../problem/body/bricks.js";
import type { CurvedBody } from "../problem/curved/model.js";
import type { FieldBody } from "../problem/model.js";
import { countPoints, type FieldModel, type Model } from "../problem/model.js";
import { type AxisOperator, makeOperators } from "../scheme/operator.js";
import { LARGEST_REAL_C, sawtoothRadius, stableRadius } from "../scheme/stability.js";
import { Warnings } from "../warnings.js";
import type { Setting } from "./edges/projection.js";

/** One field on its grid, with the constant-coefficient diffusion operator Q along each axis. */
export interface FieldSpace {
  readonly model: FieldModel;
  readonly grid: Grid;
  /** A body has none. */
  readonly operators: readonly AxisOperator[];
  /** A bound on the size of Q's eigenvalues. */
  readonly radius: number;
  /** The same, for each axis. */
  readonly radii: readonly number[];
  /** Of the whole run. */
  readonly warnings: Warnings;
  readonly partition: Partition;
}

type SharedModel = { readonly model: Model; readonly partition: Partition };

/** The points of the process that holds the most. Limits are judged by it, so that all the processes judge alike. */
export const busiestPoints = ({ model, partition }: SharedModel) => countPoints(model.cells) * partition.largestShare;

/** Three arrays is the least that any integrator needs. */
export const demandLeastMemory = (shared: SharedModel) => demandMemory(3 * 8 * busiestPoints(shared));

/** From the typical diffusivity of each brick, and the finest stretch in it. */
function bodyRadius(body: FieldBody, grid: Grid, axis: number, c: number): number {
  const finest = body.edges[axis].map(() => Infinity);
  for (const { min, spacing } of grid[axis].stretches) {
    const interval = body.edges[axis].findLastIndex((edge) => edge <= min + spacing);
    finest[interval] = Math.min(finest[interval], spacing);
  }
  const shape = brickShape(body);
  const rate = body.owners.reduce((most, owner, brick) => {
    const filling = body.fillings[owner];
    return filling
      ? Math.max(most, filling.conductivity[axis] / filling.capacity / (2 * finest[indicesAt(shape, brick)[axis]]) ** 2)
      : most;
  }, 0);
  if (rate > 0 && !(rate > 1e-150 && rate < 1e150))
    throw new ProblemError(
      "material",
      `with this cell size it gives a rate of ${rate}, beyond doubles. Change the units.`,
    );
  return sawtoothRadius(c, rate);
}

/** The fitted rows of a curved body raise the spectral radius by less than this. */
export const CURVED_RADIUS = 1.25;

function curvedRadius({ fillings }: CurvedBody, { uniformSpacing }: Axis, c: number): number {
  const alpha = Math.max(...fillings.map((filling) => (filling ? filling.conductivity[0] / filling.capacity : 0)));
  return CURVED_RADIUS * sawtoothRadius(c, alpha / (2 * uniformSpacing) ** 2);
}

function makeSpace(model: FieldModel, slab: Slab | undefined, warnings: Warnings): FieldSpace {
  const partition = slab ?? SERIAL;
  demandLeastMemory({ model, partition });
  const grid = makeGrid(model, model.field, slab);
  const { body, curved } = model.field;
  const radiusOfParts = body
    ? (axis: number) => bodyRadius(body, grid, axis, model.method.c)
    : curved && ((axis: number) => curvedRadius(curved, grid[axis], model.method.c));
  const operators = radiusOfParts ? [] : makeOperators(grid, model.field, model.method);
  const radii = grid.map((_, axis) => {
    if (radiusOfParts) return radiusOfParts(axis);
    const operator = operators[axis];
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
export function makeSpaces(model: Model, slab?: Slab): FieldSpace[] {
  const warnings = new Warnings();
  return model.fields.map((field) => makeSpace({ ...model, field }, slab, warnings));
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
export const crossingRates = ({ model: { field }, grid }: FieldSpace) =>
  grid.map(({ min, max }, axis) => field.conductivity[axis] / field.capacity / (max - min) ** 2);

/** Whether anything carries a field from point to point. If not, each point is its own, and a sample is all that it needs. */
export const spreads = ({ radius, model }: FieldSpace) => radius > 0 || !!model.field.velocity;

export const settingOf = ({ grid, model }: FieldSpace): Setting => ({
  grid,
  walls: model.field.walls,
  method: model.method,
});
