import type { Outcome } from "../run/reports.js";
import type { Snapshot } from "../run/types.js";
import { extent } from "../scheme/weights.js";
import { brief } from "../wording.js";
import { labelled, table } from "./table.js";

export interface ProbeHistory {
  readonly at: readonly number[];
  readonly times: number[];
  readonly values: number[];
}

/** Six digits, and more when the values differ only beyond them. */
function formatterFor(low: number, high: number): (value: number) => string {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const shared = high - low > 1e-13 * size ? Math.floor(Math.log10(size / (high - low))) : 0;
  return (value) => value.toPrecision(Math.min(15, 6 + Math.max(0, shared)));
}

const timeText = (time: number) => (time < Infinity ? brief(time, 15) : "steady");

function probeTable(probes: readonly ProbeHistory[], format: (value: number) => string): string {
  const header = ["t", ...probes.map(({ at }) => `u(${at.map((coordinate) => brief(coordinate, 8)).join(", ")})`)];
  const rows = probes[0].times.map((time, i) => [timeText(time), ...probes.map(({ values }) => format(values[i]))]);
  return table([header, ...rows]);
}

export function textReport(solution: Snapshot & Outcome, probes: readonly ProbeHistory[]): string {
  const { time, stats, error, values } = solution;
  const [low, high] = extent(values);
  const format = formatterFor(low, high);
  const lines: [string, string][] = [];
  if (probes.length === 0) {
    lines.push(
      ["time", timeText(time)],
      ["cells", `${stats.cells.join(" × ")} (${stats.points} points)`],
      ["steps", `${stats.steps} (${stats.integrator})`],
      ["min", format(low)],
      ["max", format(high)],
      ["integral", format(solution.integral())],
    );
  }
  if (stats.estimatedError !== undefined) {
    lines.push([
      "estimate",
      `error of about ${brief(stats.estimatedError, 2)} or less, on ${stats.cells.join(" × ")} cells`,
    ]);
  }
  if (error) lines.push(["error", `${error.l2.toExponential(3)} (l2), ${error.max.toExponential(3)} (max)`]);
  return [probes.length > 0 ? probeTable(probes, format) : "", labelled(lines)].filter(Boolean).join("\n\n");
}

export function jsonReport(
  { time, stats, warnings, error }: Snapshot & Outcome,
  probes: readonly ProbeHistory[],
): string {
  return JSON.stringify({ time, stats, warnings, error, probes }, (_, value) =>
    value === Infinity ? "steady" : value,
  );
}
