import type { Arena } from "../engine/arena.js";
import { extentOver, largestOver, slabOf } from "../engine/partition.js";
import type { Lattice } from "../formula/compile.js";
import type { Grid } from "../mesh/grid.js";
import { latticeOf, pointsBeside, shapeOf, sizeOf } from "../mesh/grid.js";
import { lagrangeWeights } from "../mesh/interpolation.js";
import type { Curve } from "../numerics/curve.js";
import { inwardStride } from "../numerics/indexing.js";
import { copied, extent } from "../numerics/vectors.js";
import type { Datum } from "../problem/datum.js";
import { latticeSize, sampleInput, zerosOn } from "../problem/datum.js";
import type { Filling } from "../problem/model.js";
import { blocksFor } from "./body/blocks.js";
import { bodyDrives } from "./body/drives.js";
import type { Ends } from "./body/ends.js";
import { onSite, placeOnGrid, sampleSite } from "./body/site-data.js";
import { unknownCurve } from "./changing/unknowns.js";
import { warnOfCrowdedAxis, warnOfMisreadData } from "./checks/misread-data.js";
import type { GridDatum } from "./edges/project.js";
import { projected } from "./edges/project.js";
import { boxDrives, type Drive } from "./forcing/drives.js";
import type { FieldSpace } from "./space.js";
import { settingOf, spreads } from "./space.js";

export interface Start {
  /** What putting it on the grid has found. Absent if it is an array. */
  readonly datum: Pick<GridDatum, "path" | "edges" | "narrow"> | undefined;
  /** u - level, in the arena. */
  readonly values: Float64Array;
  readonly level: number;
  /** How far the values are from zero. */
  readonly range: number;
  readonly drives: readonly Drive[];
}

/** A start this far from its walls, as a share of the range, is a quench. */
const QUENCH = 1e-2;

/** The stored heat of a start. That is what must be integrated across its edges. */
function throughCurve(datum: Datum, curve: Curve): GridDatum {
  return {
    ...datum,
    isMapped: true,
    sample(lattice, time, out) {
      datum.sample(lattice, time, out);
      for (let i = 0, size = latticeSize(lattice); i < size; i++)
        if (Number.isFinite(out[i])) out[i] = curve.value(out[i]);
    },
  };
}

/** Puts the start on the grid, as the solver's unknowns. Its edges are integrated. `asGiven` asks for plain samples of u. */
export function fillStart(space: FieldSpace, out: Float64Array, asGiven = false): Start["datum"] {
  const { model, grid, partition } = space;
  const { initial } = model.field;
  const { start, steady } = model.time;
  const blocks = blocksFor(model.field, grid);
  // With no diffusion and no flow, the overshoot of an integrated edge would never fade.
  const span = spreads(space) && !asGiven ? { start, end: start } : undefined;
  const sample = (datum: GridDatum, own: Grid, lattice: Lattice, values: Float64Array) => {
    sampleInput(datum, lattice, start, values);
    if (datum.isCrowded) warnOfCrowdedAxis(space, datum.path);
    // A narrow start is judged at each output, as it soon spreads.
    if (!steady && span && !datum.narrow) warnOfMisreadData({ ...space, grid: own }, datum, lattice, start, values);
    return datum;
  };
  const slab = slabOf(grid[grid.length - 1]);
  if (initial instanceof Float64Array)
    out.set(slab ? initial.subarray((slab.first * out.length) / slab.points).subarray(0, out.length) : initial);
  else if (!blocks)
    return sample(
      span ? projected(initial, settingOf(space), latticeOf(grid), span) : initial,
      grid,
      latticeOf(grid),
      out,
    );
  if (!blocks) return undefined;
  const curveOf = (filling: Filling) => (asGiven ? undefined : unknownCurve(model, filling));
  blocks.mapByPart(out, ({ filling }) => {
    const curve = filling.initial ? undefined : curveOf(filling);
    return curve && ((u) => curve.value(u));
  });
  const parts = blocks
    .sitesBy(
      (filling) => filling.initial,
      ({ filling, part }) => (curveOf(filling) ? part : -1),
    )
    .map(({ site, datum }) => {
      const values = zerosOn(site.lattice);
      const curve = curveOf(site.blocks[0].filling);
      const placed = sample(
        onSite(curve ? throughCurve(datum, curve) : datum, site, { blocks, method: model.method }, span),
        site.grid,
        site.lattice,
        values,
      );
      placeOnGrid(blocks, site, values, out);
      return placed;
    });
  // Nothing changes a void's values, and one from the body widens no range.
  if (blocks.hasVoids) {
    const points = blocks.pointsOf(blocks.solid[0]);
    blocks.fillVoids(out, partition.best(+(points.length > 0), [out[points[0]]])[0]);
  }
  return parts.find(({ narrow }) => narrow) ?? parts.find(({ edges }) => edges) ?? parts[0];
}

