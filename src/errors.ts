/** Bad input. The message names the key and the remedy. */
export class ProblemError extends Error {
  /** A minifier renames classes, and consoles print this name. */
  static {
    Object.defineProperty(ProblemError, "name", { value: "ProblemError" });
  }
  override readonly name = "ProblemError";
  /** The key at fault, such as `boundary.x+.value` or `domain[0][1]`; empty for the problem as a whole. */
  readonly path: string;

  constructor(path: string, reason: string) {
    super(path ? `${path}: ${reason}` : reason);
    this.path = path;
  }
}

/** A run that could not be finished. */
export class SolveError extends Error {
  static {
    Object.defineProperty(SolveError, "name", { value: "SolveError" });
  }
  override readonly name = "SolveError";
  /** The simulated time at which the run failed, where there is one. */
  readonly time: number | undefined;
  /** The largest residual, if a steady solve did not converge. */
  readonly residual: number | undefined;

  constructor(reason: string, { time, residual }: { time?: number; residual?: number } = {}) {
    super(reason);
    this.time = time;
    this.residual = residual;
    // run/types.ts declares it. It is not enumerable, as printing the error should not print every array in it.
    Object.defineProperty(this, "snapshots", { value: [], writable: true, configurable: true });
  }
}
