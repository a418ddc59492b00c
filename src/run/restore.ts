import { ProblemError } from "../errors.js";
import { conductsNonlinearly } from "../problem/changing/model.js";
import { checkProblem } from "../problem/check.js";
import type { Layout } from "../problem/model.js";
import { cellsOf, countPoints, type Model } from "../problem/model.js";
import { type Checkpoint, FUNCTION, refuseCheckpoint } from "./checkpoint.js";

type Tree = Record<string, unknown>;

/** Puts the caller's functions back where the stored problem had them. */
function withFunctions(stored: unknown, given: unknown, path: string, mayDropStart: boolean): unknown {
  if (stored === FUNCTION) {
    if (typeof given === "function") return given;
    // The start has done its work.
    if (mayDropStart && /(^|\.)initial$/.test(path)) return 0;
    throw new ProblemError(
      path,
      "was a function, which a checkpoint cannot hold. Pass it again: restoreSimulation(bytes, problem).",
    );
  }
  if (typeof stored !== "object" || stored === null || ArrayBuffer.isView(stored)) return stored;
  const child = (key: string | number, below: string) =>
    withFunctions((stored as Tree)[key], (given as Tree | undefined)?.[key], below, mayDropStart);
  if (Array.isArray(stored))
    return stored.map((entry, i) => (typeof entry === "number" ? entry : child(i, `${path}[${i}]`)));
  return Object.fromEntries(Object.keys(stored).map((key) => [key, child(key, path ? `${path}.${key}` : key)]));
}

/** Whether a stored layout has these cells, and a cut on every edge of the body. */
function fitsBody({ fields: [{ body }] }: Model, layout: Layout | undefined, cells: readonly number[]): boolean {
  if (!body || !layout) return !body && !layout;
  return (
    `${cellsOf(layout)}` === `${cells}` &&
    body.edges.every((edges, axis) => edges.every((edge) => layout[axis].cuts.includes(edge)))
  );
}

/** The model that a checkpoint's state belongs to. */
export function restoredModel({ problem, state }: Checkpoint, functions?: object): Model {
  const model = checkProblem(withFunctions(problem, functions, "", (state?.steps ?? 0) > 0));
  // The scales of a material that changes come from the start, so it is needed after all.
  if (conductsNonlinearly(model.fields)) withFunctions(problem, functions, "", false);
  if (!state) return model;
  const { cells, layout, fields, time } = state;
  const sameGrid = model.accuracy !== undefined || `${cells}` === `${model.cells}`;
  const fits =
    Array.isArray(fields) &&
    fields.length === model.fields.length &&
    fields.every((values) => values?.length === countPoints(cells));
  if (!sameGrid || !fitsBody(model, layout, cells) || !fits || !(time >= model.time.start))
    refuseCheckpoint("its fields do not fit its problem. Start again.");
  return { ...model, cells, layout, accuracy: undefined };
}