/** The data of each wall that has a hold on the level, at the start. */
function heldWalls({ model, grid }: FieldSpace, ends: Ends | undefined) {
  const { start } = model.time;
  if (ends)
    return ends.walls.flatMap((site) => {
      if (site.surface.a === 0) return [];
      const all = sampleSite(
        onSite(site.surface.data, site, { blocks: ends.blocks, method: model.method }),
        site,
        start,
      );
      return site.ends.map(({ places }) => ({
        face: site.face,
        values: new Float64Array(places.length).map((_, i) => all[places[i]]),
      }));
    });
  return model.field.walls.flatMap((walls, axis) =>
    (walls ?? []).flatMap(({ a, data }, side) => {
      const face = { axis, side };
      return a > 0 ? { face, values: sampleInput(data, latticeOf(grid, face), start) } : [];
    }),
  );
}

/** Only a linear problem may have a level taken out. */
export function makeStart(space: FieldSpace, arena: Arena, ends: Ends | undefined, mayShift = true): Start {
  const { model, grid, warnings, partition } = space;
  const values = arena.allocate(sizeOf(grid));
  const datum = fillStart(space, values);
  const walls = heldWalls(space, ends);
  const own = arena.vectors.extent(values);
  // A steady state forgets its first guess, so only the walls set its level.
  const [low, high] = extent([
    ...(model.time.steady && walls.length > 0 ? [] : own),
    ...walls.flatMap((wall) => extentOver(partition, wall.values)),
  ]);

  if (model.method.closure === "taylor" && !model.time.steady) {
    const weights = lagrangeWeights(-0.5);
    const gaps = walls.map(({ face, values: data }) => {
      const inward = inwardStride(shapeOf(grid), face);
      const gapAt = (point: number, line: number) =>
        weights.reduce((sum, weight, depth) => sum + weight * values[point + depth * inward], -data[line]);
      return largestOver(partition, Float64Array.from(pointsBeside(grid, face), gapAt));
    });
    if (gaps.some((gap) => gap > QUENCH * (high - low) + 1e-12 * Math.abs(high))) {
      warnings.add(
        "quench",
        "",
        'the start disagrees with the walls, which costs the Taylor closure all but second order. Use closure "extrapolated".',
      );
    }
  }

  // Millikelvins on 297 K would lose five digits to rounding, so such a level is taken out. It is left in when the
  // start and the walls span a wide range, so that a decay to zero keeps its relative accuracy.
  const middle = low / 2 + high / 2;
  const level = mayShift && high - low < Math.abs(middle) / 2 ? middle : 0;
  if (level !== 0) arena.vectors.setAffine(values, 1, values, -level);
  const range = model.time.steady ? 0 : mayShift ? Math.max(own[1] - level, level - own[0]) : own[1] - own[0];
  return { datum, values, level, range, drives: ends ? bodyDrives(space, ends, level) : boxDrives(space, level) };
}

/** A new array, with the level put back. */
export function withLevel(values: Float64Array, level: number): Float64Array {
  const raw = copied(values);
  if (level !== 0) for (let i = 0; i < raw.length; i++) raw[i] += level;
  return raw;
}
