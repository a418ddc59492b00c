import type { Arena } from "../engine/arena.js";
import { extentOver, largestOver } from "../engine/partition.js";
import { latticeOf } from "../mesh/grid.js";
import { resample } from "../mesh/resample.js";
import { extent } from "../numerics/vectors.js";
import { latticeSize, sampleInput } from "../problem/datum.js";
import { countPoints } from "../problem/model.js";
import { warnOfMisreadData } from "./checks/misread-data.js";
import type { GridDatum } from "./edges/project.js";
import { projected } from "./edges/project.js";
import { type Drive, makeDrives } from "./forcing/drives.js";
import type { FieldSpace } from "./space.js";
import { settingOf, spreads } from "./space.js";

export interface Start {
  /** Absent if the start is an array. */
  readonly datum: GridDatum | undefined;
  /** u - level, in the arena. */
  readonly values: Float64Array;
  readonly level: number;
  /** How far the values are from zero. */
  readonly range: number;
  readonly drives: readonly Drive[];
}

/** A start this far from its walls, as a share of the range, is a quench. */
const QUENCH = 1e-2;

function fillStart(space: FieldSpace, out: Float64Array): GridDatum | undefined {
  const { model, grid } = space;
  const { initial } = model.field;
  const { start, steady } = model.time;
  if (initial instanceof Float64Array) {
    out.set(initial);
    return undefined;
  }
  const lattice = latticeOf(grid);
  // With no diffusion and no flow, the overshoot of an integrated edge would never fade.
  const datum: GridDatum = spreads(space)
    ? projected(initial, settingOf(space), lattice, { start, end: start })
    : initial;
  sampleInput(datum, lattice, start, out);
  // A narrow start is judged at each output, as it soon spreads.
  if (!steady && spreads(space) && !datum.narrow) warnOfMisreadData(space, datum, lattice, start, out);
  return datum;
}

/** The data of each wall that has a hold on the level, at the start. */
function heldWalls({ model, grid }: FieldSpace) {
  return model.field.walls.flatMap((walls, axis) =>
    (walls ?? []).flatMap(({ a, data }, side) => {
      const lattice = latticeOf(grid, { axis, side });
      return a > 0
        ? { lattice, values: sampleInput(data, lattice, model.time.start, new Float64Array(latticeSize(lattice))) }
        : [];
    }),
  );
}

/** Only a linear problem may have a level taken out. */
export function makeStart(space: FieldSpace, arena: Arena, mayShift = true): Start {
  const { model, grid, operators, warnings, partition } = space;
  const values = arena.allocate(countPoints(model.cells));
  const datum = fillStart(space, values);
  const walls = heldWalls(space);
  const own = extentOver(partition, values);
  // A steady state forgets its first guess, so only the walls set its level.
  const [low, high] = extent([
    ...(model.time.steady && walls.length > 0 ? [] : own),
    ...walls.flatMap((wall) => extentOver(partition, wall.values)),
  ]);

  if (model.method.closure === "taylor" && !model.time.steady) {
    const gaps = walls.map((wall) =>
      largestOver(
        partition,
        resample(grid, values, wall.lattice).map((value, i) => value - wall.values[i]),
      ),
    );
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
  if (level !== 0) for (let i = 0; i < values.length; i++) values[i] -= level;
  const range = model.time.steady ? 0 : mayShift ? Math.max(own[1] - level, level - own[0]) : own[1] - own[0];
  return { datum, values, level, range, drives: makeDrives(model, grid, operators, level) };
}

/** A new array, with the level put back. */
export function withLevel(values: Float64Array, level: number): Float64Array {
  const raw = values.slice();
  if (level !== 0) for (let i = 0; i < raw.length; i++) raw[i] += level;
  return raw;
}
