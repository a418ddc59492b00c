import { ProblemError } from "../errors.js";
import type { Snapshot } from "./types.js";

/** One field's values at one point, over time. */
export interface ProbeHistory {
  readonly at: readonly number[];
  /** Present if they are not x, y and z. */
  readonly axisNames?: readonly string[];
  readonly field: string;
  readonly times: number[];
  readonly values: number[];
}

export function emptyHistories(
  fields: readonly string[],
  points: readonly (readonly number[])[],
  axisNames: readonly string[] = [],
): ProbeHistory[] {
  const named = axisNames[0] === "r" && { axisNames };
  return fields.flatMap((field) => points.map((at) => ({ at, ...named, field, times: [], values: [] })));
}

export function recordProbes(histories: readonly ProbeHistory[], snapshot: Snapshot): void {
  for (const { at, field, times, values } of histories) {
    times.push(snapshot.time);
    values.push(snapshot.field(field).at(at[0], at[1], at[2]));
  }
}

/** Every field's history at each of some points, over a solution's snapshots. */
export function probe(
  { snapshots }: { readonly snapshots: readonly Snapshot[] },
  points: readonly (number | readonly number[])[],
): ProbeHistory[] {
  if (!Array.isArray(points) || points.length === 0)
    throw new ProblemError("points", "expected a list of points, such as [[0.5, 0.5]].");
  const histories = emptyHistories(
    snapshots[0]?.fields ?? [],
    points.map((point) => [point].flat()),
    snapshots[0]?.axisNames,
  );
  for (const snapshot of snapshots) recordProbes(histories, snapshot);
  return histories;
}
