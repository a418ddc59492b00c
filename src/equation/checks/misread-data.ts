import type { Slab } from "../../engine/partition.js";
import { extentOver, slabOf } from "../../engine/partition.js";
import type { Lattice } from "../../formula/compile.js";
import { JUMPS, widthOf } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { SPACE_BITS } from "../../formula/expression.js";
import { flatten } from "../../formula/program.js";
import { isRandom } from "../../formula/random.js";
import type { Axis } from "../../mesh/axis.js";
import type { Grid } from "../../mesh/grid.js";
import { blockGrid, blocksOf, latticeOf } from "../../mesh/grid.js";
import { roughness } from "../../mesh/roughness.js";
import { inwardStride, pointsOnFace } from "../../numerics/indexing.js";
import { interpolateAxis } from "../../numerics/spline.js";
import { extent } from "../../numerics/vectors.js";
import type { Datum } from "../../problem/datum.js";
import { formulaDatum, latticeSize, samplesOf, usesOf } from "../../problem/datum.js";
import { shortestTime } from "../../problem/pace.js";
import { SLIGHT, spreadShares } from "../body/site-data.js";
import type { RunSpan } from "../edges/boxes.js";
import { boxOf } from "../edges/boxes.js";
import { Edges } from "../edges/edges.js";
import { hasNarrowPeak, splitNarrow } from "../edges/narrow.js";
import type { GridDatum } from "../edges/project.js";
import type { FieldSpace } from "../space.js";

/** Between a Gaussian as wide as the spacing (0.04), whose samples still hold its heat, and a jump (0.14). */
const ROUGH_DATA = 0.08;
/** By a wall, where the weights are uneven, the samples of a Gaussian two spacings wide miss 2% of its heat. */
const WALL_WEIGHT = 30;

/** Whether a function or a table is far from its samples' trend at a wall, as it is with a peak there. */
function peaksAtWall(
  { grid }: FieldSpace,
  datum: Datum,
  lattice: Lattice,
  time: number,
  values: Float64Array,
  range: number,
): boolean {
  const shape = lattice.map(({ length }) => length);
  return grid.some(
    ({ min, max, periodic }, axis) =>
      shape[axis] > 1 &&
      !periodic &&
      [min, max].some((wall, side) => {
        if (!grid[axis].holdsEnd(side)) return false;
        const [nearest, inward] = [pointsOnFace(shape, { axis, side }), inwardStride(shape, { axis, side })];

        // Just inside, as a function need not hold on the wall itself.
        const inside = wall + (lattice[axis][side ? shape[axis] - 1 : 0] - wall) * 1e-9;
        const onWall = samplesOf(datum, lattice.with(axis, [inside]), time);
        return nearest.some(
          (point, line) =>
            Math.abs(onWall[line] - 1.5 * values[point] + 0.5 * values[point + inward]) >
            0.25 * range + 1e-9 * Math.abs(values[point]),
        );
      }),
  );
}

/** A table's knot that is this share of its range away from the trend of the samples holds a peak that they miss. */
const KNOT_MISS = 0.2;

function peaksAtKnots(
  { grid, partition }: FieldSpace,
  datum: Datum,
  lattice: Lattice,
  time: number,
  values: Float64Array,
): boolean {
  return grid.some((line, axis) => {
    const all = datum.table?.knots?.[axis]?.filter((knot) => knot > line.min && knot < line.max);
    if (!all?.length || lattice[axis].length === 1) return false;
    const slab = slabOf(line);
    const { knots, places, samples } = slab
      ? nearSlab(slab, line, all, datum, lattice, time)
      : { knots: all, places: line.coordinates, samples: values };
    const onKnots = samplesOf(datum, lattice.with(axis, knots), time);
    const trend =
      onKnots.length > 0 ? interpolateAxis(places, samples, latticeSize(lattice.slice(0, axis)), knots) : onKnots;
    const range = widthOf(extentOver(partition, [...extent(values), ...extent(onKnots)].filter(Number.isFinite)));
    return partition.max(
      +onKnots.some((value, i) => Math.abs(value - trend[i]) > KNOT_MISS * range + 1e-9 * Math.abs(value)),
    );
  });
}

/** The knots from a slab's first point to the next slab's, with the samples on both sides of them. */
function nearSlab(
  { first, points }: Slab,
  { coordinates }: Axis,
  all: Float64Array,
  datum: Datum,
  lattice: Lattice,
  time: number,
) {
  const places = coordinates.subarray(first, first + points + 1);
  const samples = samplesOf(datum, lattice.with(-1, places), time);
  const [from, to] = [first > 0 ? coordinates[first] : -Infinity, coordinates[first + points] ?? Infinity];
  return { knots: all.filter((knot) => points > 0 && knot >= from && knot < to), places, samples };
}

