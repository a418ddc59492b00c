import { stridesOf } from "../numerics/indexing.js";
import { range } from "../numerics/vectors.js";
import { stretchAt, stretchCounts } from "../run/outline.js";
import type { BodyOutline } from "../run/types.js";
import type { Outline } from "./map.js";
import type { Point } from "./scene.js";

/** Finds the lines in a plane along which the region changes. */

type RegionAt = (place: Point) => number;

/** Curved lines are traced on a lattice of this many squares a side, and placed to 2⁻¹² of one. */
const SQUARES = 300;
const HALVINGS = 12;

/** Those of a curved body. */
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

/** Those of a body of boxes, on the plane at a coordinate along `normal`, or in 2D. */
export function boxOutlines(body: BodyOutline, normal: number | undefined, at: number): Outline[] {
  const counts = stretchCounts(body);
  const strides = stridesOf(counts);
  const [across, up] = [...counts.keys()].filter((axis) => axis !== normal);
  const origin = normal === undefined ? 0 : strides[normal] * stretchAt(body.cuts[normal], at);
  const regionAt = (i: number, j: number) => body.regions[origin + i * strides[across] + j * strides[up]];
  const [xs, ys] = [body.cuts[across], body.cuts[up]];
  const outlines: Outline[] = [];
  for (let j = 0; j < counts[up]; j++) {
    for (let i = 0; i < counts[across]; i++) {
      if (i > 0 && regionAt(i - 1, j) !== regionAt(i, j))
        outlines.push([
          [xs[i], ys[j]],
          [xs[i], ys[j + 1]],
        ]);
      if (j > 0 && regionAt(i, j - 1) !== regionAt(i, j))
        outlines.push([
          [xs[i], ys[j]],
          [xs[i + 1], ys[j]],
        ]);
    }
  }
  return outlines;
}
