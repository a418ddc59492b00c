// One steady solve by GMRES and multigrid, from the source, as the package does not export its solvers.
import { Arena } from "../src/engine/arena.js";
import { Equation } from "../src/equation/equation.js";
import { makeSpaces } from "../src/equation/space.js";
import { instantAt } from "../src/equation/term.js";
import { directSolver } from "../src/linear/choose-solver.js";
import { KrylovSolver } from "../src/linear/krylov-solver.js";
import { finish } from "../src/numerics/task.js";
import { checkProblem } from "../src/problem/check.js";

const equationOf = (problem: object, arena: Arena) =>
  new Equation(makeSpaces(checkProblem(problem)), arena, { nodes: 13, tolerance: 1e-11, mayShift: false });

/** Makes all that a run needs before its first step. */
export function setUp(problem: object): void {
  const arena = Arena.acquire();
  try {
    equationOf(problem, arena);
  } finally {
    arena.release();
  }
}

/** The iterations that cut the error of a steady problem to `share` of its solution. */
export function countIterations(problem: object, share: number): number {
  const arena = Arena.acquire();
  try {
    const equation = equationOf(problem, arena);
    const solver = new KrylovSolver(equation, directSolver(equation), "real");
    const [rates] = equation.workspace(1);
    finish(equation.fitData(0, Infinity));
    equation.linearise(equation.start, 0);
    equation.evaluate(equation.start, rates, instantAt(0));
    solver.refresh();
    const goal = { scales: rates.map(() => 1), share, floor: 0 };
    return finish(solver.solve({ re: 0, im: 0 }, rates, undefined, goal)) ? solver.iterations : Infinity;
  } finally {
    arena.release();
  }
}
