import type { Slab } from "../engine/partition.js";
import type { Summons } from "../engine/team.js";
import type { Model } from "../problem/model.js";
import { readShape } from "../problem/shape.js";
import type { Outcome, Report, Saving } from "../run/reports.js";
import { availableWorkers, PooledWorker } from "./pool.js";
import { type AsyncOptions, optionsSchema, runInSlices } from "./solve-async.js";

/**
 * Runs a job on this thread, which is the one that may call MPI, with workers as its helpers. Other ranks may share
 * the machine, so it takes only the threads that it is told to.
 */
export async function leadHere(
  model: Model,
  listen: (report: Report) => void,
  options: AsyncOptions,
  saving: Saving,
  slab: Slab | undefined,
): Promise<Outcome> {
  const { threads = 1, signal } = readShape(optionsSchema, options);
  const crew: PooledWorker[] = [];
  // A helper that does not start is done without, as the result is the same.
  const client = { onMessage() {}, onFailure() {} };
  const recruit = (summons: Summons, helpers: number) => {
    for (let i = 0; i < helpers; i++) crew[crew.push(PooledWorker.hire(client)) - 1].post({ kind: "help", summons });
  };
  const team = { threads: Math.min(threads, 1 + availableWorkers()), insist: true, recruit };
  try {
    return (await runInSlices(model, listen, signal, saving, Infinity, team, slab)) as Outcome;
  } finally {
    for (const worker of crew) worker.terminate();
  }
}
