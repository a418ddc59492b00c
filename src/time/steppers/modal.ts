import { refuseImbalance } from "../../equation/checks/imbalance.js";
import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import type { ExactPlan } from "../../linear/modal/exact-plan.js";
import type { Modes } from "../../linear/modal/modal-space.js";
import { SAME_LENGTH } from "../../linear/modal/plan.js";
import type { Task } from "../../numerics/task.js";
import { landingTimes, usualInterval } from "../../problem/pace.js";
import { adoptIfSame } from "../adopt.js";
import type { Attempt, Step, Stepper, Traits } from "../stepper.js";

export interface ModalMemo {
  readonly modes: Float64Array | undefined;
}

export const MODAL_ARRAYS = 2;

/** Steps plain diffusion exactly, in the operator's own modes. A steady state is a step without end. */
export class Modal implements Stepper<ModalMemo> {
  readonly name: "exponential" | "steady";
  readonly traits: Traits;
  readonly spare: Float64Array;
  readonly #points: State;
  /** Between outputs and the knots of tables. */
  readonly #usualInterval: number;
  readonly #equation: Equation;
  readonly #plan: ExactPlan;
  /** They are modes once `#modes` is built. */
  readonly #values: Float64Array;
  #modes: Modes | undefined;

  constructor(equation: Equation, plan: ExactPlan) {
    const {
      model,
      fields: [field],
    } = equation;
    this.name = model.time.steady ? "steady" : "exponential";
    this.traits = { stableStep: Infinity, longestWindow: plan.longestWindow ?? Infinity, quick: false };
    this.#equation = equation;
    this.#plan = plan;
    this.#values = field.start.values;
    [this.#points] = equation.workspace(1);
    [this.spare] = this.#points;
    this.#usualInterval = usualInterval(landingTimes(model));
    if (model.time.steady) refuseImbalance(field, () => this.spare);
  }

  get state(): State {
    if (!this.#modes) return [this.#values];
    this.#modes.toPoints(this.#values, this.spare);
    return this.#points;
  }

  *#enterModes(): Task<Modes> {
    const { arena, fields } = this.#equation;
    const modes = yield* this.#plan.findModes(fields[0], arena);
    modes.toModes(this.#values);
    this.#modes = modes;
    return modes;
  }

  *attempt({ from, to }: Step): Task<Attempt> {
    const modes = this.#modes ?? (yield* this.#enterModes());
    // Steps that differ only by the rounding of their ends are given one length, so that they can share their weights.
    const usual = this.#usualInterval / Math.round(this.#usualInterval / (to - from));
    const duration = Math.abs(usual / (to - from) - 1) < SAME_LENGTH ? usual : to - from;
    const { loads } = this.#equation.fields[0].data.window;
    if (!modes.stepAtOnce(this.#values, loads, duration)) yield* modes.step(this.#values, loads, duration);
    return { to, steps: 1 };
  }

  accept(): void {}

  load([values]: State): void {
    this.#values.set(values);
    this.#modes?.toModes(this.#values);
  }

  memo(): ModalMemo {
    return { modes: this.#modes && this.#values.slice() };
  }

  *restore({ modes }: ModalMemo): Task {
    if (!modes) return;
    if (!this.#modes) yield* this.#enterModes();
    adoptIfSame(this.#equation.arena.partition, this.#values, modes, this.#equation.fields[0].start.level);
  }
}
