import * as z from "zod/mini";
import { checkProblem } from "../problem/check.js";
import type { Model } from "../problem/model.js";
import { aFunction } from "../problem/schema.js";
import { object, readShape } from "../problem/shape.js";
import type { Problem } from "../problem/types.js";
import { collector } from "./collector.js";
import { runNow } from "./job.js";
import type { Solution, SolveOptions } from "./types.js";

/** @internal */
export const solveOptionKeys = {
  onProgress: z.optional(aFunction<SolveOptions["onProgress"]>()),
  onSnapshot: z.optional(aFunction<SolveOptions["onSnapshot"]>()),
};
const optionsSchema = object(solveOptionKeys);

/** Solves a problem. Throws `ProblemError` for bad input, and `SolveError` if the run fails. */
export function solve<Name extends string = "u">(problem: Problem<Name>, options: SolveOptions = {}): Solution {
  return solveModel(checkProblem(problem), readShape(optionsSchema, options));
}

/** @internal */
export function solveModel(model: Model, options: SolveOptions = {}): Solution {
  const { listen, solution, fail } = collector(model, options);
  try {
    return solution(runNow(model, listen));
  } catch (error) {
    return fail(error);
  }
}
