/** Work that pauses every few milliseconds, so that its caller can report progress or let other tasks run. */
export type Task<Result = void> = Generator<void, Result>;

export interface Integrator {
  readonly name: "rk6" | "exponential" | "steady";
  readonly time: number;
  readonly steps: number;
  /** Roughly the range that a field has had so far. */
  scale(field: number): number;
  /** Lands exactly on `target`. If it throws, `time` says how far it came. */
  advance(target: number): Task;
  /** An unfiltered field, in a new array. */
  read(field: number): Float64Array;
}

export function finish<Result>(task: Generator<unknown, Result>): Result {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
  }
}
