import type { Expression } from "../formula/expression.js";
import type { Datum } from "./datum.js";
import type { FilterName, ReactionFunction } from "./types.js";

/** A checked problem. Everything downstream trusts it. */

/** a u + b ∂u/∂n = data, with a and b not negative and not both zero. */
export interface Wall {
  readonly a: number;
  readonly b: number;
  readonly data: Datum;
  /** The true b of a convecting wall along which k varies; `b` is then its value at the centre. */
  readonly varyingB?: Datum;
}

/** The low and the high wall of an axis; a periodic axis has none. */
export type Walls = readonly [Wall, Wall] | undefined;

export interface Medium {
  /** ρc. In a varying medium, a typical value. */
  readonly capacity: number;
  /** k, for each axis. In a varying medium, the k that gives the middle of its diffusivities. */
  readonly conductivity: readonly number[];
  readonly varying?: {
    readonly conductivity: readonly Datum[];
    /** The factors of ρc. */
    readonly storage: readonly Datum[];
    /** The greatest diffusivity over the least. */
    readonly contrast: number;
  };
}

/** The part of a source that reads the fields. */
export interface Reaction {
  readonly path: string;
  readonly expression?: Expression;
  readonly react?: ReactionFunction["react"];
}

export interface Field extends Medium {
  readonly name: string;
  readonly initial: Datum | Float64Array;
  /** Without the reaction. */
  readonly source: Datum;
  readonly reaction: Reaction | undefined;
  /** Absent along an axis with no flow. */
  readonly velocity: readonly (Datum | undefined)[] | undefined;
  readonly exact: Datum | undefined;
  readonly walls: readonly Walls[];
}

/** Whether a field has only constant diffusion and data. */
export const isPlain = ({ reaction, velocity, varying, conductivity }: Field) =>
  !reaction && !velocity && !varying && !conductivity.includes(0);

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
  readonly integrator: "auto" | "rk6" | "exponential" | "implicit";
  readonly dt: number | undefined;
  readonly tolerance: number;
}

/** The errors allowed. Each that is absent is free. */
export interface Accuracy {
  /** Whether it was given as one number, which then stands for every field. */
  readonly overall: boolean;
  readonly probes: number | undefined;
  readonly heatFlow: number | undefined;
  readonly fields: readonly (number | undefined)[];
}

export type Domain = readonly (readonly [min: number, max: number])[];

export interface Model {
  /** A copy of the problem, to rebuild the model from. */
  readonly problem: object;
  /** Whether that copy is plain data, with no functions, so that a worker can take it. */
  readonly portable: boolean;
  readonly domain: Domain;
  /** With `accuracy`, the first grid to try. */
  readonly cells: readonly number[];
  readonly accuracy: Accuracy | undefined;
  readonly fields: readonly Field[];
  readonly time: Schedule;
  readonly probes: readonly (readonly number[])[];
  readonly method: Settings;
}

/** A model seen from one of its fields. */
export type FieldModel = Model & { readonly field: Field };

export function countPoints(cells: readonly number[]): number {
  return cells.reduce((product, count) => product * 2 * count, 1);
}
