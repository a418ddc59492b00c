import type { Snapshot } from "blockheat";
import { regionAt } from "./geometry.js";

const UNKNOWN = -2;

/** The region of each grid point that has been asked about. A slice of a 3D body asks about few. */
const known = new WeakMap<object, Int32Array>();

/**
 * Reads a curved body's grid on behalf of one region. A point beyond the region's surface gets a value that is carried
 * on from within, so that the colours reach the true outline with no staircase.
 */
export function continuationOf(field: Snapshot): (index: number, region: number) => number {
  const { axes, shape, values } = field;
  const owner = field.body ?? field;
  const regions = known.get(owner) ?? new Int32Array(values.length).fill(UNKNOWN);
  known.set(owner, regions);
  const strides = [1, shape[0], shape[0] * shape[1]];
  const indicesOf = (index: number) => shape.map((count, axis) => Math.floor(index / strides[axis]) % count);
  const ways = Array.from({ length: 3 ** shape.length }, (_, way) =>
    shape.map((_, axis) => (Math.floor(way / 3 ** axis) % 3) - 1),
  );
  const carried = new Map<number, number>();

  function regionOf(index: number): number {
    if (regions[index] === UNKNOWN) {
      const point = indicesOf(index).map((along, axis) => axes[axis][along]);
      regions[index] = regionAt(field, point);
    }
    return regions[index];
  }

  function carry(index: number, region: number): number {
    const from = indicesOf(index);
    const beside = (way: readonly number[], steps: number) => {
      const to = from.map((along, axis) => along + steps * way[axis]);
      if (to.some((along, axis) => along < 0 || along >= shape[axis])) return Number.NaN;
      const other = to.reduce((sum, along, axis) => sum + along * strides[axis], 0);
      return regionOf(other) === region ? values[other] : Number.NaN;
    };
    const fromBestToWorst: ((way: readonly number[]) => number)[] = [
      (way) => 2 * beside(way, 1) - beside(way, 2),
      (way) => beside(way, 1),
      (way) => beside(way, 2),
    ];
    for (const guess of fromBestToWorst) {
      const guesses = ways.map(guess).filter(Number.isFinite);
      if (guesses.length > 0) return guesses.reduce((a, b) => a + b) / guesses.length;
    }
    return Number.NaN;
  }

  return (index, region) => {
    if (regionOf(index) === region) return values[index];
    const key = region * values.length + index;
    const value = carried.get(key) ?? carry(index, region);
    carried.set(key, value);
    return value;
  };
}
