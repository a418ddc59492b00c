import type { Units } from "../problem/types.js";
import { timeScaleFor, timeText } from "../time-text.js";

/** Names times and values, in the problem's units if it states them. */

const TEMPERATURE_SIGNS = { C: "°C", K: "K" };

export const withUnit = (name: string, unit: string | undefined) => (unit ? `${name} (${unit})` : name);

/** Of several fields, nothing says which is the temperature. */
export const valueLabelOf = (name: string, fieldCount: number, units: Units | undefined) =>
  withUnit(name, fieldCount === 1 && units?.temperature ? TEMPERATURE_SIGNS[units.temperature] : undefined);

/** Such as "t = 1.5 h", all in one unit. */
export function timeCaptions(times: readonly number[], units: Units | undefined): string[] {
  const scale = timeScaleFor(Math.max(...times.map(Math.abs)), units?.time);
  const captions = (digits?: number) =>
    times.map((time) => (time < Infinity ? `t = ${timeText(time, scale, digits)}` : "steady state"));
  // Round seconds are seldom round hours, so those get few digits, as long as that tells them apart.
  const short = captions(4);
  return scale.length > 1 && new Set(short).size === times.length ? short : captions();
}
