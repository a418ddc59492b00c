import { type Constant, type Problem, solve } from "blockheat";
import type { Range } from "./chart.js";

/** Evaluates formulas with the library's own parser: a field that does not diffuse starts as plain samples. */

type Parameters = Problem["parameters"];

const LEAST_CELLS = 5;

/** At the centres of even boxes, x fastest. Each count is even, and 10 or more. */
export function sample(
  formula: string,
  domain: readonly Range[],
  counts: readonly number[],
  parameters: Parameters,
): Float64Array {
  const fields = { playground_sample: { diffusivity: 0, initial: formula } };
  return solve({ domain, cells: counts.map((count) => count / 2), time: 0, parameters, fields }).values;
}

/** The nearest count that `sample` takes. */
export const sampleCount = (wanted: number) => 2 * Math.max(LEAST_CELLS, Math.round(wanted / 2));

export const numberOf = (constant: Constant, parameters: Parameters): number =>
  typeof constant === "number" ? constant : sample(constant, [[0, 1]], [2 * LEAST_CELLS], parameters)[0];

/** A number is matched whole, so that the e of 1e3 is not taken for a name. */
const WORD = /[\d.]+(?:[eE][+-]?\d+)?|[\p{L}_][\p{L}\d_]*/gu;

export const renamed = (formula: string, names: ReadonlyMap<string, string>) =>
  formula.replace(WORD, (word) => names.get(word) ?? word);

/** For reading a problem that is not yet checked. The solver will say what is wrong with it, by its key. */
export function unlessFaulty<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
