import { ProblemError } from "../errors.js";
import type { Units } from "../problem/types.js";
import type { Snapshot } from "./types.js";

interface Readings {
  readonly field: string;
  /** Present if the problem states any. */
  readonly units?: Units;
  readonly times: number[];
  readonly values: number[];
}

/** One field's values at one point, over time. */
export interface ProbeHistory extends Readings {
  readonly at: readonly number[];
  /** Present if they are not x, y and z. */
  readonly axisNames?: readonly string[];
}

/** The heat that flows in through one surface, or into one region, over time. */
export interface FlowHistory extends Readings {
  /** A name that `heatFlow` takes. */
  readonly through: string;
}

export type History = ProbeHistory | FlowHistory;

/** A history for each field at each point, or through each name. */
export function emptyHistories<Kind extends History>(
  { fields, axisNames, units }: Pick<Snapshot, "fields" | "axisNames" | "units">,
  subjects: readonly (readonly number[] | string)[],
): Kind[] {
  const named = axisNames[0] === "r" && { axisNames };
  const stated = (units.time ?? units.temperature) && { units };
  const empty = (field: string, subject: readonly number[] | string): History => ({
    ...(typeof subject === "string" ? { through: subject } : { at: subject, ...named }),
    field,
    ...stated,
    times: [],
    values: [],
  });
  return fields.flatMap((field) => subjects.map((subject) => empty(field, subject) as Kind));
}

export function recordHistories(histories: readonly History[], snapshot: Snapshot): void {
  for (const history of histories) {
    const field = snapshot.field(history.field);
    history.values.push(
      "at" in history ? field.at(history.at[0], history.at[1], history.at[2]) : field.heatFlow(history.through),
    );
    history.times.push(snapshot.time);
  }
}

type Snapshots = { readonly snapshots: readonly Snapshot[] };

function historiesOf<Kind extends History>({ snapshots }: Snapshots, subjects: readonly (number[] | string)[]): Kind[] {
  const histories = snapshots[0] ? emptyHistories<Kind>(snapshots[0], subjects) : [];
  for (const snapshot of snapshots) recordHistories(histories, snapshot);
  return histories;
}

/** Every field's history at each of some points, over a solution's snapshots. */
export function probe(solution: Snapshots, points: readonly (number | readonly number[])[]): ProbeHistory[] {
  if (!Array.isArray(points) || points.length === 0)
    throw new ProblemError("points", "expected a list of points, such as [[0.5, 0.5]].");
  return historiesOf(
    solution,
    points.map((point) => [point].flat()),
  );
}

/** Every field's `heatFlow` under each of some names, or of all, over a solution's snapshots. */
export function heatFlowHistory(solution: Snapshots, given?: readonly string[]): FlowHistory[] {
  const [first] = solution.snapshots;
  // A patch may be one field's alone.
  const names =
    given ??
    (first?.flowNames ?? []).filter((name) =>
      first.fields.every((field) => first.field(field).flowNames.includes(name)),
    );
  if (!Array.isArray(names)) throw new ProblemError("names", 'expected a list of names, such as ["x-"].');
  return historiesOf(solution, names.map(String));
}
