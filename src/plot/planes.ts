import { evenSpacing } from "../mesh/axis.js";
import { indicesAt, stridesOf } from "../numerics/indexing.js";
import { extent, range } from "../numerics/vectors.js";
import { regionsAtPoints, stretchAt, stretchCounts } from "../run/outline.js";
import type { BodyOutline, Snapshot } from "../run/types.js";
import { linearReader, tracedOutlines } from "./curved-planes.js";
import type { MapData, Outline } from "./map.js";

/** Turns a snapshot's grid into the even pixels of a picture. */

/** A coarser field is interpolated to about this many pixels, linearly so that a jump does not ring. A body's thin parts need more. */
const MAP_PIXELS = { box: 320, body: 720 };

/** The walls lie half a spacing beyond the points. */
export function boundsOf({ axes, body }: Snapshot, index: number): [number, number] {
  if (body) return extent(body.cuts[index]);
  const axis = axes[index];
  const last = axis.length - 1;
  // On an even axis the whole length gives the spacing with less rounding than two neighbours do.
  const even = evenSpacing(axis);
  const [low, high] = [even ?? axis[1] - axis[0], even ?? axis[last] - axis[last - 1]];
  const tidy = (bound: number, spacing: number) =>
    Math.abs(bound) < 5e-10 * spacing ? 0 : Number(bound.toPrecision(14));
  return [tidy(axis[0] - low / 2, low), tidy(axis[last] + high / 2, high)];
}

/** The stretches of an axis, each with its points from `first` up to `end`. */
export function runsOf(snapshot: Snapshot, index: number) {
  const cuts = snapshot.body?.cuts[index] ?? boundsOf(snapshot, index);
  const below = cuts.map((cut) => snapshot.axes[index].findLastIndex((at) => at < cut) + 1);
  return cuts.slice(1).map((max, i) => ({ min: cuts[i], max, first: below[i], end: below[i + 1] }));
}

/** Linear interpolation along one axis that never reads across a cut. `inner` values lie between two points of a line. */
function resampleAxis(
  snapshot: Snapshot,
  index: number,
  values: Float64Array,
  inner: number,
  targets: readonly number[],
  extrapolates: boolean,
): Float64Array {
  const [axis, runs] = [snapshot.axes[index], runsOf(snapshot, index)];
  const lines = values.length / (inner * axis.length);
  const out = new Float64Array(lines * targets.length * inner);
  for (const [j, target] of targets.entries()) {
    const { first, end } = runs.find(({ max }) => target <= max) ?? runs[runs.length - 1];
    const low = Math.max(
      first,
      Math.min(
        end - 2,
        axis.findLastIndex((at) => at <= target),
      ),
    );
    const exact = (target - axis[low]) / (axis[low + 1] - axis[low]);
    const share = extrapolates ? exact : Math.max(0, Math.min(1, exact));
    for (let line = 0; line < lines; line++) {
      const [from, to] = [(line * axis.length + low) * inner, (line * targets.length + j) * inner];
      for (let i = 0; i < inner; i++)
        out[to + i] = values[from + i] + share * (values[from + inner + i] - values[from + i]);
    }
  }
  return out;
}

/** The lines in a plane along which the region changes. */
function outlinesIn(body: BodyOutline, normal: number | undefined, at: number): Outline[] {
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

/** A 2D snapshot, or the plane of a 3D one at a coordinate along `normal`. */
export function planeOf(snapshot: Snapshot, normal: number | undefined, at: number): MapData {
  const { axes, body } = snapshot;
  const shown = [...axes.keys()].filter((index) => index !== normal);
  const domain = shown.map((index) => boundsOf(snapshot, index));
  const shape = shown.map((index) =>
    body ? MAP_PIXELS.body : axes[index].length * Math.ceil(MAP_PIXELS.box / axes[index].length),
  );
  const centresOf = ([min, max]: number[], i: number) =>
    range(shape[i]).map((pixel) => min + ((pixel + 0.5) / shape[i]) * (max - min));
  const regionAt = body?.regionAt;
  if (regionAt) {
    const inSpace = (place: readonly number[]) =>
      (normal === undefined ? place : place.toSpliced(normal, 0, at)) as [number, number];
    const [read, [xs, ys]] = [linearReader(snapshot), domain.map(centresOf)];
    const pixels = new Float64Array(xs.length * ys.length).map((_, pixel) => {
      const point = inSpace([xs[pixel % xs.length], ys[Math.floor(pixel / xs.length)]]);
      return read(point, regionAt(...point));
    });
    return { values: pixels, shape, domain, outlines: tracedOutlines((place) => regionAt(...inSpace(place)), domain) };
  }
  let values =
    normal === undefined
      ? snapshot.values
      : resampleAxis(snapshot, normal, snapshot.values, stridesOf(snapshot.shape)[normal], [at], true);
  for (const [i, index] of shown.entries()) {
    const targets = centresOf(domain[i], i);
    if (body || shape[i] !== axes[index].length)
      values = resampleAxis(snapshot, index, values, i === 0 ? 1 : shape[0], targets, !!body);
  }
  return { values, shape, domain, outlines: body && outlinesIn(body, normal, at) };
}

/** The centre of the last solid region, as a later one tends to be the finer detail. Without regions it is the domain's. */
export function centreOfInterest(snapshot: Snapshot): number[] {
  const { axes, body, values } = snapshot;
  if (!body) return axes.map((_, index) => boundsOf(snapshot, index)).map(([min, max]) => (min + max) / 2);
  const regions = regionsAtPoints(snapshot);
  const last = regions.reduce(
    (most, region, point) => (region > most && !Number.isNaN(values[point]) ? region : most),
    0,
  );
  if (body.regionAt) {
    const points = [...regions.keys()].filter((point) => regions[point] === last);
    return axes.map((axis, index) => {
      const [min, max] = extent(points.map((point) => axis[indicesAt(snapshot.shape, point)[index]]));
      return (min + max) / 2;
    });
  }
  const boxes = [...body.regions.keys()]
    .filter((box) => body.regions[box] === last)
    .map((box) => indicesAt(stretchCounts(body), box));
  return body.cuts.map((cuts, index) => {
    const [first, end] = extent(boxes.map((box) => box[index]));
    return (cuts[first] + cuts[end + 1]) / 2;
  });
}
