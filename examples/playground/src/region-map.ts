import type { Snapshot } from "blockheat";
import { axesOnShow, boundsOf, inSpace, regionAt, type Slice } from "./geometry.js";

/** Where a body's regions lie in a picture. */

type Place = readonly [x: number, y: number];
export type Segment = readonly [Place, Place];
type RegionAt = (place: Place) => number;

/** A curved outline is placed to 2⁻⁵ of a pixel. */
const HALVINGS = 4;

export interface RegionMap {
  /** Of a curved body: the region at each pixel, from the bottom row up. */
  readonly pixels?: Int32Array;
  /** Along which the region changes. */
  readonly outlines: readonly Segment[];
}

function straightOutlines(regionOf: RegionAt, [xs, ys]: readonly (readonly number[])[]): Segment[] {
  const [columns, rows] = [xs, ys].map((cuts) => cuts.slice(1).map((cut, i) => (cuts[i] + cut) / 2));
  const regions = rows.map((y) => columns.map((x) => regionOf([x, y])));
  const outlines: Segment[] = [];
  for (const [j, row] of regions.entries())
    for (const [i, region] of row.entries()) {
      const corner: Place = [xs[i], ys[j]];
      if (i > 0 && row[i - 1] !== region) outlines.push([corner, [xs[i], ys[j + 1]]]);
      if (j > 0 && regions[j - 1][i] !== region) outlines.push([corner, [xs[i + 1], ys[j]]]);
    }
  return outlines;
}

const meanOf = (places: readonly Place[]): Place =>
  places.reduce(([x, y], place) => [x + place[0] / places.length, y + place[1] / places.length], [0, 0]);

function borderBetween(regionOf: RegionAt, from: Place, to: Place): Place {
  const [ends, region] = [[from, to], regionOf(from)];
  for (let step = 0; step < HALVINGS; step++) ends[regionOf(meanOf(ends)) === region ? 0 : 1] = meanOf(ends);
  return meanOf(ends);
}

/** Marching squares over the pixels' centres. */
function curvedMap(regionOf: RegionAt, [xs, ys]: readonly (readonly number[])[]): RegionMap {
  const width = xs.length;
  const placeOf = (pixel: number): Place => [xs[pixel % width], ys[Math.floor(pixel / width)]];
  const pixels = new Int32Array(width * ys.length).map((_, pixel) => regionOf(placeOf(pixel)));
  const outlines: Segment[] = [];
  for (let pixel = 0; pixel < pixels.length - width; pixel++) {
    const [own, above] = [pixels[pixel], pixel + width];
    if ((pixel + 1) % width === 0) continue;
    if (own === pixels[pixel + 1] && own === pixels[above] && own === pixels[above + 1]) continue;
    const ends = [pixel, pixel + 1, above + 1, above].flatMap((corner, k, corners) => {
      const next = corners[(k + 1) % 4];
      return pixels[corner] === pixels[next] ? [] : [borderBetween(regionOf, placeOf(corner), placeOf(next))];
    });
    if (ends.length === 2) outlines.push([ends[0], ends[1]]);
    else outlines.push(...ends.map((end): Segment => [end, meanOf(ends)]));
  }
  return { pixels, outlines };
}

/** The coordinates of the pixels' centres, across and up. */
export const pixelCentres = (field: Snapshot, slice: Slice | undefined, size: readonly number[]) =>
  axesOnShow(field, slice).map((axis, i) => {
    const [min, max] = boundsOf(field, axis);
    return Array.from({ length: size[i] }, (_, pixel) => min + ((max - min) * (pixel + 0.5)) / size[i]);
  });

/** All the frames of a run share their body, so its last map serves until the slice or the size changes. */
const maps = new WeakMap<object, { key: string; map: RegionMap }>();

export function regionMapOf(field: Snapshot, slice: Slice | undefined, size: readonly number[]): RegionMap {
  const { body } = field;
  if (!body) return { outlines: [] };
  const [key, last] = [JSON.stringify([slice, size]), maps.get(body)];
  if (last?.key === key) return last.map;
  const regionOf: RegionAt = (place) => regionAt(field, inSpace(place, slice));
  const cuts = axesOnShow(field, slice).map((axis) => body.cuts[axis]);
  const map = body.regionAt
    ? curvedMap(regionOf, pixelCentres(field, slice, size))
    : { outlines: straightOutlines(regionOf, cuts) };
  maps.set(body, { key, map });
  return map;
}
