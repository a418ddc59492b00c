import type { Datum } from "./datum.js";
import type { FilterName } from "./types.js";

/** A checked problem. Everything downstream trusts it. */

/** a u + b ∂u/∂n = data, with a and b not negative and not both zero. */
export interface Wall {
  readonly a: number;
  readonly b: number;
  readonly data: Datum;
}

/** The low and the high wall of an axis; a periodic axis has none. */
export type Walls = readonly [Wall, Wall] | undefined;

export interface Field {
  /** ρc. */
  readonly capacity: number;
  /** k, for each axis. */
  readonly conductivity: readonly number[];
  readonly initial: Datum | Float64Array;
  readonly source: Datum;
  readonly exact: Datum | undefined;
  readonly walls: readonly Walls[];
}

export interface Schedule {
  /** A steady problem runs from 0 to infinity, with its data held as it is at 0. */
  readonly steady: boolean;
  readonly start: number;
  readonly end: number;
  /** Increasing, and ending with `end`. */
  readonly outputs: readonly number[];
}

export interface Settings {
  readonly c: number;
  readonly closure: "extrapolated" | "taylor";
  readonly filter: Exclude<FilterName, "auto">;
  readonly integrator: "auto" | "rk6" | "exponential";
  readonly dt: number | undefined;
  readonly tolerance: number;
}

export type Domain = readonly (readonly [min: number, max: number])[];

export interface Model {
  /** The problem as plain data, for a worker to rebuild the model from. Absent if it holds functions. */
  readonly problem: object | undefined;
  readonly domain: Domain;
  /** With `accuracy`, the first grid to try. */
  readonly cells: readonly number[];
  readonly accuracy: number | undefined;
  readonly field: Field;
  readonly time: Schedule;
  readonly probes: readonly (readonly number[])[];
  readonly method: Settings;
}

export function countPoints(cells: readonly number[]): number {
  return cells.reduce((product, count) => product * 2 * count, 1);
}
