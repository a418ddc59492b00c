import { CommanderError } from "commander";
import type { Failure } from "../engine/mpi/world.js";
import { ProblemError, SolveError } from "../errors.js";
import { Interrupted } from "./interrupted.js";

export const EXIT = { failedRun: 1, badInput: 2, interrupted: 130 };

/** What to say of an error, and how to exit. */
export function failureOf(error: unknown): Failure {
  const saying = (exitCode: number, message: unknown) => ({ exitCode, report: () => console.error(message) });
  // It has spoken for itself.
  if (error instanceof CommanderError) return { exitCode: error.exitCode && EXIT.badInput, report() {} };
  if (error instanceof ProblemError) return saying(EXIT.badInput, `error: ${error.message}`);
  if (error instanceof SolveError) return saying(EXIT.failedRun, `error: ${error.message}`);
  return error instanceof Interrupted ? saying(EXIT.interrupted, error.message) : saying(EXIT.failedRun, error);
}
