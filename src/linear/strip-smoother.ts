import type { CurvedField } from "../equation/curved/field.js";
import type { Equation } from "../equation/equation.js";
import type { State } from "../equation/state.js";
import { assign } from "../equation/state.js";
import type { CurvedDiffusion } from "../equation/terms/curved-diffusion.js";
import type { Complex } from "../numerics/complex.js";
import type { Task } from "../numerics/task.js";
import type { ShiftedSolver, SolveGoal } from "./solver.js";

const DAMPING = 0.7;

/**
 * Follows an approximate solver with one Jacobi sweep over a curved body's fitted rows, which second-order volumes
 * match the least. It is for real shifts.
 */
export class StripSmoother implements ShiftedSolver {
  readonly #equation: Equation;
  readonly #inner: ShiftedSolver;
  readonly #residual: State;

  /** The diagonal knows nothing of a reaction, which may be far stiffer. */
  static suits({ model }: Equation): boolean {
    return model.fields.every(({ curved, reaction }) => curved && !reaction);
  }

  constructor(equation: Equation, inner: ShiftedSolver) {
    this.#equation = equation;
    this.#inner = inner;
    this.#residual = equation.start.map(({ length }) => equation.arena.allocate(length));
  }

  get cost(): number {
    return this.#inner.cost;
  }

  refresh(decays?: readonly number[]): void {
    this.#inner.refresh(decays);
  }

  *solve(shift: Complex, real: State, imaginary: State | undefined, goal: SolveGoal): Task<boolean> {
    assign(this.#residual, real);
    const reached = yield* this.#inner.solve(shift, real, imaginary, goal);
    this.#equation.addDerivative(real, this.#residual);
    for (const [field, { curved, diffusion }] of this.#equation.fields.entries()) {
      const { closure, medium, embedding } = curved as CurvedField;
      const [x, residual, [alpha], { diagonal }] = [real[field], this.#residual[field], medium.alpha, closure];
      const [potentialSlopes, storageSlopes] = (diffusion as CurvedDiffusion).linearisation;
      const usual = embedding.map.spacings.reduce((sum, spacing) => sum + 2 / spacing ** 2, 0);
      for (let i = 0; i < x.length; i++) {
        if (diagonal[i] === 0) continue;
        const decay =
          Math.max(-diagonal[i], usual * alpha[i]) * (potentialSlopes ? potentialSlopes[i] / storageSlopes[i] : 1);
        x[i] += (DAMPING * (residual[i] - shift.re * x[i])) / (shift.re + decay);
      }
    }
    return reached;
  }
}
