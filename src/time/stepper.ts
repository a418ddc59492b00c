import type { State } from "../equation/state.js";
import type { StageTime } from "../equation/term.js";
import type { StepRule } from "../numerics/step-size.js";
import type { Task } from "../numerics/task.js";
import type { Window } from "../numerics/window.js";
import { resolution, timeAt } from "../numerics/window.js";

/** What the loop needs to know of a stepper. It never asks for the name. */
export interface Traits {
  /** How its steps follow its error estimates. Absent if it needs none: it then takes whole windows of the data. */
  readonly rule?: StepRule;
  /** The longest step that is stable. */
  readonly stableStep: number;
  /** The longest window of the data that it takes. */
  readonly longestWindow: number;
  /** Whether an attempt is so quick that pauses and housekeeping should wait for several. */
  readonly quick: boolean;
  /** Whether a stiff reaction stops it long before it stops the others. */
  readonly fearsStiffness?: boolean;
  /** Whether it may take steps shorter than doubles can tell apart at this time, as an ignition late in a run needs. */
  readonly splitsInstants?: boolean;
}

export interface Step extends Window {
  /** `to - from`, but for a step shorter than an instant. */
  readonly duration: number;
  /** The output that the run is heading for. */
  readonly target: number;
  /** Whether the data may have jumped at `from`, so that nothing from the step before predicts this one. */
  readonly renewed: boolean;
  /** For each field, the error allowed and the range that it has had. Empty for a stepper with no rule. */
  readonly allowed: readonly number[];
  readonly ranges: readonly number[];
  readonly tolerance: number;
}

/** The fields that a step reached, and the estimated error of each. NaN marks a step that failed. */
export interface Estimate {
  readonly trial: State;
  readonly errors: readonly number[];
  /** Errors that pass whatever the controller allows, as they are rounding or small beside the step's own change. */
  readonly excused?: readonly number[];
  /** The most that the next step should be longer by, for reasons that the errors do not show. */
  readonly mostGrowth?: number;
}

export interface Attempt {
  /** How far it came, which a stepper with no rule may choose, and in how many steps. */
  readonly to: number;
  readonly steps: number;
  /** From a stepper with a rule: the estimated nanoseconds that it took, and its errors. */
  readonly cost?: number;
  readonly estimate?: Estimate;
  /** Whether it is sure that accuracy, and not stability, is what keeps its step short. */
  readonly isHeldByAccuracy?: boolean;
}

/** A method of time integration, which holds the solution while it is the one at work. */
export interface Stepper<Memo = unknown> {
  /** For `stats.integrator`. */
  readonly name: "rk6" | "exponential" | "implicit" | "steady";
  readonly traits: Traits;
  /** The solution at the last accepted step, less its level. The arrays hold until the next call. */
  readonly state: State;
  /** One field's array that it does not need between steps. It may be the state, if that is made anew for each call. */
  readonly spare?: Float64Array;
  /** From a stepper with no rule that knows it better than the data tells: the range that each field has had. */
  readonly scales?: readonly number[];
  /** Takes up a solution at this time, and forgets its own past. */
  load(state: State, time: number): void;
  attempt(step: Step): Task<Attempt>;
  /** Makes the last attempt the solution. */
  accept(step: Step): void;
  /** What it needs besides the fields to go on with the same bits, as plain data. */
  memo(): Memo;
  /** Follows `load`. */
  restore(memo: Memo): Task;
}

/** The stage at this share of a step. In a step within an instant, formulas are read just after it, past any jump. */
export function stageAt(step: Step, share: number): StageTime {
  const instant = resolution({ from: step.from, to: step.from });
  const time = step.to - step.from < 2 * instant ? step.from + instant : timeAt(step, 2 * share - 1);
  return { time, origin: step.from, offsets: [[share * step.duration, 1]] };
}
