import { enclose, widthOf } from "../formula/enclose.js";
import { TIME_BIT } from "../formula/expression.js";
import { flatten } from "../formula/program.js";
import type { Datum } from "./datum.js";
import { moves } from "./datum.js";
import type { Field, Schedule } from "./model.js";
import { drivingData } from "./model.js";

/** How quickly data changes in time. */

/** The most radians that a sine or a cosine in a formula turns through in a run. */
export function swingsOf({ expression }: Datum, { start, end }: Schedule): number {
  const program = expression ? flatten(expression) : [];
  const bounds = enclose(program, [
    [0, 0],
    [0, 0],
    [0, 0],
    [start, end],
  ]);
  const turns = program.map(({ node, inputs }) =>
    node.kind === "sin" || node.kind === "cos" ? widthOf(bounds[inputs[0]]) : 0,
  );
  return turns.reduce((most, turn) => (turn > most && turn < Infinity ? turn : most), 0);
}

/** The middle one of the intervals between some increasing times. */
export function usualInterval(times: ArrayLike<number>): number {
  const gaps = new Float64Array(Math.max(0, times.length - 1)).map((_, i) => times[i + 1] - times[i]).sort();
  return gaps[gaps.length >> 1] ?? Infinity;
}

/** The least time that heat has to spread in: from the start, or from a change in the data, to an output. */
export function shortestTime(field: Field, time: Schedule): number {
  const moving = drivingData(field).filter(moves);
  const paces = moving.map((datum) =>
    datum.table?.times ? usualInterval(datum.table.times) : (2 * (time.end - time.start)) / swingsOf(datum, time),
  );
  const first = (time.outputs.find((output) => output > time.start) ?? Infinity) - time.start;
  return Math.min(
    first,
    ...paces.filter((pace) => pace > 0),
    moving.length > 0 ? usualInterval(time.outputs) : Infinity,
  );
}

const WAVE_KINDS: ReadonlySet<string> = new Set([
  "number",
  "variable",
  "add",
  "subtract",
  "negate",
  "multiply",
  "divide",
  "sin",
  "cos",
]);

/** Whether a formula keeps one pace for the whole run: it has no switch, and nothing that could fade. */
export const isSteadyWave = ({ expression }: Datum) =>
  !!expression &&
  flatten(expression).every(
    ({ node }) => WAVE_KINDS.has(node.kind) && !(node.kind === "divide" && node.args[1].uses & TIME_BIT),
  );
