/** Work that pauses every few milliseconds, so that its caller can report progress or let other tasks run. */
export type Task<Result = void> = Generator<void, Result>;

export interface Integrator {
  readonly name: "rk6";
  readonly time: number;
  readonly steps: number;
  readonly warnings: Iterable<string>;
  /** Lands exactly on `target`. If it throws, `time` says how far it came. */
  advance(target: number): Task;
  /** The unfiltered solution, in a new array. */
  read(): Float64Array;
}

export function finish<Result>(task: Task<Result>): Result {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
  }
}
