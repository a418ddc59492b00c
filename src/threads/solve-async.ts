import * as z from "zod/mini";
import { GUARDED_BYTES } from "../engine/memory.js";
import type { Slab } from "../engine/partition.js";
import type { TeamPolicy } from "../engine/team.js";
import { MOST_THREADS } from "../engine/team.js";
import { checkProblem } from "../problem/check.js";
import { countPoints, type Model } from "../problem/model.js";
import { expecting, object, readShape } from "../problem/shape.js";
import type { Problem } from "../problem/types.js";
import { collector } from "../run/collector.js";
import { runWaiting } from "../run/job.js";
import type { Outcome, Report, Saving } from "../run/reports.js";
import { solveOptionKeys } from "../run/solve.js";
import type { Solution, SolveOptions } from "../run/types.js";
import { freeAddressSpace } from "../system.js";
import { delegate } from "./delegate.js";
import { canShareMemory, countCores, nextTask } from "./platform.js";
import { availableWorkers } from "./pool.js";

/** `AbortSignal`, named so that a project with neither the DOM's types nor Node's still compiles. */
type Signal = typeof globalThis extends { AbortSignal: { prototype: infer Instance } } ? Instance : never;

export interface AsyncOptions extends SolveOptions {
  /** By default, as many as pay. The result has the same bits with any number. */
  threads?: number;
  /** Stops the run; the promise then rejects with the signal's reason. */
  signal?: Signal;
}

const aCount = expecting(`a whole number from 1 to ${MOST_THREADS}`);
/** @internal */
export const optionsSchema = object({
  ...solveOptionKeys,
  threads: z.optional(z.int(aCount).check(z.gte(1, aCount), z.lte(MOST_THREADS, aCount))),
  signal: z.optional(z.custom<AbortSignal>((given) => given instanceof AbortSignal, expecting("an AbortSignal"))),
});

/** A grid this small is set up and stepped in pieces short enough to share the caller's thread. */
const SMALL_POINTS = 1 << 13;
/** If it is not done by then, it starts again on a worker. */
const TRIAL_MILLISECONDS = 100;
const SLICE_MILLISECONDS = 8;

class TrialOver extends Error {}

/**
 * On the caller's thread, in slices. Undefined if it takes longer than `patience`.
 * @internal
 */
export async function runInSlices(
  model: Model,
  listen: (report: Report) => void,
  signal?: AbortSignal,
  saving?: Saving,
  patience = Infinity,
  team?: TeamPolicy,
  slab?: Slab,
) {
  await nextTask();
  signal?.throwIfAborted();
  const began = performance.now();
  let resumed = began;
  const pause = async () => {
    await nextTask();
    signal?.throwIfAborted();
    resumed = performance.now();
    if (resumed - began > patience) throw new TrialOver();
  };
  try {
    return await runWaiting(
      model,
      (report) => {
        listen(report);
        signal?.throwIfAborted();
        return performance.now() - resumed > SLICE_MILLISECONDS ? pause() : undefined;
      },
      team,
      saving,
      slab,
    );
  } catch (error) {
    if (error instanceof TrialOver) return undefined;
    throw error;
  }
}

/**
 * Runs a job without blocking the caller, on workers where it can and where they pay.
 * @internal
 */
export async function runAsync(
  model: Model,
  listen: (report: Report) => void,
  options: AsyncOptions,
  saving?: Saving,
): Promise<Outcome> {
  const { threads, signal } = readShape(optionsSchema, options);
  signal?.throwIfAborted();
  const { problem, portable } = model;
  let outcome: Outcome | undefined;
  if (
    portable &&
    !saving?.request &&
    !saving?.from &&
    threads === undefined &&
    countPoints(model.cells) <= SMALL_POINTS &&
    // The trial's memory must leave room for the worker's.
    freeAddressSpace() > 2.5 * GUARDED_BYTES
  ) {
    const held: Report[] = [];
    const release = () => {
      for (const report of held) listen(report);
    };
    outcome = await runInSlices(model, (report) => held.push(report), signal, saving, TRIAL_MILLISECONDS).catch(
      (error) => {
        release();
        throw error;
      },
    );
    if (outcome) release();
  }
  const workers = portable && !outcome ? availableWorkers() : 0;
  if (workers > 0) {
    signal?.throwIfAborted();
    const most = canShareMemory ? Math.min(threads ?? countCores(), MOST_THREADS, workers) : 1;
    outcome = await delegate({ problem, saving, threads: most, insist: threads !== undefined, signal, listen });
  }
  outcome ??= (await runInSlices(model, listen, signal, saving)) as Outcome;
  signal?.throwIfAborted();
  return outcome;
}

/** Like `solve`, but it leaves the event loop free, and uses more cores where that pays. */
export async function solveAsync<Name extends string = "u">(
  problem: Problem<Name>,
  options: AsyncOptions = {},
): Promise<Solution> {
  const model = checkProblem(problem);
  const { listen, solution, fail } = collector(model, { ...options });
  return solution(await runAsync(model, listen, options).catch(fail));
}
