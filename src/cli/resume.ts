import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { ProblemError } from "../errors.js";
import { readBytes } from "../io/files.js";
import { readProblemFile } from "../io/problem-file.js";
import { loadReferences } from "../io/references.js";
import { checkProblem } from "../problem/check.js";
import type { Model } from "../problem/model.js";
import { type Checkpoint, decodeCheckpoint } from "../run/checkpoint.js";
import { restoredModel } from "../run/restore.js";
import { applyOverride } from "./overrides.js";

type Tree = Record<string, unknown>;

export function problemFrom(file: string, set: readonly string[]): Tree {
  return loadReferences(set.reduce(applyOverride, readProblemFile(file)), dirname(file));
}

const sameData = (a: unknown, b: unknown) => {
  const text = (data: unknown) =>
    JSON.stringify(data, (_, value) => (ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value));
  return text(a) === text(b);
};

/** The model to run, and the checkpoint to go on from. Only the time may differ from the checkpoint's own problem. */
export function modelToRun(
  file: string | undefined,
  flags: { set?: string[]; resume?: string; checkpoint?: string },
): { model: Model; from?: Checkpoint } {
  const { set = [], resume, checkpoint } = flags;
  // A job that is queued again runs the same line, whether or not it got as far as a checkpoint.
  const firstTime = resume !== undefined && resume === checkpoint && file !== undefined && !existsSync(resume);
  if (resume === undefined || firstTime) {
    if (file === undefined) throw new ProblemError("", "name a problem file, or a checkpoint with --resume.");
    return { model: checkProblem(problemFrom(file, set)) };
  }
  const stored = decodeCheckpoint(readBytes(resume, "--resume", Infinity));
  const before = restoredModel(stored);
  const now = checkProblem(
    file === undefined ? set.reduce(applyOverride, stored.problem as Tree) : problemFrom(file, set),
  );
  const [was, is] = [before.problem, now.problem] as Tree[];
  const changed = Object.keys({ ...was, ...is }).filter((key) => key !== "$schema" && !sameData(was[key], is[key]));
  const fault = now.time.start === before.time.start ? changed.find((key) => key !== "time") : "time.start";
  if (fault)
    throw new ProblemError(
      fault,
      `differs from the problem in ${resume}. Resume with the same problem, or start afresh.`,
    );
  const { state } = stored;
  if (state && (now.time.steady || now.time.end < state.time))
    throw new ProblemError("time", `ends before ${resume} does, at t = ${state.time}.`);
  // A longer run has other steps, so what the integrator had planned no longer holds.
  const from =
    changed.length > 0 ? { ...stored, problem: now.problem, state: state && { ...state, memo: undefined } } : stored;
  return { model: restoredModel(from), from };
}
