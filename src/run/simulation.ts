import { ProblemError, SolveError } from "../errors.js";
import { finish } from "../numerics/task.js";
import { checkProblem } from "../problem/check.js";
import { demandTimes } from "../problem/fields.js";
import type { Model } from "../problem/model.js";
import { noteWarnings } from "../problem/table-notes.js";
import type { Problem } from "../problem/types.js";
import { messagesOf } from "../warnings.js";
import { describe } from "../wording.js";
import { refine } from "./accuracy/refine.js";
import { decodeCheckpoint, encodeCheckpoint } from "./checkpoint.js";
import { gridJob } from "./job.js";
import type { RunState } from "./reports.js";
import { restoredModel } from "./restore.js";
import { Run } from "./run.js";
import { makeSnapshot, stoppedBy } from "./snapshot.js";
import type { Simulation } from "./types.js";

/** Sets a problem up, to be advanced by hand. Call `dispose()` when done. */
export function createSimulation<Name extends string = "u">(problem: Problem<Name>): Simulation {
  return simulate(checkProblem(problem));
}

/** Goes on from a checkpoint. If the problem held functions, pass it again, or just the keys that held them. */
export function restoreSimulation<Name extends string = string>(
  bytes: Uint8Array | ArrayBuffer,
  functions?: Partial<Problem<Name>>,
): Simulation {
  const checkpoint = decodeCheckpoint(bytes);
  return simulate(restoredModel(checkpoint, functions), checkpoint.state);
}

function simulate(model: Model, from?: RunState): Simulation {
  if (model.time.steady) throw new ProblemError("time", "a steady state has no time to advance. Use solve.");
  const refined = model.accuracy === undefined ? undefined : finish(refine(model, model.accuracy, gridJob));
  const run = new Run(refined?.model ?? model);
  try {
    if (from) finish(run.restore(from));
  } catch (error) {
    run.release();
    throw error;
  }
  const views = run.views();
  let state: "idle" | "advancing" | "disposed" = "idle";
  const demandIdle = () => {
    if (state === "disposed") throw new SolveError("this simulation has been disposed. Create another.");
    if (state === "advancing") throw new SolveError("a simulation cannot be used from inside its own functions.");
  };

  return {
    get time() {
      return run.loop.time;
    },
    get stopped() {
      return stoppedBy(run.halt);
    },
    get stats() {
      return { ...refined?.outcome.stats, ...run.stats };
    },
    get warnings() {
      return [...new Set([...(refined?.outcome.warnings ?? []), ...messagesOf(run.warnings)])];
    },
    advanceTo(time) {
      demandIdle();
      const now = run.loop.time;
      if (!Number.isFinite(time) || time < now) {
        throw new ProblemError(
          "time",
          `cannot advance to ${describe(time)}. Give a finite time, no earlier than ${now}.`,
        );
      }
      demandTimes(model.fields, now, time);
      noteWarnings(model.notes, now, time);
      state = "advancing";
      try {
        finish(run.advance(time));
      } finally {
        state = "idle";
      }
    },
    snapshot() {
      demandIdle();
      return makeSnapshot(run.frame(), views);
    },
    checkpoint() {
      demandIdle();
      return encodeCheckpoint({ problem: model.problem, state: run.save() });
    },
    dispose() {
      if (state === "disposed") return;
      demandIdle();
      state = "disposed";
      run.release();
    },
  };
}
