import type { WallMiss } from "../equation/checks/wall-layers.js";
import type { Layout } from "../problem/model.js";
import type { Saved } from "../time/memo.js";
import type { StoredWarning, Warning } from "../warnings.js";
import type { Progress, Snapshot, Stats, Stopped } from "./types.js";

export interface FieldFrame extends Pick<Snapshot, "raw" | "values" | "error"> {
  /** For a field that melts, the share that is liquid at each point. */
  readonly liquid?: Float64Array;
  /** Where conduction changes, each heat flow in the order of `flowNames`: only the solver can close those walls. */
  readonly flows?: readonly number[];
  /** In a curved body: g at each crossing, and the totals, whose weights only the solver has. */
  readonly curved?: {
    readonly walls: Float64Array;
    readonly integral: number;
    readonly energy: number;
    /** For each part. */
    readonly shares: readonly { integral: number; volume: number }[];
  };
}

export interface Halt extends Stopped {
  /** How quickly the watched value was changing. */
  readonly rate: number;
}

/** What a watch over the `stop` conditions needs to go on. */
export interface WatchMemo {
  /** For each condition at the last look: how far short of its level it was, and how quickly that changed. */
  gaps: number[];
  slopes: number[];
  /** Whether it has been clearly short of its level, so that reaching that is a crossing. */
  armed: boolean[];
  /** Until the next look. */
  interval: number;
  /** When the data last jumped or bent. */
  stirred: number;
  halt?: Halt;
}

/** What one field gains per unit time besides the heat conducted in, and what it then stores. */
export interface Gains {
  readonly sources: number;
  readonly carried: number;
  readonly stored: number;
  /** The same three, with what is gained in one place and lost in another all counted as positive. */
  readonly gross: number;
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
  /** If a condition has just stopped the run. */
  readonly halt?: Halt;
}

/** Enough to go on from. */
export interface RunState extends Saved {
  readonly cells: readonly number[];
  /** Of a body. It is stored, as a later release may plan another. */
  readonly layout?: Layout;
  readonly warnings: StoredWarning[];
  readonly watch?: WatchMemo;
}

/** What the command asks of a job besides its snapshots. */
export interface Saving {
  readonly from?: RunState;
  /** While its one entry is set, the job reports its state at the next chance. It also does so at its end. */
  readonly request?: Int32Array;
  /** Whether its outcome is to have the `gains` at its end. */
  readonly balances?: boolean;
}

/** What a job reports as it goes. Between any two reports it can be paused or dropped. */
export type Report = { readonly progress: Progress } | { readonly frame: Frame } | { readonly state: RunState };

export interface Outcome {
  readonly stats: Stats;
  readonly warnings: string[];
  /** For each field that has a stored heat. */
  readonly gains?: readonly (Gains | undefined)[];
}

/** The outcome on one grid, with what a search for accuracy needs to know of it. */
export interface GridOutcome extends Omit<Outcome, "warnings"> {
  readonly warnings: Warning[];
  readonly hasRoughData: boolean;
}

export type Job<Result = Outcome> = Generator<Report, Result>;
