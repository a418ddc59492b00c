import type { Summons } from "../engine/team.js";
import { ProblemError, SolveError } from "../errors.js";
import type { Outcome, Report, Saving } from "../run/reports.js";

/** The caller's thread hands a job to one worker, the leader, and lends it helpers when it asks. */

/** What a page's worker posts first, to show that it is ours. */
export const GREETING = "blockheat";

export type ToWorker =
  | {
      readonly kind: "lead";
      readonly problem: object;
      readonly saving?: Saving;
      readonly threads: number;
      readonly insist: boolean;
    }
  | { readonly kind: "help"; readonly summons: Summons }
  /** The last frame has been dealt with. */
  | { readonly kind: "taken" };

export type FromWorker =
  | { readonly kind: "report"; readonly report: Report }
  | { readonly kind: "recruit"; readonly summons: Summons; readonly helpers: number }
  | { readonly kind: "done"; readonly outcome: Outcome }
  | { readonly kind: "dismissed" }
  | { readonly kind: "failed"; readonly error: PackedError };

/** Posting an error would lose its class and its fields. */
interface PackedError {
  readonly name: string;
  readonly message: string;
  readonly path?: string;
  readonly time?: number;
  readonly residual?: number;
}

export function packError(error: unknown): PackedError {
  const isOurs = error instanceof ProblemError || error instanceof SolveError;
  return isOurs ? { ...error, message: error.message } : { name: "Error", message: String(error) };
}

export function workerFailure(cause: string): SolveError {
  return new SolveError(`a worker thread failed (${cause}). solve() does the same work without one.`);
}

export function unpackError({ name, message, path = "", time, residual }: PackedError): Error {
  if (name === "ProblemError") return new ProblemError(path, message.slice(path ? path.length + 2 : 0));
  return name === "SolveError" ? new SolveError(message, { time, residual }) : workerFailure(message);
}
