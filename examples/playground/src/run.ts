import { type Problem, ProblemError, type Snapshot, type Solution, solveAsync } from "blockheat";
import { numberOf, unlessFaulty } from "./sample.js";

const FRAMES = 64;
/** As many as there are colours. */
const MOST_PROBES = 8;
/** A phone's browser closes a page that takes much more. */
const MOST_MEGABYTES = 512;

export interface RunEvents {
  readonly signal: AbortSignal;
  onSnapshot(snapshot: Snapshot): void;
  onProgress(fraction: number): void;
}

/** A problem with only an end time would give nothing to watch. */
function withFrames(problem: Problem): Problem {
  const { time, accuracy, parameters } = problem;
  if (typeof time === "object" || time === "steady" || accuracy !== undefined) return problem;
  const end = unlessFaulty(() => numberOf(time, parameters)) ?? 0;
  return end > 0 && end < Infinity ? { ...problem, time: { end: time, every: end / FRAMES } } : problem;
}

export type Probes = readonly (readonly number[])[];

export function probesOf({ probes = [], parameters }: Problem): Probes {
  const pointOf = (probe: (typeof probes)[number]) => [probe].flat().map((one) => numberOf(one, parameters));
  return unlessFaulty(() => probes.slice(0, MOST_PROBES).map(pointOf)) ?? [];
}

export function run(problem: Problem, { signal, onSnapshot, onProgress }: RunEvents): Promise<Solution> {
  let bytes = 0;
  return solveAsync(withFrames(problem), {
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
