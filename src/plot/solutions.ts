import { ProblemError } from "../errors.js";
import { evenSpacing } from "../mesh/axis.js";
import { interpolateAxis } from "../numerics/spline.js";
import { extent, range } from "../numerics/vectors.js";
import type { ProbeHistory } from "../run/probes.js";
import type { Snapshot } from "../run/types.js";
import { brief } from "../wording.js";
import { plotLines, plotMap } from "./charts.js";
import { Figure } from "./figure.js";

export interface SnapshotOptions {
  /** Default: every field, each in a panel of its own. */
  field?: string;
  /** In 3D, the planes to show, as in `{ z: 0.2 }`. Default: the three through the centre. */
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
}

const MOST_PROFILES = 11;
const MOST_PANELS = 12;
/** A coarser field is interpolated to about this many pixels, linearly so that a jump does not ring. */
const MAP_PIXELS = 320;

const when = (time: number) => (time < Infinity ? `t = ${brief(time, 7)}` : "steady state");

/** The walls lie half a spacing beyond the points. */
function boundsOf(axis: Float64Array): [number, number] {
  const last = axis.length - 1;
  // On an even axis the whole length gives the spacing with less rounding than two neighbours do.
  const even = evenSpacing(axis);
  const [low, high] = [even ?? axis[1] - axis[0], even ?? axis[last] - axis[last - 1]];
  const tidy = (bound: number, spacing: number) =>
    Math.abs(bound) < 5e-10 * spacing ? 0 : Number(bound.toPrecision(14));
  return [tidy(axis[0] - low / 2, low), tidy(axis[last] + high / 2, high)];
}

/** The first, the last, and a few evenly between. */
export function spreadOver<T>(items: readonly T[]): T[] {
  const count = Math.min(items.length, MOST_PROFILES);
  return range(count).map((i) => items[Math.round((i * (items.length - 1)) / Math.max(1, count - 1))]);
}

export function profileOf(snapshot: Snapshot, names: readonly string[] = snapshot.fields): Profile {
  const [min, max] = boundsOf(snapshot.axes[0]);
  const withWalls = (name: string) => {
    const { values, at } = snapshot.field(name);
    // Next to a jump the high-order value at a wall overshoots, so it may go only a little beyond its neighbour.
    const edge = (value: number, near: number, next: number) =>
      Math.max(near - Math.abs(near - next), Math.min(near + Math.abs(near - next), value));
    return Float64Array.from([
      edge(at(min), values[0], values[1]),
      ...values,
      edge(at(max), values[values.length - 1], values[values.length - 2]),
    ]);
  };
  return {
    time: snapshot.time,
    x: Float64Array.from([min, ...snapshot.axes[0], max]),
    fields: names.slice(0, MOST_PANELS).map((name) => [name, withWalls(name)]),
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
    return plotLines(series, { title: heading, xLabel: "x", yLabel: name });
  });
  return Figure.grid(panels, 2);
}

function planeOf({ axes, values }: Snapshot, normal: number | undefined, at: number) {
  let [inner, current] = [1, values];
  const shape: number[] = [];
  for (const [index, axis] of axes.entries()) {
    const [min, max] = boundsOf(axis);
    const count = axis.length * Math.ceil(MAP_PIXELS / axis.length);
    const targets = index === normal ? [at] : range(count).map((i) => min + ((i + 0.5) / count) * (max - min));
    if (targets.length !== axis.length || evenSpacing(axis) === undefined)
      current = interpolateAxis(
        axis,
        current,
        inner,
        index === normal ? targets : targets.map((x) => Math.max(axis[0], Math.min(axis[axis.length - 1], x))),
      );
    inner *= targets.length;
    if (index !== normal) shape.push(count);
  }
  return { values: current, shape, domain: axes.filter((_, index) => index !== normal).map(boundsOf) };
}

function plotField(field: Snapshot, { slice, range: given, title = field.name }: SnapshotOptions): Figure[] {
  const common = { valueLabel: field.name, range: given };
  if (field.shape.length === 2)
    return [plotMap(planeOf(field, undefined, 0), { ...common, title: `${title}, ${when(field.time)}` })];
  const planes = [2, 1, 0].flatMap((normal) => {
    const [min, max] = boundsOf(field.axes[normal]);
    const name = (["x", "y", "z"] as const)[normal];
    const at = slice ? slice[name] : (min + max) / 2;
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
  const shared = given ?? extent(planes.flatMap(({ data }) => extent(data.values)));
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
    const series = own.map(({ at, times, values }) => ({
      label: at.map((x, i) => `${"xyz"[i]} = ${brief(x, 6)}`).join(", "),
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
