import { range } from "../numerics/vectors.js";
import type { Units } from "../problem/types.js";
import type { Snapshot } from "../run/types.js";
import { timeCaptions, valueLabelOf } from "./captions.js";
import { type Figure, gallery, MOST_PANELS } from "./figure.js";
import { lineChart } from "./lines.js";
import { runsOf } from "./stretches.js";

/** What a picture needs of a 1D snapshot. Checkpoints store these, so a new key must be optional. */
export interface Profile {
  readonly time: number;
  readonly x: Float64Array;
  readonly fields: readonly (readonly [name: string, values: Float64Array])[];
  /** Of a body: the name of its axis, and where its regions meet. */
  readonly axisName?: string;
  readonly edges?: readonly number[];
  /** Without the temperature's if the problem has several fields. */
  readonly units?: Units;
}

const MOST_PROFILES = 11;
/** One of these that divides a run's outputs evenly gives rounder times. */
const EVEN_STEPS = [10, 8, 7, 6, 9];

/** The first, the last, and a few evenly between. */
export function spreadOver<T>(items: readonly T[]): T[] {
  if (items.length <= MOST_PROFILES) return items.slice();
  const last = items.length - 1;
  const steps = EVEN_STEPS.find((count) => last % count === 0) ?? MOST_PROFILES - 1;
  return range(steps + 1).map((i) => items[Math.round((i * last) / steps)]);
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
    units: snapshot.fields.length > 1 ? { time: snapshot.units?.time } : snapshot.units,
    ...(body && {
      axisName: axisNames[0],
      edges: body.cuts[0].slice(1, -1).filter((_, i) => body.regions[i] !== body.regions[i + 1]),
    }),
  };
}

export function plotProfiles(profiles: readonly Profile[], title?: string): Figure {
  // After resuming from an older checkpoint, only the later profiles have units.
  const { fields, axisName = "x", edges, units } = profiles[profiles.length - 1];
  const captions = timeCaptions(
    profiles.map(({ time }) => time),
    units,
  );
  const areSeveral = profiles.length > 1;
  const charts = fields.map(([name], field) => {
    const series = profiles.map((profile, i) => ({
      label: areSeveral ? captions[i] : undefined,
      x: profile.x,
      y: profile.fields[field][1],
    }));
    return lineChart(series, {
      title: `${title ?? name}${areSeveral ? " over time" : `, ${captions[0]}`}`,
      xLabel: axisName,
      yLabel: valueLabelOf(name, fields.length, units),
      edges,
    });
  });
  return gallery(charts);
}
