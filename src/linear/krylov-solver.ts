import { rateCost } from "../equation/cost.js";
import type { Equation } from "../equation/equation.js";
import type { State } from "../equation/state.js";
import { assign } from "../equation/state.js";
import type { Complex } from "../numerics/complex.js";
import type { Task } from "../numerics/task.js";
import { range } from "../numerics/vectors.js";
import { blindnessOf } from "./blindness.js";
import { Gmres } from "./gmres.js";
import type { ShiftedSolver, SolveGoal } from "./solver.js";

/** The iterations before a restart. Complex vectors are twice as long, and their shifts make for quick convergence. */
const ROOM = { real: 20, complex: 6 };
/** Rounding keeps the residual above this share. */
const LEAST_SHARE = 1e-13;
/** Nanoseconds for each iteration, and for each value in a pass over a vector. */
const COST = { iteration: 4000, pass: 0.25 };

/**
 * GMRES on P (shift - J) x = P b, for an approximate solver P. With P on the left, and each field over its own scale,
 * the residual that GMRES sees is about as large as the error. A complex system is solved as a real one twice as long.
 */
export class KrylovSolver implements ShiftedSolver {
  readonly #equation: Equation;
  readonly #preconditioner: ShiftedSolver;
  readonly #gmres: Gmres;
  /** The real parts of all fields in turn, and then the imaginary ones. */
  readonly #x: Float64Array;
  readonly #direction: State;
  readonly #productCost: number;
  #decays: readonly number[] = [];
  #cost = 0;

  /** `slowness` is how many times the usual iterations the preconditioner is expected to need. */
  constructor(equation: Equation, preconditioner: ShiftedSolver, numbers: keyof typeof ROOM, slowness = 1) {
    const { arena, start, fields } = equation;
    const length = start.length * start[0].length * (numbers === "complex" ? 2 : 1);
    this.#equation = equation;
    this.#preconditioner = preconditioner;
    this.#gmres = new Gmres(arena, length, ROOM[numbers] * slowness);
    this.#x = arena.allocate(length);
    this.#direction = start.map((values) => arena.allocate(values.length));
    this.#productCost = rateCost(fields.map(({ space }) => space)).spatial;
  }

  get cost(): number {
    return this.#cost + this.#preconditioner.cost;
  }

  get iterations(): number {
    return this.#gmres.iterations;
  }

  /** Only the preconditioner takes the decays, so the system that is solved stays the true one. */
  refresh(decays?: readonly number[]): void {
    this.#decays = decays ?? [];
    this.#preconditioner.refresh(decays);
  }

  /** A vector's real and imaginary parts, as fields. */
  #partsOf(vector: Float64Array): State[] {
    const [count, size] = [this.#direction.length, this.#direction[0].length];
    return range(vector.length / (count * size)).map((part) =>
      this.#direction.map((_, field) =>
        vector.subarray((part * count + field) * size, (part * count + field + 1) * size),
      ),
    );
  }

  *#precondition(shift: Complex, parts: State[], goal: SolveGoal): Task {
    yield* this.#preconditioner.solve(shift, parts[0], parts[1], goal);
    for (const part of parts) {
      for (const [field, values] of part.entries())
        this.#equation.arena.vectors.setAffine(values, 1 / goal.scales[field], values);
    }
  }

  *#multiply(shift: Complex, goal: SolveGoal, input: State[], out: State[]): Task {
    const { vectors } = this.#equation.arena;
    for (const [k, part] of input.entries()) {
      for (const [field, scale] of goal.scales.entries()) {
        vectors.setAffine(this.#direction[field], -scale, part[field]);
        vectors.setAffine(out[k][field], shift.re * scale, part[field]);
        if (input.length > 1) vectors.addMultiple(out[k][field], (k ? 1 : -1) * shift.im * scale, input[1 - k][field]);
      }
      this.#equation.addDerivative(this.#direction, out[k]);
    }
    this.#cost += COST.iteration + input.length * this.#productCost;
    yield* this.#precondition(shift, out, goal);
  }

  *solve(shift: Complex, real: State, imaginary: State | undefined, goal: SolveGoal): Task<boolean> {
    const { vectors, partition } = this.#equation.arena;
    const given = imaginary ? [real, imaginary] : [real];
    const x = this.#x.subarray(0, given.length * real.length * real[0].length);
    const parts = this.#partsOf(x);
    for (const [k, part] of given.entries()) assign(parts[k], part);
    yield* this.#precondition(shift, parts, goal);
    const blindness = blindnessOf(this.#equation, shift, this.#decays);
    const [passes, length] = [this.#gmres.passes, partition.sum(x.length)];
    const reached = yield* this.#gmres.solve(
      (input, out) => this.#multiply(shift, goal, this.#partsOf(input), this.#partsOf(out)),
      x,
      Math.max(LEAST_SHARE, goal.share / blindness),
      (goal.floor / blindness) * Math.sqrt(length),
    );
    for (const [k, part] of given.entries()) {
      for (const [field, values] of part.entries()) vectors.setAffine(values, goal.scales[field], parts[k][field]);
    }
    this.#cost += COST.iteration + COST.pass * length * (this.#gmres.passes - passes + 4);
    return reached;
  }
}
