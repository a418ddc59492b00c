import type { Equation } from "../equation/equation.js";
import type { FieldSpace } from "../equation/space.js";
import { makeSpace } from "../equation/space.js";
import type { State } from "../equation/state.js";
import { NO_DATA } from "../equation/term.js";
import type { Task } from "../numerics/task.js";
import { largestMagnitude } from "../numerics/vectors.js";
import { OPTIMAL_C } from "../problem/settings.js";
import { isSingular } from "../scheme/operator.js";
import { LARGEST_REAL_C } from "../scheme/stability.js";
import { ModalSpace } from "./modal/modal-space.js";
import { modalPlan } from "./modal/plan.js";

export const NEWTON_ARRAYS = 4;
const AT_START = [[0, 1]] as const;

const mean = (values: Float64Array) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** A near neighbour of a space that can be diagonalised. */
function diagonalisable(space: FieldSpace): FieldSpace {
  const { model } = space;
  const real = model.method.closure === "taylor" || model.method.c <= LARGEST_REAL_C;
  return real ? space : makeSpace({ ...model, method: { ...model.method, c: OPTIMAL_C } });
}

/**
 * The steady equations F(u) = 0 and their Jacobian, each multiplied by P, the direct solver for constant diffusion
 * and decay. That makes a residual about as large as the error that it stands for.
 * A vector holds all fields in turn, each over its own scale.
 */
export class Linearised {
  /** The size of each field, by which its part of a vector is divided. */
  scales: number[];
  /** F itself, as of the last residual. */
  readonly rates: State;
  /** Whether nothing fixes a field's level: no wall, and no reaction. */
  readonly free: boolean[];
  readonly #equation: Equation;
  readonly #spaces: readonly ModalSpace[];
  readonly #floating: boolean[];
  readonly #direction: State;
  readonly #product: State;
  readonly #react: (time: number) => void;
  readonly #differentiate: (nudge: number) => void;
  #inertia = 0;

  private constructor(equation: Equation, spaces: readonly ModalSpace[]) {
    const { start: state, reactions, fields } = equation;
    [this.rates, this.#direction, this.#product] = equation.workspace(3);
    this.#equation = equation;
    this.#spaces = spaces;
    this.scales = state.map(() => 1);
    this.#floating = fields.map(({ space }) => space.operators.every(isSingular));
    this.free = fields.map(({ space }, i) => this.#floating[i] && !space.model.field.reaction);
    this.#react = reactions.compile(state, undefined, this.rates);
    this.#differentiate = reactions.compileDerivative(state, this.#direction, this.#product);
  }

  static *build(equation: Equation): Task<Linearised> {
    const { arena } = equation;
    const spaces: ModalSpace[] = [];
    for (const field of equation.fields) {
      const space = diagonalisable(field.space);
      spaces.push(
        yield* ModalSpace.build(space, arena, {
          longAxis: modalPlan(space, 200).longAxis,
          mostLoads: 1,
          mostDegrees: 1,
        }),
      );
    }
    return new Linearised(equation, spaces);
  }

  /** Fits P to the current state. With `inertia` = 1/dt, a Newton step becomes a backward Euler step. */
  prepare(inertia: number): void {
    const { start: state, fields } = this.#equation;
    this.#inertia = inertia;
    this.scales = state.map((values, i) => Math.max(largestMagnitude(values), fields[i].data.forcing.scale) || 1);
    const slopes = state.map((_, field) => {
      for (const [i, values] of this.#direction.entries()) values.fill(i === field ? this.scales[i] : 0);
      this.#differentiate(1e-6);
      return mean(this.#product[field]) / this.scales[field] || 0;
    });
    // Floating fields share one decay. P then keeps any total that the reactions conserve, and so does every step.
    const slowest = Math.max(...fields.map(({ space: { grid, operators } }) => operators[0].rate / grid[0].cells ** 2));
    const shared =
      Math.max(...slopes.map((slope, i) => (this.#floating[i] && Math.abs(slope) < Infinity ? Math.abs(slope) : 0))) ||
      slowest ||
      1;
    for (const [i, space] of this.#spaces.entries()) {
      const own = slopes[i] > -Infinity ? Math.max(0, -slopes[i]) : 0;
      space.setDecay(this.free[i] ? 0 : inertia + (this.#floating[i] ? shared : own));
    }
  }

  /** P × values, as a vector. Spoils `#direction`. */
  *#precondition(values: State, sign: number): Task<Float64Array> {
    const size = values[0].length;
    const vector = new Float64Array(values.length * size);
    for (const [i, space] of this.#spaces.entries()) {
      const {
        space: { model },
        medium,
      } = this.#equation.fields[i];
      const [load, answer] = [this.#product[i], this.#direction[i].fill(0)];
      const typical = model.field.conductivity[0] / model.field.capacity;
      // A varying diffusivity multiplies the whole operator, so dividing by it leaves nearly the constant one.
      for (let k = 0; k < size; k++) load[k] = values[i][k] * (medium && typical ? typical / medium.alpha[0][k] : 1);
      space.toModes(load);
      space.forceModes([{ values: load, series: [sign / this.scales[i]] }]);
      yield* space.step(answer, Infinity);
      space.toPoints(answer);
      vector.set(answer, i * size);
    }
    return vector;
  }

  *residual(): Task<Float64Array> {
    this.#react(0);
    this.#equation.addSpatialRates(this.#equation.start, this.rates, AT_START);
    return yield* this.#precondition(this.rates, 1);
  }

  /** P (inertia - Jacobian) × vector. */
  *multiply(vector: Float64Array): Task<Float64Array> {
    for (const [i, values] of this.#direction.entries()) {
      for (let k = 0; k < values.length; k++) values[k] = vector[i * values.length + k] * this.scales[i];
    }
    this.#differentiate(1e-6 / (largestMagnitude(vector) || 1));
    this.#equation.addSpatialRates(this.#direction, this.#product, NO_DATA);
    for (const [i, values] of this.#product.entries()) {
      if (this.#inertia > 0 && !this.free[i])
        for (let k = 0; k < values.length; k++) values[k] -= this.#inertia * this.#direction[i][k];
    }
    return yield* this.#precondition(this.#product, -1);
  }

  /** state = from + share × vector. */
  move(from: State, vector: Float64Array, share: number): void {
    for (const [i, values] of this.#equation.start.entries()) {
      for (let k = 0; k < values.length; k++)
        values[k] = from[i][k] + share * this.scales[i] * vector[i * values.length + k];
    }
  }
}
