import { toJsonText } from "../io/json.js";
import type { ProbeHistory } from "../run/probes.js";
import type { Outcome } from "../run/reports.js";
import type { Snapshot, Stats } from "../run/types.js";
import { brief } from "../wording.js";
import { labelled, table } from "./table.js";
import type { Venue } from "./venue.js";

/** Six digits, and more when the values differ only beyond them. */
function formatterFor([low, high]: readonly number[]): (value: number) => string {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const shared = high - low > 1e-13 * size ? Math.floor(Math.log10(size / (high - low))) : 0;
  return (value) => value.toPrecision(Math.min(15, 6 + Math.max(0, shared)));
}

const timeText = (time: number) => (time < Infinity ? brief(time, 15) : "steady");

export function probeTable(last: Snapshot, probes: readonly ProbeHistory[], { rangeOf }: Venue): string {
  const formats = new Map(last.fields.map((name) => [name, formatterFor(rangeOf(last.field(name)))]));
  const header = [
    "t",
    ...probes.map(({ at, field }) => `${field}(${at.map((coordinate) => brief(coordinate, 8)).join(", ")})`),
  ];
  const rows = probes[0].times.map((time, i) => [
    timeText(time),
    ...probes.map(({ values, field }) => formats.get(field)?.(values[i]) ?? ""),
  ]);
  return table([header, ...rows]);
}

const heatFlows = (field: Snapshot) => field.flowNames.map((name) => [name, field.heatFlow(name)] as const);

function fieldLines(field: Snapshot, summary: boolean, { rangeOf }: Venue): [string, string][] {
  const [low, high] = rangeOf(field);
  const format = formatterFor([low, high]);
  const lines: [string, string][] = summary
    ? [
        ["min", format(low)],
        ["max", format(high)],
        ["integral", format(field.integral())],
      ]
    : [];
  lines.push([
    "heat in",
    heatFlows(field)
      .map(([face, flow]) => `${face}: ${brief(flow, 6)}`)
      .join(", "),
  ]);
  if (field.melted() > 0) lines.push(["melted", brief(field.melted(), 6)]);
  if (field.error)
    lines.push(["error", `${field.error.l2.toExponential(3)} (l2), ${field.error.max.toExponential(3)} (max)`]);
  return field.fields.length > 1 ? lines.map(([label, text]) => [`${field.name} ${label}`, text]) : lines;
}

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

export function textReport(last: Snapshot, { stats }: Outcome, probes: readonly ProbeHistory[], venue: Venue): string {
  const summary = probes.length === 0;
  const cells = stats.cells.join(" × ");
  const lines: [string, string][] = summary
    ? [
        ["time", timeText(last.time)],
        ["cells", `${cells} (${stats.points} points)`],
        ["steps", `${stats.steps} (${stats.integrator})`],
      ]
    : [];
  lines.push(...last.fields.flatMap((name) => fieldLines(last.field(name), summary, venue)));
  if (stats.estimatedError !== undefined)
    lines.push(["estimate", `error of about ${estimates(stats)}, on ${cells} cells`]);
  return [summary ? "" : probeTable(last, probes, venue), labelled(lines)].filter(Boolean).join("\n\n");
}

export function jsonReport(last: Snapshot, { stats, warnings }: Outcome, probes: readonly ProbeHistory[]): string {
  const fields = last.fields.map((name) => {
    const field = last.field(name);
    return {
      name,
      error: field.error,
      integral: field.integral(),
      melted: field.melted() || undefined,
      heatFlow: Object.fromEntries(heatFlows(field)),
    };
  });
  return toJsonText({ time: last.time, stats, warnings, error: last.error, probes, fields });
}
