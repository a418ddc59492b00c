import type { Arena } from "../../engine/arena.js";
import type { FieldSpace } from "../../equation/space.js";
import { makeSpace } from "../../equation/space.js";
import { ModalSpace } from "../../linear/modal/modal-space.js";
import type { Task } from "../../numerics/task.js";
import { largestMagnitude } from "../../numerics/vectors.js";
import { OPTIMAL_C } from "../../problem/settings.js";
import { isSingular } from "../../scheme/operator.js";
import { LARGEST_REAL_C } from "../../scheme/stability.js";
import { exponentialPlan } from "../cost.js";
import type { Dynamics } from "./dynamics.js";
import type { State } from "./reactions.js";

export const NEWTON_ARRAYS = 4;
const AT_START = [[0, 1]] as const;

const mean = (values: Float64Array) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** A near neighbour of a system that can be diagonalised. */
function diagonalisable(system: FieldSpace): FieldSpace {
  const { model } = system;
  const real = model.method.closure === "taylor" || model.method.c <= LARGEST_REAL_C;
  return real ? system : makeSpace({ ...model, method: { ...model.method, c: OPTIMAL_C } });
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
  readonly #dynamics: Dynamics;
  readonly #spaces: readonly ModalSpace[];
  readonly #floating: boolean[];
  readonly #direction: State;
  readonly #product: State;
  readonly #react: (time: number) => void;
  readonly #differentiate: (nudge: number) => void;
  #inertia = 0;

  private constructor(dynamics: Dynamics, spaces: readonly ModalSpace[]) {
    const { state, reactions, members } = dynamics;
    [this.rates, this.#direction, this.#product] = dynamics.workspace(3);
    this.#dynamics = dynamics;
    this.#spaces = spaces;
    this.scales = state.map(() => 1);
    this.#floating = members.map(({ system }) => system.operators.every(isSingular));
    this.free = members.map(({ system }, i) => this.#floating[i] && !system.model.field.reaction);
    this.#react = reactions.compile(state, undefined, this.rates);
    this.#differentiate = reactions.compileDerivative(state, this.#direction, this.#product);
  }

  static *build(dynamics: Dynamics, arena: Arena): Task<Linearised> {
    const spaces: ModalSpace[] = [];
    for (const member of dynamics.members) {
      yield* member.cover(0, Infinity);
      const system = diagonalisable(member.system);
      spaces.push(
        yield* ModalSpace.build(system, arena, {
          longAxis: exponentialPlan(system, 200).longAxis,
          mostLoads: 1,
          mostDegrees: 1,
        }),
      );
    }
    return new Linearised(dynamics, spaces);
  }

  /** Fits P to the current state. With `inertia` = 1/dt, a Newton step becomes a backward Euler step. */
  prepare(inertia: number): void {
    const { state, members } = this.#dynamics;
    this.#inertia = inertia;
    this.scales = state.map((values, i) => Math.max(largestMagnitude(values), members[i].forcing.scale) || 1);
    const slopes = state.map((_, field) => {
      for (const [i, values] of this.#direction.entries()) values.fill(i === field ? this.scales[i] : 0);
      this.#differentiate(1e-6);
      return mean(this.#product[field]) / this.scales[field] || 0;
    });
    // Floating fields share one decay. P then keeps any total that the reactions conserve, and so does every step.
    const slowest = Math.max(
      ...members.map(({ system: { grid, operators } }) => operators[0].rate / grid[0].cells ** 2),
    );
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
      const { system, medium } = this.#dynamics.members[i];
      const [load, answer] = [this.#product[i], this.#direction[i].fill(0)];
      const typical = system.model.field.conductivity[0] / system.model.field.capacity;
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
    this.#dynamics.addRates(this.#dynamics.state, this.rates, AT_START, "whole");
    return yield* this.#precondition(this.rates, 1);
  }

  /** P (inertia - Jacobian) × vector. */
  *multiply(vector: Float64Array): Task<Float64Array> {
    for (const [i, values] of this.#direction.entries()) {
      for (let k = 0; k < values.length; k++) values[k] = vector[i * values.length + k] * this.scales[i];
    }
    this.#differentiate(1e-6 / (largestMagnitude(vector) || 1));
    this.#dynamics.addRates(this.#direction, this.#product, AT_START, "linear");
    for (const [i, values] of this.#product.entries()) {
      if (this.#inertia > 0 && !this.free[i])
        for (let k = 0; k < values.length; k++) values[k] -= this.#inertia * this.#direction[i][k];
    }
    return yield* this.#precondition(this.#product, -1);
  }

  /** state = from + share × vector. */
  move(from: State, vector: Float64Array, share: number): void {
    for (const [i, values] of this.#dynamics.state.entries()) {
      for (let k = 0; k < values.length; k++)
        values[k] = from[i][k] + share * this.scales[i] * vector[i * values.length + k];
    }
  }
}
