import { keepProfile } from "../io/outputs.js";
import type { Profile } from "../plot/profiles.js";
import type { Model } from "../problem/model.js";
import type { Checkpoint } from "../run/checkpoint.js";
import { flowNames } from "../run/heat-flow.js";
import { emptyHistories, type FlowHistory, type History, type ProbeHistory, recordHistories } from "../run/probes.js";
import type { Snapshot } from "../run/types.js";
import type { Venue } from "./venue.js";

/** What the command keeps of the snapshots that have passed. It goes into checkpoints. */
export interface Notes {
  readonly probes: ProbeHistory[];
  /** Empty unless they are to be written. */
  readonly flows: FlowHistory[];
  /** The largest magnitude of each field, which tells what in its probes is rounding. */
  readonly sizes: ProbeHistory[];
  readonly profiles: Profile[];
}

/** The run reports again from the checkpoint's time on, so only what came before is kept. */
export function notesFrom(model: Model, from: Checkpoint | undefined, keepsFlows: boolean): Notes {
  const stored = (from?.notes ?? {}) as Partial<Notes>;
  const before = (time: number) => time < (from?.state?.time ?? -Infinity);
  const names = { fields: model.fields.map(({ name }) => name), axisNames: model.axes, units: model.units };
  const kept = <Kind extends History>(histories: Kind[] = [], subjects: readonly (readonly number[] | string)[]) =>
    histories.length === 0
      ? emptyHistories<Kind>(names, subjects)
      : histories.map((history) => ({
          ...history,
          times: history.times.filter(before),
          values: history.values.filter((_, i) => before(history.times[i])),
        }));
  return {
    probes: kept(stored.probes, model.probes),
    flows: stored.flows?.length
      ? kept(stored.flows, [])
      : model.fields.flatMap((field) =>
          keepsFlows
            ? emptyHistories<FlowHistory>({ ...names, fields: [field.name] }, flowNames(model.axes, field))
            : [],
        ),
    sizes: kept(stored.sizes, model.probes.length > 0 ? [[]] : []),
    profiles: stored.profiles?.filter(({ time }) => before(time)) ?? [],
  };
}

export function takeNotes(
  { probes, flows, sizes, profiles }: Notes,
  snapshot: Snapshot,
  model: Model,
  venue: Venue,
): void {
  recordHistories([...probes, ...flows], snapshot);
  for (const { field, times, values } of sizes) {
    const [low, high] = venue.rangeOf(snapshot.field(field));
    times.push(snapshot.time);
    values.push(Math.max(-low, high));
  }
  keepProfile(profiles, snapshot, model.time.outputs);
}
