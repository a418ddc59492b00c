import { ProblemError } from "../errors.js";
import { extent, range } from "../numerics/vectors.js";
import type { ProbeHistory } from "../run/probes.js";
import type { Snapshot } from "../run/types.js";
import { brief, describePoint } from "../wording.js";
import { plotLines, plotMap } from "./charts.js";
import { Figure } from "./figure.js";
import { boundsOf, centreOfInterest, planeOf, runsOf } from "./planes.js";

export interface SnapshotOptions {
  /** Default: every field, each in a panel of its own. */
  field?: string;
  /** In 3D, the planes to show, as in `{ z: 0.2 }`. Default: the three through the centre, or through that of a body's last solid region. */
  slice?: { x?: number; y?: number; z?: number };
  /** The values at the ends of the colour bar. */
  range?: readonly [number, number];
  /** Stands before the time. */
  title?: string;
}

/** What a picture needs of a 1D snapshot. */
export interface Profile {
  readonly time: number;
  readonly x: Float64Array;
  readonly fields: readonly (readonly [name: string, values: Float64Array])[];
  /** Of a body: the name of its axis, and where its regions meet. */
  readonly axisName?: string;
  readonly edges?: readonly number[];
}

const MOST_PROFILES = 11;
const MOST_PANELS = 12;

const when = (time: number) => (time < Infinity ? `t = ${brief(time, 7)}` : "steady state");

/** The first, the last, and a few evenly between. */
export function spreadOver<T>(items: readonly T[]): T[] {
  const count = Math.min(items.length, MOST_PROFILES);
  return range(count).map((i) => items[Math.round((i * (items.length - 1)) / Math.max(1, count - 1))]);
}

export function profileOf(snapshot: Snapshot, names: readonly string[] = snapshot.fields): Profile {
  const {
    axes: [axis],
    axisNames,
    body,
  } = snapshot;
  const runs = runsOf(snapshot, 0);
  /** Each run of points, between its values at its two ends. */
  const withEnds = (values: Float64Array, atEnd: (end: number, near: number, next: number) => number) =>
    Float64Array.from(
      runs.flatMap(({ min, max, first, end }) => [
        atEnd(min, first, first + 1),
        ...values.subarray(first, end),
        atEnd(max, end - 1, end - 2),
      ]),
    );
  const lineOf = ({ values, at }: Snapshot) =>
    withEnds(values, (end, near, next) => {
      if (Number.isNaN(values[near])) return Number.NaN;
      // Next to a jump the high-order value at an end overshoots, so it may go only a little beyond its neighbour.
      const [value, reach] = [
        at(runs.length > 1 ? end + 0.01 * (axis[near] - end) : end),
        Math.abs(values[near] - values[next]),
      ];
      return Math.max(values[near] - reach, Math.min(values[near] + reach, value));
    });
  return {
    time: snapshot.time,
    x: withEnds(axis, (end) => end),
    fields: names.slice(0, MOST_PANELS).map((name) => [name, lineOf(snapshot.field(name))]),
    ...(body && {
      axisName: axisNames[0],
      edges: body.cuts[0].slice(1, -1).filter((_, i) => body.regions[i] !== body.regions[i + 1]),
    }),
  };
}

export function plotProfiles(profiles: readonly Profile[], title?: string): Figure {
  const panels = profiles[0].fields.map(([name], field) => {
    const series = profiles.map(({ time, x, fields }) => ({
      label: profiles.length > 1 ? when(time) : undefined,
      x,
      y: fields[field][1],
    }));
    const heading = [title ?? name, profiles.length > 1 ? "over time" : when(profiles[0].time)].join(
      profiles.length > 1 ? " " : ", ",
    );
    return plotLines(series, {
      title: heading,
      xLabel: profiles[0].axisName ?? "x",
      yLabel: name,
      edges: profiles[0].edges,
    });
  });
  return Figure.grid(panels, 2);
}

function plotField(field: Snapshot, { slice, range: given, title = field.name }: SnapshotOptions): Figure[] {
  const common = { valueLabel: field.name, range: given };
  if (field.shape.length === 2)
    return [
      plotMap(planeOf(field, undefined, 0), {
        ...common,
        xLabel: field.axisNames[0],
        yLabel: field.axisNames[1],
        title: `${title}, ${when(field.time)}`,
      }),
    ];
  const centre = centreOfInterest(field);
  const planes = [2, 1, 0].flatMap((normal) => {
    const [min, max] = boundsOf(field, normal);
    const name = (["x", "y", "z"] as const)[normal];
    const at = slice ? slice[name] : centre[normal];
    if (at === undefined) return [];
    if (!(at >= min && at <= max))
      throw new ProblemError(`slice.${name}`, `${at} is outside the domain. Give a number in [${min}, ${max}].`);
    const [xLabel, yLabel] = "xyz".replace(name, "");
    return {
      data: planeOf(field, normal, at),
      labels: { xLabel, yLabel, title: `${title} on ${name} = ${brief(at, 6)}, ${when(field.time)}` },
    };
  });
  if (planes.length === 0) throw new ProblemError("slice", "names no plane. Give one, as in { z: 0.5 }.");
  const shared = given ?? extent(planes.flatMap(({ data }) => extent(data.values)).filter(Number.isFinite));
  if (!(shared[0] < Infinity))
    throw new ProblemError("slice", "shows only a void. Give a plane through the body, as in { z: 0.5 }.");
  return planes.map(({ data, labels }) => plotMap(data, { ...common, ...labels, range: shared }));
}

/** A profile in 1D, a heat map in 2D, and slices in 3D. A 1D solution shows the profiles of several snapshots. */
export function plotSnapshot(
  snapshot: Snapshot & { snapshots?: readonly Snapshot[] },
  options: SnapshotOptions = {},
): Figure {
  const names = options.field === undefined ? snapshot.fields.slice(0, MOST_PANELS) : [options.field];
  if (snapshot.shape.length === 1)
    return plotProfiles(
      spreadOver(snapshot.snapshots ?? [snapshot]).map((one) => profileOf(one, names)),
      options.title,
    );
  return Figure.grid(
    names.flatMap((name) => plotField(snapshot.field(name), options)),
    3,
  );
}

export function plotProbes(probes: readonly ProbeHistory[]): Figure {
  if (probes.some(({ times }) => times.includes(Infinity)))
    throw new ProblemError("time", "a steady state has no history to draw. Write its probes as .csv or .json.");
  const panels = [...new Set(probes.map(({ field }) => field))].slice(0, MOST_PANELS).map((name) => {
    const own = probes.filter(({ field }) => field === name);
    const series = own.map(({ at, axisNames, times, values }) => ({
      label: describePoint(at, axisNames),
      x: times,
      y: values,
    }));
    return plotLines(series, {
      title: `${name} at the probes`,
      xLabel: "t",
      yLabel: name,
      dots: own[0].times.length < 30,
    });
  });
  return Figure.grid(panels, 2);
}
