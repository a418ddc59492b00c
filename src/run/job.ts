import type { Slab } from "../engine/partition.js";
import { SERIAL } from "../engine/partition.js";
import type { TeamPolicy } from "../engine/team.js";
import { AT_REST, finish } from "../numerics/task.js";
import type { Model } from "../problem/model.js";
import { messagesOf } from "../warnings.js";
import { refine } from "./accuracy/refine.js";
import { gainsAtEnd } from "./gains.js";
import type { GridOutcome, Job, Outcome, Report, Saving } from "./reports.js";
import { Run } from "./run.js";

/** Only the command asks for more than snapshots. The library's build puts `undefined` for each call of this, and so sheds that code. */
const askedOf = (saving: Saving | undefined) => saving;

/** One grid, from the start through every output. */
export function* gridJob(model: Model, team?: TeamPolicy, saving?: Saving, slab?: Slab): Job<GridOutcome> {
  const asked = askedOf(saving);
  const run = new Run(model, team, slab);
  try {
    const { start, end, outputs } = model.time;
    const { loop } = run;
    // A fault in `exact` should not wait for the end of a long run to show.
    for (const observer of run.observers) observer.exactAt(end);
    const progress = ({ time } = loop) => ({
      progress: { time, fraction: time < end && !run.halt ? (time - start) / (end - start) : 1 },
    });
    if (asked?.from) finish(run.restore(asked.from));
    yield progress();
    for (const time of outputs.filter((output) => output >= loop.time)) {
      for (const pause of run.halt ? [] : run.advance(time)) {
        yield progress();
        if (
          pause === AT_REST &&
          end < Infinity &&
          asked?.request &&
          (slab ?? SERIAL).max(Atomics.exchange(asked.request, 0, 0))
        )
          yield { state: run.save() };
      }
      if (run.halt) yield progress();
      yield { frame: run.frame() };
      if (run.halt) break;
    }
    if (asked?.request && end < Infinity) yield { state: run.save() };
    const { stats, warnings, hasRoughData, watch } = run;
    if (watch && !run.halt) warnings.push({ kind: "assumed", subject: "stop", message: watch.whyNoStop });
    return { stats, warnings, hasRoughData, gains: asked?.balances ? gainsAtEnd(loop) : undefined };
  } finally {
    run.release();
  }
}

/** A whole solve. Whoever drives it decides when and where it runs. */
function* job(model: Model, team?: TeamPolicy, saving?: Saving, slab?: Slab): Job {
  if (model.accuracy === undefined) {
    const { stats, warnings, gains } = yield* gridJob(model, team, saving, slab);
    return { stats, warnings: messagesOf(warnings), gains };
  }
  const { frames, outcome } = yield* refine(model, model.accuracy, (level) =>
    gridJob(level, team, { balances: saving?.balances }),
  );
  yield { progress: { time: frames[frames.length - 1].time, fraction: 1 } };
  for (const frame of frames) yield { frame: { ...frame, walls: undefined, fronts: undefined } };
  return outcome;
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
export async function runWaiting(
  model: Model,
  listen: Listener,
  team?: TeamPolicy,
  saving?: Saving,
  slab?: Slab,
): Promise<Outcome> {
  const running = job(model, team, saving, slab);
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
