import type { Task } from "../../numerics/task.js";
import type { Window } from "../../numerics/window.js";
import type { State } from "./reactions.js";

export interface StepperMemo {
  readonly arrays: readonly State[];
  readonly window?: Window;
}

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
  /** What it carries from one step to the next, besides the state. */
  memo(): StepperMemo;
  restore(memo: StepperMemo): Task;
}

export const copyOf = (state: State) => state.map((values) => values.slice());

export function assign(state: State, from: State): void {
  for (const [i, values] of state.entries()) values.set(from[i]);
}
