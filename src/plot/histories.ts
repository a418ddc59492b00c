import { ProblemError } from "../errors.js";
import { extent, range } from "../numerics/vectors.js";
import type { FlowHistory, History, ProbeHistory } from "../run/probes.js";
import { timeScaleFor } from "../time-text.js";
import { describePoint } from "../wording.js";
import { valueLabelOf, withUnit } from "./captions.js";
import { type Figure, gallery, MOST_PANELS } from "./figure.js";
import { lineChart } from "./lines.js";
import type { Cell } from "./scene.js";

/** A shorter history has a dot at each reading. */
const FEW_READINGS = 30;
/** A first flow that is this many times any later one would flatten them. */
const TOWERING = 4;
/** Flows that differ by less than this share of the largest count as equal. */
const UNSEEN = 1e-6;

const largest = (values: readonly number[]) => Math.max(...extent(values).map(Math.abs));

/** Hours that divide a day, so that a daily cycle lines up with them. A few hours need none. */
function clockTicks(from: number, to: number): number[] | undefined {
  const step = [12, 6, 3].find((hours) => to - from >= 4 * hours);
  if (!step) return undefined;
  const first = Math.ceil(from / step);
  return range(Math.floor(to / step) - first + 1).map((i) => (first + i) * step);
}

function historyChart(histories: readonly History[], title: string, yLabel: string): Cell {
  const period = extent(histories.flatMap(({ times }) => times));
  const { unit, length } = timeScaleFor(largest(period), histories[0].units?.time);
  const series = histories.map((history) => ({
    label: "at" in history ? describePoint(history.at, history.axisNames) : history.through,
    x: history.times.map((time) => time / length),
    y: history.values,
  }));
  const options = { title, xLabel: withUnit("t", unit), yLabel, dots: series[0].x.length < FEW_READINGS };
  return lineChart(series, options, unit === "h" ? clockTicks(period[0] / length, period[1] / length) : undefined);
}

const probeChart = (probes: readonly ProbeHistory[], fieldCount: number) =>
  historyChart(probes, `${probes[0].field} at the probes`, valueLabelOf(probes[0].field, fieldCount, probes[0].units));

/** Flows that are equal, as those through opposite faces often are, would hide each other. They share a line. */
function joinEqual(flows: readonly FlowHistory[]): FlowHistory[] {
  const within = UNSEEN * largest(flows.flatMap(({ values }) => values));
  const areEqual = (a: FlowHistory, b: FlowHistory) =>
    a.times.length === b.times.length &&
    a.times.every((time, i) => time === b.times[i] && Math.abs(a.values[i] - b.values[i]) <= within);
  const joined: FlowHistory[] = [];
  for (const flow of flows) {
    const twin = joined.findIndex((other) => areEqual(flow, other));
    if (twin < 0) joined.push(flow);
    else joined[twin] = { ...joined[twin], through: `${joined[twin].through} = ${flow.through}` };
  }
  return joined;
}

/** At the start of a quench the true flow is infinite, and the grid gives a number that depends only on its spacing. */
function flowChart(flows: readonly FlowHistory[], fieldCount: number): Cell {
  const limit = TOWERING * largest(flows.flatMap(({ values }) => values.slice(1)));
  const dropsStart = flows.some(
    ({ values }) => Math.abs(values[0]) > limit || (values.length > 1 && !Number.isFinite(values[0])),
  );
  // An insulated wall's line would only lie on the axis.
  const passing = flows.filter(({ values }) => values.some((value) => value !== 0));
  const shown = (passing.length > 0 ? passing : flows).map((flow) =>
    dropsStart ? { ...flow, times: flow.times.slice(1), values: flow.values.slice(1) } : flow,
  );
  const subject = fieldCount > 1 ? `${flows[0].field} flowing in` : "heat flowing in";
  const note = dropsStart ? " (the start is off the scale)" : "";
  return historyChart(
    joinEqual(shown),
    subject + note,
    `${subject}, per ${flows[0].units?.time ? "second" : "unit time"}`,
  );
}

/** Each field's probes in one panel, and its heat flows in another. */
export function plotProbes(histories: readonly History[]): Figure {
  if (histories.some(({ times }) => times.includes(Infinity)))
    throw new ProblemError(
      "time",
      "a steady state has no history to draw. Write its probes and flows as .csv or .json.",
    );
  const fields = [...new Set(histories.map(({ field }) => field))];
  const charts = fields.slice(0, MOST_PANELS).flatMap((name) => {
    const own = histories.filter(({ field }) => field === name);
    const [probes, flows] = [own.filter((one) => "at" in one), own.filter((one) => "through" in one)];
    return [
      ...(probes.length > 0 ? [probeChart(probes, fields.length)] : []),
      ...(flows.length > 0 ? [flowChart(flows, fields.length)] : []),
    ];
  });
  return gallery(charts);
}
