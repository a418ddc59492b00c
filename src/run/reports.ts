import type { Frame } from "./snapshot.js";
import type { Progress, Stats } from "./types.js";

/** What a job reports as it goes. Between any two reports it can be paused or dropped. */
export type Report = { readonly progress: Progress } | { readonly frame: Frame };

export interface Outcome {
  readonly stats: Stats;
  readonly warnings: string[];
}

export type Job<Result = Outcome> = Generator<Report, Result>;
