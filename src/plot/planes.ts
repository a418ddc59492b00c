import { evenSpacing } from "../mesh/axis.js";
import { stridesOf } from "../numerics/indexing.js";
import { range } from "../numerics/vectors.js";
import type { Snapshot } from "../run/types.js";
import { linearReader } from "./curved-reader.js";
import type { MapData } from "./map.js";
import { boxOutlines, tracedOutlines } from "./outlines.js";
import { boundsOf, runsOf } from "./stretches.js";

/** Turns a snapshot's grid into the even pixels of a picture. */

/** A coarser field is interpolated to about this many pixels, linearly so that a jump does not ring. A body's thin parts need more. */
const MAP_PIXELS = { box: 320, body: 720 };
/** A smooth field may be this many times as steep at a wall as it is one point farther in. */
const STEEPENING = 2;

/** Linear interpolation along one axis that never reads across a cut. `inner` values lie between two points of a line. */
function resampleAxis(
  snapshot: Snapshot,
  index: number,
  values: Float64Array,
  inner: number,
  targets: readonly number[],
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
    const share = (target - axis[low]) / (axis[low + 1] - axis[low]);
    // Beyond the outermost point the slope is held near that of the next pair, so that a jump there does not overshoot.
    const inward = end - first < 3 ? 0 : Math.sign(-Math.floor(share));
    const spacings = (axis[low + 1] - axis[low]) / (axis[low + inward + 1] - axis[low + inward]);
    for (let line = 0; line < lines; line++) {
      const [from, to] = [(line * axis.length + low) * inner, (line * targets.length + j) * inner];
      for (let i = 0; i < inner; i++) {
        const rise = values[from + inner + i] - values[from + i];
        if (inward === 0) out[to + i] = values[from + i] + share * rise;
        else {
          const next = from + inward * inner + i;
          const most = STEEPENING * spacings * Math.abs(values[next + inner] - values[next]);
          const outermost = inward > 0 ? 0 : 1;
          out[to + i] =
            values[from + outermost * inner + i] + (share - outermost) * Math.max(-most, Math.min(most, rise));
        }
      }
    }
  }
  return out;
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
      : resampleAxis(snapshot, normal, snapshot.values, stridesOf(snapshot.shape)[normal], [at]);
  for (const [i, index] of shown.entries()) {
    const targets = centresOf(domain[i], i);
    if (body || shape[i] !== axes[index].length || !evenSpacing(axes[index]))
      values = resampleAxis(snapshot, index, values, i === 0 ? 1 : shape[0], targets);
  }
  return { values, shape, domain, outlines: body && boxOutlines(body, normal, at) };
}
