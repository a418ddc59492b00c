import type { Lattice } from "../../formula/compile.js";
import { SPACE_BITS } from "../../formula/expression.js";
import { isRandom } from "../../formula/random.js";
import { blockGrid, latticeOf } from "../../mesh/grid.js";
import { extent, range } from "../../numerics/vectors.js";
import { pointOf } from "../../problem/curved/places.js";
import type { Datum } from "../../problem/datum.js";
import { latticeSize, pointAt, usesOf } from "../../problem/datum.js";
import { GIVE_REGIONS, warnOfNarrowPeak, warnOfWrongHeat } from "../checks/misread-data.js";
import type { RunSpan } from "../edges/boxes.js";
import { type GridDatum, projected } from "../edges/project.js";
import type { FieldSpace } from "../space.js";
import { settingOf } from "../space.js";
import { DEEP, type Embedding } from "./embedding.js";
import type { Runs } from "./runs.js";
import { PointSampler } from "./samples.js";

/** Puts starts, sources and wall data on a curved body, and warns of what the grid misreads. */

/** A sawtooth of this share of the range is a jump, or a peak as narrow as the spacing. */
const ROUGH = 0.04;
/** Integrating changes samples by less than this share of their size, unless they miss something. */
const MISREAD = 0.02;

export interface PartDatum extends GridDatum {
  /** Whether its last samples missed a narrow peak, away from the surfaces or beside one. */
  readonly missed?: { deep: boolean; shallow: boolean };
}

/**
 * Zero outside the part. Jumps and peaks are integrated, as in a box, but only deep inside: beside a surface that would
 * mix in what the formula is outside.
 */
export function onPart(
  space: FieldSpace,
  { parts, depths, map }: Embedding,
  datum: Datum,
  part: number,
  span?: RunSpan,
): PartDatum {
  const grid = blockGrid(
    space.grid,
    space.grid.map(() => 0),
  );
  const whole = latticeOf(grid);
  const integrated: GridDatum = span ? projected(datum, { ...settingOf(space), grid }, whole, span) : datum;
  const spread = integrated.edges && new Float64Array(parts.length);
  const missed = { deep: false, shallow: false };
  return {
    ...datum,
    edges: integrated.edges,
    narrow: integrated.narrow,
    missed,
    sample(lattice, time, out) {
      const size = latticeSize(lattice);
      datum.sample(lattice, time, out);
      for (let i = 0; i < size; i++)
        if ((size === parts.length ? parts[i] : map.partAt(pointOf(pointAt(lattice, i)))) !== part) out[i] = 0;
      if (!spread || size < parts.length) return;
      integrated.sample(whole, time, spread);
      const [changes, sizes] = [
        [0, 0],
        [0, 0],
      ];
      for (let i = 0; i < size; i++) {
        if (parts[i] !== part || !Number.isFinite(spread[i] + out[i])) continue;
        const isDeep = +(depths[i] >= DEEP);
        changes[isDeep] = Math.max(changes[isDeep], Math.abs(spread[i] - out[i]));
        sizes[isDeep] = Math.max(sizes[isDeep], Math.abs(spread[i]));
        if (isDeep) out[i] = spread[i];
      }
      [missed.shallow, missed.deep] = changes.map(
        (change) => !!integrated.narrow && change > MISREAD * Math.max(...sizes),
      );
    },
  };
}

/** `values` are the datum's, in one part. */
export function checkOnPart(
  space: FieldSpace,
  { owners, depths }: Embedding,
  runs: Runs,
  datum: PartDatum,
  part: number,
  values: Float64Array,
): void {
  if (!(usesOf(datum) & SPACE_BITS) || isRandom(datum.expression) || space.warnings.has("unresolved-data", datum.path))
    return;
  const [low, high] = extent(values.filter((_, i) => owners[i] === part));
  const allowed = ROUGH * (high - low) + 1e-9 * Math.max(-low, high);
  // What has been integrated may well be rough.
  const sampled = datum.edges ? values.map((value, i) => (depths[i] < DEEP ? value : Number.NaN)) : values;
  const isRough = datum.edges
    ? jumpsBetween(sampled, space, owners, part) > 10 * allowed
    : runs.roughness(values, part) > allowed;
  if (isRough || datum.missed?.shallow || datum.edges?.overwhelmed)
    warnOfWrongHeat(space, datum.path, GIVE_REGIONS, datum.edges ? " beside a surface" : "");
  else if (datum.missed?.deep && datum.path !== "initial") warnOfNarrowPeak(space, datum.path);
}

/** The largest change between two neighbouring unknowns of a part. It passes over NaN. */
function jumpsBetween(values: Float64Array, { grid }: FieldSpace, owners: Int16Array, part: number): number {
  let [largest, stride] = [0, 1];
  for (const { points } of grid) {
    for (let i = stride; i < values.length; i++) {
      const jump = Math.abs(values[i] - values[i - stride]);
      if (jump > largest && owners[i] === part && owners[i - stride] === part && Math.floor(i / stride) % points > 0)
        largest = jump;
    }
    stride *= points;
  }
  return largest;
}

/** The crossings of a wall, by their numbers, stand in for a lattice of one axis. The kernels want an even count. */
export const latticeOfCrossings = (crossings: readonly number[]): Lattice => [
  range(crossings.length + (crossings.length % 2)).map((i) => crossings[i] ?? crossings[0]),
];

export function onCrossings({ model }: FieldSpace, { crossings }: Embedding, datum: Datum): GridDatum {
  const sampler = new PointSampler(model);
  return {
    ...datum,
    reach: model.domain,
    sample([numbers], time, out) {
      for (let i = 0; i < numbers.length; i++)
        out[i] =
          i > 0 && !(usesOf(datum) & SPACE_BITS) ? out[0] : sampler.valueOf(datum, crossings[numbers[i]].point, time);
    },
  };
}

/** Wall data that changes by this share of its range from one crossing to the next has a jump. */
const WALL_JUMP = 0.45;

export function checkOnCrossings(
  space: FieldSpace,
  embedding: Embedding,
  datum: Datum,
  numbers: ArrayLike<number>,
  values: Float64Array,
): void {
  if (!(usesOf(datum) & SPACE_BITS) || space.warnings.has("unresolved-data", datum.path)) return;
  const { crossings, strides } = embedding;
  const [low, high] = extent(values);
  const byLink = new Map(
    Array.from(numbers, (number, i) => [
      6 * crossings[number].owner + 2 * crossings[number].axis + +(crossings[number].way > 0),
      values[i],
    ]),
  );
  const allowed = WALL_JUMP * (high - low) + 1e-9 * Math.max(-low, high);
  const jumps = ([link, value]: [number, number]) =>
    strides.some((stride) => Math.abs((byLink.get(link + 6 * stride) ?? value) - value) > allowed);
  if ([...byLink].some(jumps)) warnOfWrongHeat(space, datum.path, "Use more cells, or smooth it.", " along a surface");
}
