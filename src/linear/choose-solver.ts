import type { Equation } from "../equation/equation.js";
import type { FieldSpace } from "../equation/space.js";
import { busiestPoints } from "../equation/space.js";
import { BandedSolver } from "./banded-solver.js";
import { KrylovSolver } from "./krylov-solver.js";
import { preconditionerFor } from "./preconditioner.js";
import type { ShiftedSolver } from "./solver.js";
import { StripSmoother } from "./strip-smoother.js";

/** Second-order volumes match a curved body's fitted rows less well than they match the stencil. */
const slownessOf = ({ fields }: Equation) => (fields[0].curved ? 1.5 : 1);

const isLine = (cells: readonly number[]) => cells.length === 1;

/** A solver that needs no iteration. It is exact in 1D, and otherwise approximate. */
export function directSolver(equation: Equation): ShiftedSolver {
  return isLine(equation.model.cells) ? new BandedSolver(equation, 1) : preconditionerFor(equation);
}

/** The solver for implicit steps, each of which uses this many shifts. */
export function stepSolver(equation: Equation, shifts: number): ShiftedSolver {
  if (isLine(equation.model.cells)) return new BandedSolver(equation, shifts);
  return new KrylovSolver(equation, preconditionerFor(equation), "complex", slownessOf(equation));
}

/** The solver for Newton's steps towards a steady state, around an approximate one. */
export function steadySolver(equation: Equation, direct: ShiftedSolver): ShiftedSolver {
  const preconditioner = StripSmoother.suits(equation) ? new StripSmoother(equation, direct) : direct;
  return new KrylovSolver(equation, preconditioner, "real", slownessOf(equation));
}

/** Roughly the bytes of either solver and of the Jacobian, with a full block at each point. */
export function solverBytes(space: FieldSpace): number {
  const { cells, fields } = space.model;
  const count = fields.length;
  const perPoint = isLine(cells) ? 700 * count ** 2 : 360 * count + 50 * count ** 2;
  return busiestPoints(space) * perPoint;
}
