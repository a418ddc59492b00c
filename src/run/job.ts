import type { TeamPolicy } from "../engine/team.js";
import { sampleInput } from "../problem/datum.js";
import { countPoints, type Model } from "../problem/model.js";
import { latticeOf } from "../scheme/grid.js";
import { Run } from "./run.js";
import type { Frame } from "./snapshot.js";
import type { Progress, Stats } from "./types.js";

/** What a job reports as it goes. Between any two reports it can be paused or dropped. */
export type Report = { readonly progress: Progress } | { readonly frame: Frame };

export interface Outcome {
  readonly stats: Stats;
  readonly warnings: string[];
}

/** A whole run, from the start through every output. Whoever drives it decides when and where it runs. */
export function* job(model: Model, team?: TeamPolicy): Generator<Report, Outcome> {
  const run = new Run(model, team);
  try {
    const { start, end, outputs } = model.time;
    const { integrator, system } = run;
    // A fault in `exact` should not wait for the end of a long run to show.
    if (model.field.exact)
      sampleInput(model.field.exact, latticeOf(system.grid), end, new Float64Array(countPoints(model.cells)));
    const progress = () => ({
      progress: { time: integrator.time, fraction: end > start ? (integrator.time - start) / (end - start) : 1 },
    });
    yield progress();
    for (const time of outputs) {
      for (const _pause of integrator.advance(time)) yield progress();
      yield { frame: run.frame() };
    }
    return { stats: run.stats, warnings: run.warnings };
  } finally {
    run.release();
  }
}

/** Takes a job's reports. A promise holds the job back until it settles. */
export type Listener = (report: Report) => void | Promise<void>;

/** Drives a job to its end without a pause. */
export function runNow(model: Model, listen: (report: Report) => void): Outcome {
  const running = job(model);
  for (;;) {
    const step = running.next();
    if (step.done) return step.value;
    try {
      listen(step.value);
    } catch (error) {
      running.throw(error);
    }
  }
}

/** Drives a job to its end, waiting whenever the listener asks. */
export async function runWaiting(model: Model, listen: Listener, team?: TeamPolicy): Promise<Outcome> {
  const running = job(model, team);
  for (;;) {
    const step = running.next();
    if (step.done) return step.value;
    try {
      const waiting = listen(step.value);
      if (waiting) await waiting;
    } catch (error) {
      running.throw(error);
    }
  }
}
