import { resolution } from "./window.js";

// The length of the next step or window, for anything that estimates its own error.

/** How many equal parts a length needs, each at most `longest`. A part may be longer by rounding, or by `slack`. */
export const countParts = (length: number, longest: number, slack = 0) =>
  Math.max(1, Math.ceil((length / longest) * (1 - 1e-9) - slack));

/** The end of the first of those parts, so that the last is no sliver. It is at least `instants` instants on. */
export function firstPartEnd(from: number, limit: number, longest: number, instants = 1, slack = 0): number {
  const count = limit < Infinity ? countParts(limit - from, longest, slack) : 1;
  const shortest = instants * resolution({ from, to: from });
  return count > 1 ? Math.min(limit, from + Math.max((limit - from) / count, shortest)) : limit;
}

export interface StepRule {
  /** The estimate goes as this power of the length. */
  readonly order: number;
  /** Bounds on the change of length after a step that passes. */
  readonly leastGrowth: number;
  readonly mostGrowth: number;
  /** Growth up to this is passed over, for a method that gains by repeating a length. */
  readonly keepUpTo?: number;
  /** A step that fails is tried again at most this share as long. */
  readonly mostOnRetry: number;
  /** And at least this share, if its estimate can be trusted to go further than a tenth. */
  readonly leastOnRetry?: number;
}

/** Aims a little under the allowed error, so that few steps fail. */
const SAFETY = 0.85;
const LEAST_ON_RETRY = 0.1;

/** `excess` is the estimated error over the allowed one: at most 1 for a step that passes, and NaN for a failed one. */
export class StepSize {
  /** The length to try next. */
  length: number;

  constructor(length: number) {
    this.length = length;
  }

  /** A step that an output or an event has cut short says nothing against the length that was in use. */
  passed(
    width: number,
    excess: number,
    { order, leastGrowth, mostGrowth, keepUpTo = 1 }: StepRule,
    cutShort: boolean,
  ): void {
    const growth = Math.min(mostGrowth, Math.max(leastGrowth, SAFETY * excess ** (-1 / order)));
    this.length = Math.max(width * (growth > 1 && growth < keepUpTo ? 1 : growth), cutShort ? this.length : 0);
  }

  /** `blind` is the share to try where there is no estimate. */
  failed(
    width: number,
    excess: number,
    { order, mostOnRetry, leastOnRetry = LEAST_ON_RETRY }: StepRule,
    blind = 0,
  ): void {
    const share = SAFETY * excess ** (-1 / order);
    this.length = width * Math.max(share ? leastOnRetry : LEAST_ON_RETRY, Math.min(mostOnRetry, share || blind));
  }
}

/** Measures how far a run gets in a number of steps, to foresee one that would not end. */
export class Pace {
  #steps = 0;
  #since: number;

  constructor(time: number) {
    this.#since = time;
  }

  /** Counts a step. Once in `every`, it returns how many more it would take to reach `end` at the recent pace. */
  stepsLeft(time: number, end: number, every: number): number | undefined {
    if (++this.#steps < every) return undefined;
    const left = (this.#steps * (end - time)) / (time - this.#since);
    [this.#steps, this.#since] = [0, time];
    return left;
  }
}