/** In a body, a block that holds only the far tail of a peak does not count. */
function isNarrowAnywhere(expression: Expression, grid: Grid, lattice: Lattice, span: RunSpan): boolean {
  const blocks = blocksOf(grid);
  if (blocks.length === 1) return hasNarrowPeak(splitNarrow(expression, grid, lattice, span).narrow);
  const grids = blocks.map((stretches) => blockGrid(grid, stretches));
  const lattices = grids.map((own) => latticeOf(own));
  return spreadShares(expression, grids, lattices, span).some(
    (share, i) => share > SLIGHT.peak && hasNarrowPeak(splitNarrow(expression, grids[i], lattices[i], span).narrow),
  );
}

/** Whether a formula, or a condition in it, is the same at every point, although it switches between them. */
function hidesJump({ grid, partition }: FieldSpace, expression: Expression, lattice: Lattice, time: number): boolean {
  const box = boxOf(grid, lattice, [time, time]);
  const conditions = flatten(expression).flatMap(({ node }) =>
    JUMPS.has(node.kind) && node.uses & SPACE_BITS ? node : [],
  );
  return (conditions.length > 0 ? [expression, ...conditions] : []).some((node) => {
    const samples = samplesOf(formulaDatum(node, ""), lattice, time);
    return widthOf(extentOver(partition, samples)) === 0 && new Edges(node, lattice).crosses(box);
  });
}

/**
 * Warns of data that the grid misreads. Its effects are smooth soon after, so the result would not show it.
 * `time` is when the values were sampled, if they are samples.
 */
export function warnOfMisreadData(
  space: FieldSpace,
  datum: GridDatum,
  lattice: Lattice,
  time: number | undefined,
  values: Float64Array,
  remedy?: string,
): void {
  const { warnings, partition, grid } = space;
  const { expression, edges, path } = datum;
  if (datum.isCrowded) warnOfCrowdedAxis(space, path);
  if (datum.narrow) warnOfNarrowPeak(space, path);
  if (datum.narrow || warnings.has("unresolved-data", path) || isRandom(expression)) return;
  if (expression && !(expression.uses & SPACE_BITS)) return;
  const [low, high] = extentOver(partition, values);
  const varies = high - low > 1e-9 * Math.max(-low, high);
  const isRough = () =>
    varies &&
    partition.max(
      roughness(
        values,
        grid,
        WALL_WEIGHT,
        lattice.map(({ length }) => length),
      ),
    ) >
      ROUGH_DATA * (high - low);
  const hidesPeak = (start: number) => {
    if (!expression)
      return (
        (usesOf(datum) & SPACE_BITS) !== 0 &&
        (!!partition.max(+peaksAtWall(space, datum, lattice, start, values, high - low)) ||
          peaksAtKnots(space, datum, lattice, start, values))
      );
    return (
      datum.narrow === undefined &&
      (hidesJump(space, expression, lattice, start) ||
        isNarrowAnywhere(expression, grid, lattice, { start, end: start }))
    );
  };
  const misread = edges ? edges.overwhelmed : isRough() || (time !== undefined && hidesPeak(time));
  if (!partition.max(+misread)) return;
  const advice = expression
    ? "Use more cells."
    : "Use more cells, or give it as a formula, whose jumps and peaks are integrated.";
  warnOfWrongHeat(space, path, remedy ?? advice);
}

export function warnOfWrongHeat({ warnings }: FieldSpace, path: string, remedy: string, where = ""): void {
  warnings.add(
    "unresolved-data",
    path,
    `${path} changes faster than the grid can follow${where}, so its samples may hold the wrong heat. ${remedy}`,
  );
}

export const GIVE_REGIONS = "Use more cells, or give each side of a jump a region.";

export function warnOfNarrowPeak({ warnings }: FieldSpace, path: string): void {
  const effect = "Its heat is kept, so totals and distant values are right, but those near its peak are not";
  warnings.add("narrow-peak", path, `${path} changes faster than the grid can follow. ${effect}. Use more cells.`);
}

/** Data that is crowded at r = 0 is off by up to this times the square of the spacing over that of the depth that heat has reached. */
const CROWDED_ERROR = 10;

export function warnOfCrowdedAxis({ warnings, grid, model }: FieldSpace, path: string): void {
  const { field, time } = model;
  const [{ spacing }] = grid[0].stretches;
  const alpha = Math.min(
    ...(field.body?.fillings ?? []).map((filling) => (filling ? filling.conductivity[0] / filling.capacity : Infinity)),
  );
  if (time.steady || (CROWDED_ERROR * spacing ** 2) / (alpha * shortestTime(field, time)) < 3e-3) return;
  warnings.add(
    "narrow-peak",
    path,
    `${path} is too sharp beside r = 0 for the grid. Its heat is kept, but spreads at the wrong pace. Use more cells along r, or give it as a region.`,
  );
}
