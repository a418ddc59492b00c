import type { Banded } from "../numerics/banded.js";
import type { State } from "./state.js";

/** When a stage is. */
export interface StageTime {
  /** For formulas and functions. */
  readonly time: number;
  /**
   * For the fitted data: a weighted sum of its values at some offsets from the step's start. Offsets keep the digits
   * that a late time, such as a Unix timestamp, would round away.
   */
  readonly origin: number;
  readonly offsets: readonly (readonly [offset: number, weight: number])[];
}

export const instantAt = (time: number): StageTime => ({ time, origin: time, offsets: [[0, 1]] });

/** Leaves out the source and the wall data, and so gives the part of a term that is linear in the fields. */
export const NO_DATA: StageTime = { time: Number.NaN, origin: 0, offsets: [] };

/** A term's eigenvalues lie within `decay` of zero along the real axis, and within `frequency` across it. */
export interface SpectralBound {
  readonly decay: number;
  readonly frequency: number;
}

/** One summand of the fields' rate of change. */
export interface Term {
  /** rates += the term at `state`. */
  addRate(state: State, rates: State, at: StageTime): void;
  /** out += its derivative along `direction`, as of the equation's last linearisation. */
  addDerivative(direction: State, out: State): void;
  readonly bound: SpectralBound;
}

/** Takes a second-order stand-in for a term on one field, whose rate at a point is Σ link × (neighbour - u) - leak × u. */
export interface LinkSink {
  /** The neighbour is the next point down (side 0) or up the axis. */
  link(point: number, axis: number, side: number, rate: number): void;
  leak(point: number, rate: number): void;
}

/** A term that is linear in one field, and joins its points. It gives its matrix in two forms, for the solvers. */
export interface SpatialTerm extends Term {
  /** The exact entries. In 1D only. */
  entries: Banded["entries"];
  links(sink: LinkSink): void;
}

/** The diffusion of one field, together with its source and its wall data. */
export interface Diffusion extends SpatialTerm {
  /** As `addRate`, but without L y, the constant part that separates by axis. */
  addRemainder(state: State, rates: State, at: StageTime): void;
  /** As `addRate`, but slower, and with far less rounding. */
  addCarefulRate(state: State, rates: State, at: StageTime): void;
}
