import type { State } from "./state.js";

/** When a stage reads the data: a weighted sum of its values at some times. The first time is the stage's own. */
export type StageTime = readonly (readonly [time: number, weight: number])[];

/** Leaves out the source and the wall data, and so gives the part of a term that is linear in the fields. */
export const NO_DATA: StageTime = [];

/** A term's eigenvalues lie within `decay` of zero along the real axis, and within `frequency` across it. */
export interface SpectralBound {
  readonly decay: number;
  readonly frequency: number;
}

/** One summand of the fields' rate of change. */
export interface Term {
  /** rates += the term at `state`. */
  addRate(state: State, rates: State, at: StageTime): void;
  readonly bound: SpectralBound;
}

/** The diffusion of one field, together with its source and its wall data. */
export interface Diffusion extends Term {
  /** As `addRate`, but without L y, the constant part that separates by axis. */
  addRemainder(state: State, rates: State, at: StageTime): void;
}
