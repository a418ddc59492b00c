import type { Slab } from "../../engine/partition.js";
import type { Stretch } from "../../mesh/axis.js";
import type { IndexBox } from "../../numerics/indexing.js";
import { type Peak, peaksIn } from "./peaks.js";
import type { Search } from "./search.js";

/** `peaksIn` for the part of a box that a slab holds. It reads a plane of each neighbour, so the ranks find just the peaks of a serial run. */
export function slabPeaks({ view: { shape }, frame, heightOf }: Search, slab: Slab) {
  const [last, size] = [shape.length - 1, frame.values.length];
  const plane = size / slab.points;
  const [low, high, below, above] = [0, size - plane, 0, 0].map((first) =>
    new Float64Array(plane).map((_, i) => heightOf(first + i)),
  );
  slab.swap([low, high], [below, above], false)();
  const padded = (point: number) =>
    point < plane ? below[point] : point < plane + size ? heightOf(point - plane) : above[point - plane - size];
  return ({ firsts, shape: own }: IndexBox, { first, points }: Stretch): Peak[] => {
    if (own[last] === 0) return [];
    const [before, after] = [+(first < slab.first), +(first + points > slab.first + slab.points)];
    const box = {
      firsts: firsts.with(last, firsts[last] + 1 - before),
      shape: own.with(last, own[last] + before + after),
    };
    return peaksIn(padded, shape.with(last, slab.points + 2), box)
      .map((peak) => ({ ...peak, point: peak.point - plane }))
      .filter(({ point }) => point >= 0 && point < size);
  };
}
