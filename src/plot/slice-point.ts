import { indicesAt } from "../numerics/indexing.js";
import { extent } from "../numerics/vectors.js";
import { regionsAtPoints, stretchAt, stretchCounts } from "../run/outline.js";
import type { Snapshot } from "../run/types.js";
import { isUniform } from "./rounding.js";
import { boundsOf } from "./stretches.js";

/** Chooses where to cut a 3D field. */

/** The area of a plane that is not void, and the range of the values on it. */
interface Plane {
  solid: number;
  low: number;
  high: number;
}

/** The slices leave the centre only to show this much more of the field's range. */
const WORTH_MOVING = 0.1;
/** A slice shows at least this share of the solid area that the fullest one would. */
const LEAST_SOLID = 0.2;

/** The centre of the last solid region, as a later one tends to be the finer detail. Without regions it is the domain's. */
function centreOf(snapshot: Snapshot): number[] {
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

function nearestIn(axis: Float64Array, coordinate: number): number {
  const gaps = axis.map((at) => Math.abs(at - coordinate));
  return gaps.indexOf(extent(gaps)[0]);
}

/** Sums up each of the grid's planes, for each axis that they lie across. */
function surveyPlanes({ axes, values }: Snapshot): Plane[][] {
  const [dx, dy, dz] = axes.map((axis) => axis.map((at, i) => ((axis[i + 1] ?? at) - (axis[i - 1] ?? at)) / 2));
  const planes = axes.map((axis) => Array.from(axis, () => ({ solid: 0, low: Infinity, high: -Infinity })));
  const add = (plane: Plane, area: number, value: number) => {
    plane.solid += area;
    plane.low = Math.min(plane.low, value);
    plane.high = Math.max(plane.high, value);
  };
  for (let k = 0, point = 0; k < dz.length; k++)
    for (let j = 0; j < dy.length; j++)
      for (let i = 0; i < dx.length; i++) {
        const value = values[point++];
        if (Number.isNaN(value)) continue;
        add(planes[0][i], dy[j] * dz[k], value);
        add(planes[1][j], dx[i] * dz[k], value);
        add(planes[2][k], dx[i] * dy[j], value);
      }
  return planes;
}

const rangeOn = (...planes: Plane[]) =>
  Math.max(...planes.map(({ high }) => high)) - Math.min(...planes.map(({ low }) => low));

/** A coordinate to name in a caption, close to a point of an axis: the wall beside it, or else a round number in its stretch. */
function roundCoordinate(snapshot: Snapshot, index: number, i: number): number {
  const axis = snapshot.axes[index];
  // A curved body may end anywhere between two points.
  if (snapshot.body?.regionAt) return axis[i];
  if (i === 0 || i === axis.length - 1) return boundsOf(snapshot, index)[Math.sign(i)];
  const within = 0.45 * Math.min(axis[i] - axis[i - 1], axis[i + 1] - axis[i]);
  const cuts = snapshot.body?.cuts[index] ?? [];
  for (let digits = 1; ; digits++) {
    const rounded = Number(axis[i].toPrecision(digits));
    if (Math.abs(rounded - axis[i]) <= within && stretchAt(cuts, rounded) === stretchAt(cuts, axis[i])) return rounded;
  }
}

/**
 * The centre, unless slices through the highest or the lowest point show clearly more, as they do of a hot spot.
 * A plane through the centre that is nearly all void gives way to the fuller one on which the field varies most.
 */
export function slicePoint(snapshot: Snapshot): number[] {
  const { axes, shape, values } = snapshot;
  const planes = surveyPlanes(snapshot);
  const planeAt = (coordinate: number, index: number) => planes[index][nearestIn(axes[index], coordinate)];
  let best = centreOf(snapshot).map((coordinate, index) => {
    const least = LEAST_SOLID * extent(planes[index].map(({ solid }) => solid))[1];
    if (planeAt(coordinate, index).solid >= least) return coordinate;
    const ranges = planes[index].map((plane) => (plane.solid >= least ? rangeOn(plane) : -1));
    return roundCoordinate(snapshot, index, ranges.indexOf(extent(ranges)[1]));
  });
  const [low, high] = extent(values);
  if (isUniform([low, high])) return best;
  for (const extreme of [high, low]) {
    const place = indicesAt(shape, values.indexOf(extreme)).map((i, index) => roundCoordinate(snapshot, index, i));
    const gain = rangeOn(...place.map(planeAt)) - rangeOn(...best.map(planeAt));
    if (gain > WORTH_MOVING * (high - low)) best = place;
  }
  return best;
}
