import { stridesOf } from "../numerics/indexing.js";
import { pointAt } from "../problem/datum.js";
import type { BodyOutline, Snapshot } from "./types.js";

/** Reads a snapshot's `body`, for files and pictures. */

/** The stretch that a coordinate is in. On a cut it is the lower. */
export const stretchAt = (cuts: readonly number[], coordinate: number) =>
  Math.max(
    0,
    cuts.slice(0, -1).findLastIndex((cut) => cut < coordinate),
  );

export const stretchCounts = ({ cuts }: BodyOutline) => cuts.map(({ length }) => length - 1);

/** The region's number at each point of a snapshot. */
export function regionsAtPoints({ axes, body, values }: Snapshot): Int32Array {
  if (!body) return new Int32Array(values.length);
  const { regionAt } = body;
  if (regionAt) return Int32Array.from(values, (_, index) => regionAt(...(pointAt(axes, index) as [number, number])));
  const strides = stridesOf(stretchCounts(body));
  const [xs, ys = [0], zs = [0]] = axes.map((axis, i) =>
    Array.from(axis, (at) => strides[i] * stretchAt(body.cuts[i], at)),
  );
  const regions = new Int32Array(values.length);
  let point = 0;
  for (const z of zs) for (const y of ys) for (const x of xs) regions[point++] = body.regions[x + y + z];
  return regions;
}
