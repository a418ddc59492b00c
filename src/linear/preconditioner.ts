import type { Equation } from "../equation/equation.js";
import type { State } from "../equation/state.js";
import type { Complex } from "../numerics/complex.js";
import type { Task } from "../numerics/task.js";
import { ModalSolver } from "./modal/modal-solver.js";
import { Multigrid } from "./multigrid/multigrid.js";
import type { ShiftedSolver, SolveGoal } from "./solver.js";

/** In 2D and 3D: the modal solver for each system that it fits, and otherwise multigrid. Each is built when first needed. */
class Preconditioner implements ShiftedSolver {
  readonly #equation: Equation;
  readonly #modal: ModalSolver | undefined;
  #multigrid: Multigrid | undefined;
  #decays: readonly number[] | undefined;

  constructor(equation: Equation) {
    this.#equation = equation;
    if (ModalSolver.suits(equation)) this.#modal = new ModalSolver(equation);
    else this.#multigrid = new Multigrid(equation);
  }

  get cost(): number {
    return (this.#modal?.cost ?? 0) + (this.#multigrid?.cost ?? 0);
  }

  refresh(decays?: readonly number[]): void {
    this.#decays = decays;
    this.#modal?.refresh(decays);
    this.#multigrid?.refresh(decays);
  }

  solve(shift: Complex, real: State, imaginary: State | undefined, goal: SolveGoal): Task<boolean> {
    if (this.#modal?.fits(shift, goal)) return this.#modal.solve(shift, real, imaginary);
    if (!this.#multigrid) {
      this.#multigrid = new Multigrid(this.#equation);
      this.#multigrid.refresh(this.#decays);
    }
    return this.#multigrid.solve(shift, real, imaginary);
  }
}

/** A steady solve may also step in time, and a multigrid is too large to build twice. */
const preconditioners = new WeakMap<Equation, Preconditioner>();

export function preconditionerFor(equation: Equation): ShiftedSolver {
  const preconditioner = preconditioners.get(equation) ?? new Preconditioner(equation);
  preconditioners.set(equation, preconditioner);
  return preconditioner;
}
