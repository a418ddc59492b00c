import { toJsonText } from "../io/json.js";
import type { Model } from "../problem/model.js";
import type { Outcome } from "../run/reports.js";
import type { Extreme, Snapshot, Stats } from "../run/types.js";
import { timeScaleFor, timeText } from "../time-text.js";
import { brief, describePoint } from "../wording.js";
import { balanceText } from "./balance-text.js";
import type { Notes } from "./notes.js";
import { formatterFor, placeText, roundedPlace, withoutNoise } from "./numbers.js";
import { exactTime, probeTable } from "./probe-table.js";
import { type FieldSummary, flowNoise, summarize } from "./summary.js";
import { labelled, plainText, table } from "./table.js";
import type { Venue } from "./venue.js";

/** A finished run. */
export interface Result {
  readonly model: Model;
  readonly last: Snapshot;
  readonly outcome: Outcome;
  readonly notes: Notes;
}

type Line = [label: string, text: string];

/** A goal's estimate says nothing of the rest of the result, so each is named. */
function estimates({ estimatedError = 0, estimatedErrors }: Stats): string {
  const { probes, heatFlow, fields = {} } = estimatedErrors ?? {};
  const goals: [string, number | undefined][] = [
    ["", estimatedErrors ? undefined : estimatedError],
    [" at the probes", probes],
    [" in heat flow", heatFlow],
    ...Object.entries(fields).map(([name, error]): [string, number] => [` in ${name}`, error]),
  ];
  return goals
    .flatMap(([where, error]) => (error === undefined ? [] : `${brief(error, 2)} or less${where}`))
    .join(", ");
}

function runLines({ model, last: { time, stopped }, outcome: { stats } }: Result): Line[] {
  const scale = timeScaleFor(time, model.units.time);
  const unit = time < Infinity && model.units.time ? ` ${model.units.time}` : "";
  const inWords = time < Infinity && scale.length > 1 ? ` (${timeText(time, scale, 4)})` : "";
  const lines: Line[] = [
    ["time", `${stopped ? brief(time, 7) : exactTime(time)}${unit}${inWords}`],
    ["cells", `${stats.cells.join(" × ")} (${stats.points} points)`],
    ["steps", `${stats.steps} (${stats.integrator})`],
  ];
  if (stopped) {
    const { field, of, region, level, sign } = model.stops[stopped.index];
    const { name } = model.fields[field];
    const what =
      typeof of === "string"
        ? `the ${of} of ${name}${region === undefined ? "" : ` in ${plainText(region)}`}`
        : `${name} at ${describePoint(of, model.axes)}`;
    lines.splice(1, 0, ["stopped", `when ${what} ${sign > 0 ? "rose" : "fell"} to ${brief(level, 12)}`]);
  }
  if (stats.estimatedError !== undefined) lines.push(["estimate", `error of about ${estimates(stats)}`]);
  return lines;
}

/** The lines of one field, and the tables that follow them. */
function fieldText(
  { model, outcome }: Result,
  field: FieldSummary,
  index: number,
): { lines: Line[]; tables: string[] } {
  const { name, min, max, mean, integral, melted, error, regions = {}, heatFlow } = field;
  const size = Math.max(-min.value, max.value);
  const isBounded = size < Infinity;
  const format = formatterFor(isBounded ? [min.value, max.value] : [0, 1]);
  const valueText = (value: number) => format(withoutNoise(value, isBounded ? size : 0));
  const isAlone = model.fields.length === 1;
  const unit = isAlone && model.units.temperature ? { C: " °C", K: " K" }[model.units.temperature] : "";
  const extremeText = ({ value, at }: Extreme) =>
    `${valueText(value)}${unit} at ${describePoint(roundedPlace(at, model.domain), model.axes, 14)}`;
  const lines: Line[] = [
    ["min", extremeText(min)],
    ["max", extremeText(max)],
    ["mean", valueText(mean) + unit],
    ["integral", format(withoutNoise(mean, size) && integral)],
  ];
  if (melted) lines.push(["melted", brief(melted, 6)]);
  if (error) lines.push(["error", `${error.l2.toExponential(3)} (l2), ${error.max.toExponential(3)} (max)`]);

  const passing = Math.max(outcome.gains?.[index]?.gross ?? 0, ...Object.values(heatFlow).map(Math.abs));
  const noise = flowNoise(model, index, size, passing);
  const flowText = (flow: number) => brief(Math.abs(flow) > noise ? flow : 0, 6);
  const cellsOf = ({ value, at }: Extreme) => [valueText(value), placeText(roundedPlace(at, model.domain), 14)];
  const rows = Object.entries(regions).map(([region, own]) => [
    plainText(region),
    ...cellsOf(own.min),
    ...cellsOf(own.max),
    valueText(own.mean),
    // What goes in on one side and out on another cancels only to the digits that are shown.
    flowText(Math.abs(heatFlow[region]) > 5e-6 * passing ? heatFlow[region] : 0),
  ]);
  const header = [isAlone ? "region" : `${name} in`, "min", "at", "max", "at", "mean", "heat in"];
  return {
    lines: isAlone ? lines : lines.map(([label, text]) => [`${name} ${label}`, text]),
    tables: [rows.length > 0 ? table([header, ...rows], 1) : "", balanceText(model, index, field, flowText)],
  };
}

export function textReport(result: Result, venue: Venue): string {
  const { model, last, outcome, notes } = result;
  const fields = summarize(last, model, outcome.gains).map((field, i) => fieldText(result, field, i));
  return [
    notes.probes.length > 0 ? probeTable(last, notes, venue) : "",
    labelled([...runLines(result), ...fields.flatMap(({ lines }) => lines)]),
    ...fields.flatMap(({ tables }) => tables),
  ]
    .filter(Boolean)
    .join("\n\n");
}

export function jsonReport({ model, last, outcome: { stats, warnings, gains }, notes: { probes } }: Result): string {
  const { time, stopped, error } = last;
  return toJsonText({ time, stopped, stats, warnings, error, probes, fields: summarize(last, model, gains) });
}
