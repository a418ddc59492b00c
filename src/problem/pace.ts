import { enclose, widthOf } from "../formula/enclose.js";
import { TIME_BIT } from "../formula/expression.js";
import { flatten } from "../formula/program.js";
import { keptIn } from "./collections.js";
import type { Datum } from "./datum.js";
import { moves } from "./datum.js";
import { hasNode, POLYNOMIAL } from "./formula-traits.js";
import type { Field, Model, Schedule } from "./model.js";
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

const SAMPLED_INTERVALS = 255;

/** The middle one of the intervals between some increasing times. */
export function usualInterval(times: ArrayLike<number>): number {
  const count = Math.max(0, times.length - 1);
  const gaps = new Float64Array(Math.min(count, SAMPLED_INTERVALS)).map((_, i) => {
    // The golden ratio keeps the samples out of step with any pattern in the times.
    const at = count > SAMPLED_INTERVALS ? Math.floor(((i * 0.6180339887) % 1) * count) : i;
    return times[at + 1] - times[at];
  });
  return gaps.sort()[gaps.length >> 1] ?? Infinity;
}

const landings = new WeakMap<Schedule, Float64Array>();

/** The times that steps must land on: the start, the outputs and the knots of tables, in order. */
export const landingTimes = (model: Pick<Model, "time" | "fields">) =>
  keptIn(landings, model.time, () => mergeTimes(model));

function mergeTimes({ time, fields }: Pick<Model, "time" | "fields">): Float64Array {
  const lists = [[time.start], time.outputs, ...fields.flatMap(drivingData).map(({ table }) => table?.times ?? [])];
  return lists.reduce((all: Float64Array, list) => {
    const both = new Float64Array(all.length + list.length);
    let count = 0;
    for (let i = 0, k = 0; i < all.length || k < list.length; ) {
      const next = k === list.length || all[i] < list[k] ? all[i++] : list[k++];
      if (next > time.end) break;
      if (next >= time.start && (count === 0 || next > both[count - 1])) both[count++] = next;
    }
    return both.subarray(0, count);
  }, new Float64Array(0));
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

const WAVE_KINDS: ReadonlySet<string> = new Set([...POLYNOMIAL, "number", "divide", "sin", "cos"]);

/** Whether a formula keeps one pace for the whole run: it has no switch, and nothing that could fade. */
export const isSteadyWave = ({ expression }: Datum) =>
  !!expression &&
  !hasNode(expression, ({ kind, args }) => !WAVE_KINDS.has(kind) || (kind === "divide" && args[1].uses & TIME_BIT));
