import type { Equation } from "../equation/equation.js";
import type { State } from "../equation/state.js";
import { assign, copyOf } from "../equation/state.js";
import { instantAt } from "../equation/term.js";
import { latticeOf } from "../mesh/grid.js";
import { range } from "../numerics/vectors.js";
import { pointAt } from "../problem/datum.js";

const BISECTIONS = 20;

export const SMOOTH_THE_SWITCH =
  "Smooth the switch over a small width w: for `u < 20 ? 10 : 0` write `5 (1 - tanh((u - 20)/w))`.";

/** Where a reaction holds a field on its own switch. */
export interface Chatter {
  /** The field whose reaction jumps. */
  readonly field: number;
  readonly place: number[];
  /** Of every field there. */
  readonly values: number[];
}

/** Looks for a point at which a reaction jumps, and the rate on each side of the jump leads back to it. */
export class ChatterProbe {
  readonly #equation: Equation;
  readonly #base: State;
  readonly #heading: State;
  readonly #moved: State;
  readonly #reactions: State;

  /** It has arrays of its own, as the stepper's are in use. */
  constructor(equation: Equation) {
    this.#equation = equation;
    [this.#base, this.#heading, this.#moved, this.#reactions] = range(4).map(() =>
      equation.start.map(({ length }) => equation.arena.allocate(length)),
    );
  }

  #startFrom(state: State, time: number): void {
    assign(this.#base, state);
    this.#equation.evaluate(this.#base, this.#heading, instantAt(time));
  }

  /** The reactions after an Euler step of this length from the base. */
  #reactionsAfter(length: number, time: number): State {
    assign(this.#moved, this.#base);
    for (const [i, values] of this.#moved.entries()) {
      this.#equation.arena.vectors.addMultiple(values, length, this.#heading[i]);
      this.#reactions[i].fill(0);
    }
    this.#equation.reactions.addRate(this.#moved, this.#reactions, instantAt(time));
    return this.#reactions;
  }

  /** It looks as far ahead as `horizon`. `scales` makes the fields comparable. */
  find(state: State, time: number, horizon: number, scales: readonly number[]): Chatter | undefined {
    this.#startFrom(state, time);
    const now = copyOf(this.#reactionsAfter(0, time));
    let [field, point, change] = [0, 0, 0];
    for (const [i, later] of this.#reactionsAfter(horizon, time).entries()) {
      for (let k = 0; k < later.length; k++) {
        const difference = Math.abs(later[k] - now[i][k]);
        if (difference / scales[i] > change / scales[field]) [field, point, change] = [i, k, difference];
      }
    }
    const { partition, grid } = this.#equation.fields[0].space;
    const score = change / scales[field];
    const atPoint = (values: number[]) => partition.best(score, values);
    [field, change] = atPoint([field, change]);
    const read = (length: number) => ({
      length,
      value: atPoint([this.#reactionsAfter(length, time)[field][point]])[0],
    });
    let [before, after] = [read(0), read(horizon)];
    // A smooth change halves with its interval. A jump stays whole.
    for (let pass = 0; pass < BISECTIONS; pass++) {
      const middle = read((before.length + after.length) / 2);
      if (Math.abs(middle.value - before.value) > Math.abs(after.value - middle.value)) after = middle;
      else before = middle;
    }
    if (!(Math.abs(after.value - before.value) > change / 4)) return undefined;
    this.#reactionsAfter(after.length, time);
    this.#startFrom(this.#moved, time);
    const { value } = read(horizon);
    if (!(Math.abs(value - before.value) < Math.abs(value - after.value))) return undefined;
    return {
      field,
      place: atPoint(pointAt(latticeOf(grid), point)),
      values: atPoint(state.map((values) => values[point])),
    };
  }
}
