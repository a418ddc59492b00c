import type { WallMiss } from "../equation/checks/wall-layers.js";
import type { Layout } from "../problem/model.js";
import type { Saved } from "../time/memo.js";
import type { StoredWarning, Warning } from "../warnings.js";
import type { Progress, Snapshot, Stats } from "./types.js";

export interface FieldFrame extends Pick<Snapshot, "raw" | "values" | "error"> {
  /** For a field that melts, the share that is liquid at each point. */
  readonly liquid?: Float64Array;
  /** Where conduction changes, each heat flow in the order of `flowNames`: only the solver can close those walls. */
  readonly flows?: readonly number[];
  /** In a curved body: g at each crossing, and the totals, whose weights only the solver has. */
  readonly curved?: { readonly walls: Float64Array; readonly integral: number; readonly energy: number };
}

/** The data of a snapshot, without its methods. */
export interface Frame {
  readonly time: number;
  readonly cells: readonly number[];
  readonly layout: Layout | undefined;
  readonly fields: readonly FieldFrame[];
  /** With `accuracy`: for each field, how far its walls may be off. */
  readonly walls?: readonly (readonly WallMiss[])[];
  /** The same, of its melting fronts. */
  readonly fronts?: readonly number[];
}

/** Enough to go on from. */
export interface RunState extends Saved {
  readonly cells: readonly number[];
  /** Of a body. It is stored, as a later release may plan another. */
  readonly layout?: Layout;
  readonly warnings: StoredWarning[];
}

/** How a job takes part in checkpoints. */
export interface Saving {
  readonly from?: RunState;
  /** While its one entry is set, the job reports its state at the next chance. It also does so at its end. */
  readonly request?: Int32Array;
}

/** What a job reports as it goes. Between any two reports it can be paused or dropped. */
export type Report = { readonly progress: Progress } | { readonly frame: Frame } | { readonly state: RunState };

export interface Outcome {
  readonly stats: Stats;
  readonly warnings: string[];
}

/** The outcome on one grid, with what a search for accuracy needs to know of it. */
export interface GridOutcome {
  readonly stats: Stats;
  readonly warnings: Warning[];
  readonly hasRoughData: boolean;
}

export type Job<Result = Outcome> = Generator<Report, Result>;
