import * as z from "zod/mini";
import { ProblemError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { checkProblem } from "../problem/check.js";
import { sampleInput } from "../problem/datum.js";
import { countPoints, type Model } from "../problem/model.js";
import { expecting, object, readShape } from "../problem/shape.js";
import type { Problem } from "../problem/types.js";
import { latticeOf } from "../scheme/grid.js";
import { finish } from "../time/integrator.js";
import type { System } from "../time/system.js";
import { brief } from "../wording.js";
import { Run } from "./run.js";
import { makeSnapshot } from "./snapshot.js";
import type { Solution, SolveOptions } from "./types.js";

const optionsSchema = object({
  onProgress: z.optional(
    z.custom<SolveOptions["onProgress"]>((given) => typeof given === "function", expecting("a function")),
  ),
});

function refuseTooManySnapshots({ cells, time }: Model): void {
  const bytes = time.outputs.length * 16 * countPoints(cells);
  if (time.outputs.length === 1 || bytes <= LIMITS.snapshotBytes) return;
  const reason = `${time.outputs.length} snapshots need ${brief(bytes / 2 ** 30)} GiB of memory; the limit is ${LIMITS.snapshotBytes / 2 ** 30} GiB.`;
  throw new ProblemError(
    "time",
    `${reason} Ask for fewer, use fewer cells, or take them one by one from createSimulation.`,
  );
}

/** A fault in `exact` should not wait for the end of a long run to show. */
function tryExact({ model, grid }: System): void {
  const { exact } = model.field;
  if (exact) sampleInput(exact, latticeOf(grid), model.time.end, new Float64Array(countPoints(model.cells)));
}

/** Solves a problem. Throws `ProblemError` for bad input, and `SolveError` if the run fails. */
export function solve(problem: Problem, options: SolveOptions = {}): Solution {
  return solveModel(checkProblem(problem), readShape(optionsSchema, options).onProgress);
}

export function solveModel(model: Model, onProgress?: SolveOptions["onProgress"]): Solution {
  refuseTooManySnapshots(model);
  const run = new Run(model);
  try {
    tryExact(run.system);
    const { start, end, outputs } = model.time;
    const { integrator } = run;
    const report = () =>
      onProgress?.({ time: integrator.time, fraction: end > start ? (integrator.time - start) / (end - start) : 1 });
    report();
    const snapshots = outputs.map((time) => {
      finish(integrator.advance(time), report);
      return makeSnapshot(run.frame(), run.system.grid, model.method.c);
    });
    return { ...snapshots[snapshots.length - 1], snapshots, stats: run.stats, warnings: run.warnings };
  } finally {
    run.release();
  }
}
