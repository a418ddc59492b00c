import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import type { StageTime } from "../../equation/term.js";
import { differentiate } from "../../formula/differentiate.js";
import { constantValue, FIRST_FIELD } from "../../formula/expression.js";
import { ModalSpace } from "../../linear/modal/modal-space.js";
import { planForManySteps } from "../../linear/modal/plan.js";
import type { Task } from "../../numerics/task.js";
import type { Field } from "../../problem/model.js";

/** A loss in proportion to the field itself, as in a fin, can be taken exactly with the diffusion. */
function constantDecay({ reaction, capacity, varying }: Field, index: number): number {
  const slope =
    reaction?.expression && !varying ? constantValue(differentiate(reaction.expression, FIRST_FIELD + index)) : 0;
  return Math.max(0, -(slope ?? 0) / capacity);
}

/** What the exponential methods share: every field's modes, in which diffusion is exact, and the rest of the rate. */
export class ModalFields {
  readonly #equation: Equation;
  readonly #degrees: number;
  readonly #trial: State;
  readonly #rate: State;
  readonly #decays: number[];
  readonly #react: (time: number) => void;
  readonly #spaces: ModalSpace[] = [];

  /** The rest of the rate is read at `trial`, by way of `rate`. A step takes up to `degrees` loads, of as many degrees. */
  constructor(equation: Equation, degrees: number, trial: State, rate: State) {
    this.#equation = equation;
    this.#degrees = degrees;
    this.#trial = trial;
    this.#rate = rate;
    this.#decays = equation.fields.map(({ space }, i) => constantDecay(space.model.field, i));
    this.#react = equation.reactions.compile(trial, undefined, rate);
  }

  /** It finds the modes when it is first called. */
  *toModes(state: State, out: State): Task {
    const { fields, arena } = this.#equation;
    for (const [i, { space }] of fields.entries()) {
      const layout = {
        longAxis: planForManySteps(space).longAxis,
        mostLoads: this.#degrees,
        mostDegrees: this.#degrees,
      };
      this.#spaces[i] ??= yield* ModalSpace.build(space, arena, layout);
      this.#spaces[i].setDecay(this.#decays[i]);
      this.#spaces[i].toModes(state[i], out[i]);
    }
  }

  /** Sets `out` to the modes of the rest of the rate at the trial. */
  evaluate(at: StageTime, out: State): void {
    const { vectors } = this.#equation.arena;
    this.#react(at.time);
    for (const [i, decay] of this.#decays.entries())
      if (decay > 0) vectors.addMultiple(this.#rate[i], decay, this.#trial[i]);
    this.#equation.addSpatialRemainder(this.#trial, this.#rate, at);
    for (const [i, space] of this.#spaces.entries()) space.toModes(this.#rate[i], out[i]);
  }

  /** Advances `modes` under some rates, each times its Legendre series, and puts the result in `out` as points. */
  *propagate(
    modes: State,
    rates: readonly State[],
    series: readonly ArrayLike<number>[],
    duration: number,
    out: State,
  ): Task {
    for (const [i, space] of this.#spaces.entries()) {
      yield* space.stepUnder(
        modes[i],
        series.map((own, k) => ({ values: rates[k][i], series: own })),
        duration,
      );
      space.toPoints(modes[i], out[i]);
    }
  }
}
