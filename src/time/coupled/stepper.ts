import type { Window } from "../forcing/window.js";
import type { Task } from "../integrator.js";
import type { State } from "./reactions.js";

/** A method that tries one step at a time, and says how far off it thinks it was. */
export interface Stepper {
  readonly name: "rk6" | "exponential";
  /** The power of the step that the estimate goes as. */
  readonly estimateOrder: number;
  readonly longest: number;
  /** The solution at the last accepted step, and the last one tried. */
  readonly state: State;
  readonly trial: State;
  /** Each field's estimated error; NaN if the step failed. `renewed` says that the data may have jumped at its start. */
  attempt(step: Window, allowed: readonly number[], renewed: boolean): Task<number[]>;
  accept(): void;
}
