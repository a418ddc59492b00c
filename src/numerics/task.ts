/** Work that pauses every few milliseconds, so that its caller can report progress or let other tasks run. */
export type Task<Result = void> = Generator<typeof AT_REST | undefined, Result>;

/** Yielded at a pause between steps, where the state is whole and can be saved. */
export const AT_REST = "at rest";

export function finish<Result>(task: Generator<unknown, Result>): Result {
  for (;;) {
    const step = task.next();
    if (step.done) return step.value;
  }
}
