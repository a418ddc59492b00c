import type { State } from "../equation/state.js";
import type { Complex } from "../numerics/complex.js";
import type { Task } from "../numerics/task.js";

/** How well a system is to be solved. */
export interface SolveGoal {
  /** For each field, the size that its errors are measured against. */
  readonly scales: readonly number[];
  /** It is enough to cut the error to this share of the solution, or its root mean square to `floor` scales. */
  readonly share: number;
  readonly floor: number;
}

/**
 * Solves (shift - J) x = b for an equation's Jacobian J: with shifts of about 1/dt for an implicit step, and with zero
 * for a steady state. One that is only approximate ignores the goal, and serves as a preconditioner.
 */
export interface ShiftedSolver {
  /** Takes up the equation's last linearisation. `decays` adds a uniform loss to each field, to keep J from being singular. */
  refresh(decays?: readonly number[]): void;
  /** In place, from b to x. There is no `imaginary` part if the shift is real. Returns whether it reached the goal. */
  solve(shift: Complex, real: State, imaginary: State | undefined, goal: SolveGoal): Task<boolean>;
  /** The estimated nanoseconds of all its work so far. */
  readonly cost: number;
}
