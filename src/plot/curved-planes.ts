import { indicesAt, stridesOf } from "../numerics/indexing.js";
import { range } from "../numerics/vectors.js";
import { regionsAtPoints } from "../run/outline.js";
import type { Snapshot } from "../run/types.js";
import type { Outline } from "./map.js";
import type { Point } from "./scene.js";

/** Draws a curved body up to its true surfaces, and not up to the grid's last points. */

type RegionAt = (place: Point) => number;

/** The lines are traced on a lattice of this many squares a side, and placed to 2⁻¹² of one. */
const SQUARES = 300;
const HALVINGS = 12;

/** The lines in a plane along which the region changes. */
export function tracedOutlines(regionAt: RegionAt, domain: readonly (readonly number[])[]): Outline[] {
  // A hair inside the domain, so that a surface that lies on a face is not drawn twice.
  const [xs, ys] = domain.map(([min, max]) =>
    range(SQUARES + 1).map((i) => min + ((i + 1e-3) / (SQUARES + 2e-3)) * (max - min)),
  );
  const regions = ys.map((y) => xs.map((x) => regionAt([x, y])));
  const outlines: Outline[] = [];
  for (let j = 0; j < SQUARES; j++)
    for (let i = 0; i < SQUARES; i++) {
      const around = [regions[j][i], regions[j][i + 1], regions[j + 1][i + 1], regions[j + 1][i]];
      if (around.every((region) => region === around[0])) continue;
      const corner = (k: number): Point => [xs[i + (((k + 1) >> 1) & 1)], ys[j + ((k >> 1) & 1)]];
      const ends = around.flatMap((region, k) =>
        region === around[(k + 1) % 4] ? [] : [borderBetween(regionAt, corner(k), corner(k + 1))],
      );
      const middle = meanOf(ends);
      outlines.push(...(ends.length === 2 ? [ends] : ends.map((end) => [end, middle])));
    }
  return outlines;
}

const meanOf = (places: readonly Point[]): Point =>
  places.reduce(([x, y], place) => [x + place[0] / places.length, y + place[1] / places.length], [0, 0]);

function borderBetween(regionAt: RegionAt, from: Point, to: Point): Point {
  const [ends, region] = [[from, to], regionAt(from)];
  for (let step = 0; step < HALVINGS; step++) ends[+(regionAt(meanOf(ends)) !== region)] = meanOf(ends);
  return meanOf(ends);
}

/** Reads a region's field anywhere in it, linearly. Where a neighbouring point is beyond a surface, the field is carried on to it. */
export function linearReader(snapshot: Snapshot): (point: readonly number[], region: number) => number {
  const { axes, shape, values } = snapshot;
  const [regions, strides] = [regionsAtPoints(snapshot), stridesOf(shape)];
  const ways = range(3 ** shape.length).map((way) =>
    indicesAt(
      shape.map(() => 3),
      way,
    ).map((step) => step - 1),
  );
  const carried = new Map<number, number>();

  function carry(index: number, region: number): number {
    const from = indicesAt(shape, index);
    const valueAt = (way: number[], steps: number) => {
      const at = from.map((along, axis) => along + steps * way[axis]);
      const other = at.reduce((sum, along, axis) => sum + along * strides[axis], 0);
      return at.every((along, axis) => along >= 0 && along < shape[axis]) && regions[other] === region
        ? values[other]
        : Number.NaN;
    };
    const guesses = [
      (way: number[]) => 2 * valueAt(way, 1) - valueAt(way, 2),
      (way: number[]) => valueAt(way, 1),
      (way: number[]) => valueAt(way, 2),
    ]
      .map((guess) => ways.map(guess).filter(Number.isFinite))
      .find(({ length }) => length > 0);
    return guesses ? guesses.reduce((a, b) => a + b) / guesses.length : Number.NaN;
  }

  function valueFor(index: number, region: number): number {
    if (regions[index] === region) return values[index];
    const key = region * values.length + index;
    if (!carried.has(key)) carried.set(key, carry(index, region));
    return carried.get(key) as number;
  }

  return (point, region) => {
    function read(axis: number, index: number): number {
      if (axis === axes.length) return valueFor(index, region);
      const position = (point[axis] - axes[axis][0]) / (axes[axis][1] - axes[axis][0]);
      const low = Math.max(0, Math.min(shape[axis] - 2, Math.floor(position)));
      const below = read(axis + 1, index + low * strides[axis]);
      const above = read(axis + 1, index + (low + 1) * strides[axis]);
      return Number.isNaN(below) ? above : below + ((position - low) * (above - below) || 0);
    }
    return region < 0 ? Number.NaN : read(0, 0);
  };
}
