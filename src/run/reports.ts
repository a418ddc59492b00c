import type { Progress, Snapshot, Stats } from "./types.js";

export type FieldFrame = Pick<Snapshot, "raw" | "values" | "error">;

/** The data of a snapshot, without its methods. */
export interface Frame {
  readonly time: number;
  readonly cells: readonly number[];
  readonly fields: readonly FieldFrame[];
}

/** What a job reports as it goes. Between any two reports it can be paused or dropped. */
export type Report = { readonly progress: Progress } | { readonly frame: Frame };

export interface Outcome {
  readonly stats: Stats;
  readonly warnings: string[];
}

export type Job<Result = Outcome> = Generator<Report, Result>;
