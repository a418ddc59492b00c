import { existsSync } from "node:fs";
import { dirname } from "node:path";
import { ProblemError } from "../errors.js";
import { readProblemFile } from "../io/problem-file.js";
import { type Input, loadReferences } from "../io/references.js";
import { isArray } from "../problem/arrays.js";
import { checkProblem } from "../problem/check.js";
import { restoredModel } from "../run/restore.js";
import { applyOverride } from "./overrides.js";
import type { Errand, Venue } from "./venue.js";

type Tree = Record<string, unknown>;

export function problemFrom(file: string, set: readonly string[], inputs: Input[]): Tree {
  return loadReferences(set.reduce(applyOverride, readProblemFile(file)), dirname(file), inputs);
}

/** A table's notes are about its file, and change no number. */
function sameData(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return a === b;
  if (isArray(a) || isArray(b)) {
    if (!isArray(a) || !isArray(b) || a.length !== b.length) return false;
    for (let i = 0; i < a.length; i++) if (!sameData(a[i], b[i])) return false;
    return true;
  }
  const [first, second] = [a, b].map((tree) =>
    Object.entries(tree).filter(([key, value]) => value !== undefined && !(key === "notes" && "values" in tree)),
  );
  return sameData(first, second);
}

/** The model to run, and the checkpoint to go on from. Only the time may differ from the checkpoint's own problem. */
export function modelToRun(
  file: string | undefined,
  flags: { set?: string[]; resume?: string; checkpoint?: string },
  inputs: Input[],
  venue: Venue,
): Errand {
  const { set = [], resume, checkpoint } = flags;
  // A job that is queued again runs the same line, whether or not it got as far as a checkpoint.
  const firstTime =
    resume !== undefined && resume === checkpoint && file !== undefined && !venue.anywhere(existsSync(resume));
  if (resume === undefined || firstTime) {
    if (file === undefined) throw new ProblemError("", "name a problem file, or a checkpoint with --resume.");
    return { model: checkProblem(problemFrom(file, set, inputs)) };
  }
  const stored = venue.readCheckpoint(resume);
  const before = restoredModel(stored);
  const now = checkProblem(
    file === undefined ? set.reduce(applyOverride, stored.problem as Tree) : problemFrom(file, set, inputs),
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
