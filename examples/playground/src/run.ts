import { type Problem, ProblemError, type Snapshot, type Solution, solveAsync } from "blockheat";
import { parseProblem } from "blockheat/io";

const FRAMES = 64;
/** A phone's browser closes a page that takes much more. */
const MOST_MEGABYTES = 512;

export interface RunEvents {
  readonly signal: AbortSignal;
  onSnapshot(snapshot: Snapshot): void;
  onProgress(fraction: number): void;
}

/** A problem with only an end time would give nothing to watch. */
function withFrames(problem: Problem): Problem {
  const { time, accuracy } = problem;
  const bare = typeof time === "number" && time > 0 && time < Infinity;
  return bare && accuracy === undefined ? { ...problem, time: { end: time, every: time / FRAMES } } : problem;
}

export const readProblem = (text: string) => withFrames(parseProblem(text));

export function run(problem: Problem, { signal, onSnapshot, onProgress }: RunEvents): Promise<Solution> {
  let bytes = 0;
  return solveAsync(problem, {
    signal,
    // Asking for a thread sends even a small problem to a worker, and the page stays free whatever was typed.
    threads: 1,
    onProgress: ({ fraction }) => onProgress(fraction),
    onSnapshot(snapshot) {
      bytes += 2 * snapshot.fields.length * snapshot.values.byteLength;
      if (bytes > MOST_MEGABYTES * 2 ** 20) {
        const advice = "Use fewer cells, or a longer time.every.";
        throw new ProblemError("time", `the playground keeps at most ${MOST_MEGABYTES} MB of frames. ${advice}`);
      }
      onSnapshot(snapshot);
    },
  });
}
