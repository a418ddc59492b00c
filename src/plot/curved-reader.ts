import { indicesAt, stridesOf } from "../numerics/indexing.js";
import { range } from "../numerics/vectors.js";
import { regionsAtPoints } from "../run/outline.js";
import type { Snapshot } from "../run/types.js";

/** Draws a curved body up to its true surfaces, and not up to the grid's last points. */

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
