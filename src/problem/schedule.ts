import { ProblemError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { resolution } from "../numerics/window.js";
import { brief } from "../wording.js";
import type { Schedule } from "./model.js";
import type { ShapedProblem } from "./schema.js";
import type { Scope } from "./scope.js";

/** Times closer than this share of the interval differ only by rounding. */
const SAME_TIME = 1e-9;

function regularTimes(start: number, end: number, every: number): number[] {
  const count = Math.ceil((end - start) / every - SAME_TIME);
  if (!(count <= LIMITS.outputs)) {
    throw new ProblemError(
      "time.every",
      `gives ${brief(count)} snapshots; the limit is ${LIMITS.outputs}. Lengthen it.`,
    );
  }
  const times = [start];
  for (let i = 1; i < count; i++) {
    const time = start + i * every;
    // 3 × 0.1 should be 0.3, as the user would write it.
    const tidy = Number.isInteger(time) ? time : Number(time.toPrecision(15));
    const next = Math.abs(tidy - time) < SAME_TIME * every ? tidy : time;
    if (next < end) times.push(next);
  }
  return times;
}

export function readSchedule(given: ShapedProblem["time"], scope: Scope): Schedule {
  if (given === "steady") return { steady: true, start: 0, end: Infinity, outputs: [Infinity] };
  const span = typeof given === "object" ? given : { end: given };
  const endPath = typeof given === "object" ? "time.end" : "time";
  const start = scope.constant(span.start ?? 0, "time.start");
  const end = scope.constant(span.end, endPath);
  if (end < start) throw new ProblemError(endPath, `${end} is before the start, ${start}. Heat runs forwards only.`);
  const listed = (span.outputs ?? []).map((output, i) => {
    const path = `time.outputs[${i}]`;
    const time = scope.constant(output, path);
    // A list made by arithmetic can overshoot by a rounding error.
    if (time > end && time - end < 4 * Number.EPSILON * Math.abs(end)) return end;
    if (time < start || time > end)
      throw new ProblemError(path, `${time} is outside the run. Keep it in [${start}, ${end}].`);
    return time;
  });
  const regular = span.every === undefined ? [] : regularTimes(start, end, scope.positive(span.every, "time.every"));
  const outputs = regular
    .concat(listed, end)
    .sort((a, b) => a - b)
    .filter((time, i, all) => time !== all[i - 1]);
  // The snapshot at the end is not asked for, so it does not count.
  if (outputs.length - 1 > LIMITS.outputs)
    throw new ProblemError(
      "time.outputs",
      `gives ${outputs.length} snapshots with time.every; the limit is ${LIMITS.outputs}. List fewer, or lengthen time.every.`,
    );
  return { steady: false, start, end, outputs };
}

/**
 * When a snapshot reads the data. The field has not yet felt a jump at the snapshot's own time, so it goes with the data
 * from just before. A steady problem's data is that of time zero.
 */
export const dataTime = ({ start, steady }: Schedule, time: number) =>
  steady ? 0 : Math.max(start, time - resolution({ from: time, to: time }));
