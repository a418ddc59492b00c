import { ProblemError } from "../errors.js";
import type { Datum } from "./datum.js";
import { samplesOf } from "./datum.js";
import type { Schedule } from "./model.js";

/** First looks at data, for estimates. The data is read again in earnest, and any fault is reported then. */

/** Whether some work went through without bad input. */
export function tries(work: () => void): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (error instanceof ProblemError) return false;
    throw error;
  }
}

/** It is not checked. */
export const valueAt = (datum: Datum, point: readonly number[], time: number) =>
  samplesOf(
    datum,
    point.map((at) => [at]),
    time,
  )[0];

/** A datum's finite values at a point, at a few times. One that does not reach that far has none. */
export function glimpse(read: () => Datum, point: readonly number[], times: readonly number[]): number[] {
  const values: number[] = [];
  for (const time of times) tries(() => values.push(valueAt(read(), point, time)));
  return values.filter(Number.isFinite);
}

export const someTimes = ({ steady, start, end }: Schedule) =>
  steady ? [0] : [0, 0.23, 0.61, 1].map((share) => start + share * (end - start));
