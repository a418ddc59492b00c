import type { Equation } from "../equation/equation.js";
import { LIMITS } from "../limits.js";
import type { StepperKind } from "./choice.js";
import { coupledCosts } from "./cost.js";
import { stableStepFor } from "./steppers/butcher.js";

export type SwitchingMemo = readonly number[];

/** Changes to RK6 when the steps of the exponential method have stopped growing while still short. */
export class Switching {
  readonly #equation: Equation;
  readonly #breakEven: number;
  #recent: readonly number[] = [];

  constructor(equation: Equation) {
    const { rk6Rate, exponentialStep } = coupledCosts(equation.fields.map(({ space }) => space));
    this.#equation = equation;
    this.#breakEven = exponentialStep / rk6Rate;
  }

  /** The stepper to go on with, after a step that leaves this length for the next and this much time to go. */
  review(kind: StepperKind, length: number, remaining: number): StepperKind {
    if (kind !== "collocation") return kind;
    this.#recent = [...this.#recent.slice(-11), length];
    const stalled = this.#recent.length === 12 && length < 2 * this.#recent[0];
    const stable = Math.min(...this.#equation.fields.map(({ bound }) => stableStepFor(bound)));
    const affordable = remaining / stable < LIMITS.steps / 10 && (this.#equation.model.method.dt ?? 0) <= stable;
    return stalled && affordable && Math.max(...this.#recent) <= this.#breakEven / 2 ? "butcher" : kind;
  }

  memo(): SwitchingMemo {
    return this.#recent;
  }

  restore(memo: SwitchingMemo): void {
    this.#recent = memo;
  }
}
