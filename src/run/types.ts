import type { FaceName, Units } from "../problem/types.js";

export interface Norms {
  /** The root mean square over the body. */
  readonly l2: number;
  readonly max: number;
}

/** Where the regions of a body lie. All the snapshots of a run share it. */
export interface BodyOutline {
  /** Along each axis, the bounds of the stretches in which the points are evenly spaced. */
  readonly cuts: readonly (readonly number[])[];
  /** For each box between those cuts, x fastest: 0 if no region covers it, and otherwise its number among the layers and then the regions, from 1. */
  readonly regions: Int32Array;
  /** In a curved body, which has one box: the same number at any point of the domain, or -1 outside the body and in a void. */
  regionAt?(x: number, y: number, z?: number): number;
}

export interface Extreme {
  readonly value: number;
  /** Its coordinates. If several places have the value, one of them. */
  readonly at: number[];
}

/** When a `stop` condition was met, and its index in the list. */
export interface Stopped {
  readonly time: number;
  readonly index: number;
}

/** The solution at one time. Its arrays belong to the caller, and run with x fastest. */
export interface Snapshot {
  /** Infinity for a steady state. */
  readonly time: number;
  /** The field that this is a snapshot of: the first, unless `field` chose another. */
  readonly name: string;
  /** The names of all the fields. */
  readonly fields: string[];
  /** The number of points along each axis: twice the cells. */
  readonly shape: number[];
  /** The points' coordinates along each axis. */
  readonly axes: Float64Array[];
  /** Such as x and y, or r and z. */
  readonly axisNames: readonly string[];
  /** The problem's `timeUnit` and `temperatureUnit`. */
  readonly units: Units;
  /** Absent for a plain box. */
  readonly body: BodyOutline | undefined;
  /** All that `heatFlow` takes. */
  readonly flowNames: readonly string[];
  /** Of the solid layers and regions: all that `min`, `max` and `mean` take. */
  readonly regionNames: readonly string[];
  /** Present if a `stop` condition ended the run here. */
  readonly stopped: Stopped | undefined;
  /** The filtered values. At the start they are the initial data, unfiltered. A void holds NaN. */
  readonly values: Float64Array;
  /** The values before filtering. */
  readonly raw: Float64Array;
  /** The error of `values` at the points, if the problem has `exact`. */
  readonly error: Norms | undefined;
  /** The value anywhere in the closed body, at full order. */
  at(x: number, y?: number, z?: number): number;
  /** The least value in the closed body, or in a named region, and its place. */
  min(region?: string): Extreme;
  /** The greatest. */
  max(region?: string): Extreme;
  /** The mean by volume, over the body or a named region. */
  mean(region?: string): number;
  /** The integral over the body. */
  integral(): number;
  /** The volume that is liquid. */
  melted(): number;
  /** The stored heat: the integral of ∫₀ᵘ ρc du, and of the latent heat. Insulated walls conserve it, to rounding where each material is uniform. */
  energy(): number;
  /** The heat conducted in per unit time: into the body through a face, a patch or a void, or into a solid region. */
  heatFlow(name: FaceName | (string & {})): number;
  /** A field by name. The one field of a plain problem is `"u"`. */
  field(name: string): Snapshot;
}

export interface Stats {
  readonly integrator: "rk6" | "exponential" | "implicit" | "steady";
  readonly steps: number;
  /** Along each axis. */
  readonly cells: number[];
  readonly points: number;
  /** The most that worked at once. */
  readonly threads: number;
  /** Under `--mpi`: the processes that shared the grid. */
  readonly ranks?: number;
  /** With `accuracy`: an estimate of the largest error at any output. Of several goals, it is that of the one nearest its limit. */
  readonly estimatedError?: number;
  /** With `accuracy` as an object: the estimate for each of its goals. */
  readonly estimatedErrors?: {
    readonly probes?: number;
    readonly heatFlow?: number;
    readonly fields?: Record<string, number>;
  };
}

/** The last snapshot, and the rest of the run. */
export interface Solution extends Snapshot {
  /** At exactly the times asked for, and where the run stopped. */
  readonly snapshots: Snapshot[];
  readonly stats: Stats;
  /** Reasons to doubt the result, each with its remedy. */
  readonly warnings: string[];
}

export interface Progress {
  /** The simulated time reached. */
  readonly time: number;
  /** From 0 to 1. */
  readonly fraction: number;
}

export interface SolveOptions {
  /** Called every few milliseconds of work, and at the end. Throwing from it stops the run. */
  onProgress?: (progress: Progress) => void;
  /** Called with each snapshot as the run reaches it. With `accuracy`, they all come at the end. */
  onSnapshot?: (snapshot: Snapshot) => void;
}

/** A run that is advanced by hand. */
export interface Simulation {
  readonly time: number;
  readonly stats: Stats;
  readonly warnings: string[];
  /** Present if a `stop` condition ended the last advance. */
  readonly stopped: Stopped | undefined;
  /** Advances to exactly this time, which may be beyond the problem's end, or to a `stop` that comes first. */
  advanceTo(time: number): void;
  snapshot(): Snapshot;
  /** The problem and its state, for `restoreSimulation`. */
  checkpoint(): Uint8Array;
  /** Frees the working memory for the next run. Snapshots stay valid. */
  dispose(): void;
}

declare module "../errors.js" {
  interface SolveError {
    /** Those that the run had reached. */
    snapshots: Snapshot[];
  }
}
