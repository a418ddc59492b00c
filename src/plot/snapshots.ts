import { ProblemError } from "../errors.js";
import { extent } from "../numerics/vectors.js";
import type { Snapshot } from "../run/types.js";
import { brief, describe } from "../wording.js";
import { timeCaptions, valueLabelOf } from "./captions.js";
import { type Figure, gallery, MOST_PANELS } from "./figure.js";
import { checkIsotherms, type IsothermChoice } from "./isotherms.js";
import { type MapView, mapChart } from "./map.js";
import { LONGEST_ASPECT, shapeOf } from "./map-layout.js";
import { planeOf } from "./planes.js";
import { plotProfiles, profileOf, spreadOver } from "./profiles.js";
import type { Cell } from "./scene.js";
import { slicePoint } from "./slice-point.js";
import { boundsOf } from "./stretches.js";

export interface SnapshotOptions {
  /** Default: every field, each in a panel of its own. */
  field?: string;
  /**
   * In 3D, the planes to show, as in `{ z: 0.2 }`. Default: the three through the centre, or through that of a body's
   * last solid region. They move to avoid a plane that is nearly all void, or to show a hot or a cold spot.
   */
  slice?: { x?: number; y?: number; z?: number };
  /** The values at the ends of the colour bar. */
  range?: readonly [number, number];
  /** Stands before the time. */
  title?: string;
  /** `false` for none, a count for at most that many round values, or the values themselves. Default: as many round values as can be read. */
  isotherms?: IsothermChoice;
}

/** A slice across a long body is drawn at least this long, as a share of the longest. */
const SMALLEST_SLICE = 0.4;

/** The plane at a coordinate along `normal`, or the whole of a 2D field. `longest` is the longest side of any beside it. */
function viewOf(field: Snapshot, normal: number | undefined, at: number, longest?: number): MapView {
  const data = planeOf(field, normal, at);
  const sides = data.domain.map(([min, max]) => max - min);
  const [short, long] = sides.toSorted((a, b) => a - b);
  const stretch = roundStretch(long / short / LONGEST_ASPECT);
  const [width, height] = sides.map((side) => (side < long ? stretch * side : side));
  const [xLabel, yLabel] = field.axisNames
    .filter((_, index) => index !== normal)
    .map((name, i) => (stretch > 1 && sides[i] < long ? `${name} (stretched ${brief(stretch)}×)` : name));
  const size = Math.max(long / (longest ?? long), SMALLEST_SLICE, long / (stretch * short) / LONGEST_ASPECT);
  const caption = normal === undefined ? undefined : `${field.axisNames[normal]} = ${brief(at, 6)}`;
  return { data, xLabel, yLabel, caption, shape: shapeOf(width / height, Math.min(1, size)) };
}

/** A whole factor that is at least the one needed, with at most two digits that are not zero. */
function roundStretch(needed: number): number {
  const unit = 10 ** Math.max(0, Math.floor(Math.log10(needed)) - 1);
  return unit * Math.ceil(needed / unit - 1e-9);
}

function slicesOf(field: Snapshot, slice: SnapshotOptions["slice"]): MapView[] {
  const point = slice ? [slice.x, slice.y, slice.z] : slicePoint(field);
  const bounds = [0, 1, 2].map((index) => boundsOf(field, index));
  const normals = [2, 1, 0].filter((normal) => point[normal] !== undefined);
  if (normals.length === 0) throw new ProblemError("slice", "names no plane. Give one, as in { z: 0.5 }.");
  const shown = bounds.filter((_, index) => normals.some((normal) => normal !== index));
  const longest = Math.max(...shown.map(([min, max]) => max - min));
  const views = normals.map((normal) => {
    const [at, [min, max]] = [point[normal] as number, bounds[normal]];
    if (typeof at === "number" && at >= min && at <= max) return viewOf(field, normal, at, longest);
    throw new ProblemError(
      `slice.${"xyz"[normal]}`,
      `${describe(at)} is outside the domain. Give a number in [${min}, ${max}].`,
    );
  });
  if (views.every(({ data }) => !(extent(data.values)[0] < Infinity)))
    throw new ProblemError("slice", "shows only a void. Give a plane through the body, as in { z: 0.5 }.");
  return views;
}

function fieldChart(field: Snapshot, { slice, range, isotherms = true, title = field.name }: SnapshotOptions): Cell {
  const views = field.shape.length === 2 ? [viewOf(field, undefined, 0)] : slicesOf(field, slice);
  const valueLabel = valueLabelOf(field.name, field.fields.length, field.units);
  const [when] = timeCaptions([field.time], field.units);
  return mapChart(views, { title: `${title}, ${when}`, valueLabel, range, isotherms });
}

/** A profile in 1D, a heat map in 2D, and slices in 3D. A 1D solution shows the profiles of several snapshots. */
export function plotSnapshot(
  snapshot: Snapshot & { snapshots?: readonly Snapshot[] },
  options: SnapshotOptions = {},
): Figure {
  checkIsotherms(options.isotherms);
  const names = options.field === undefined ? snapshot.fields.slice(0, MOST_PANELS) : [options.field];
  if (snapshot.shape.length > 1) return gallery(names.map((name) => fieldChart(snapshot.field(name), options)));
  const profiles = spreadOver(snapshot.snapshots ?? [snapshot]).map((one) => profileOf(one, names));
  return plotProfiles(profiles, options.title);
}
