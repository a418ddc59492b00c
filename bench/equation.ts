// Parts of a run, from the source, as the package does not export them.
import { Arena } from "../src/engine/arena.js";
import { Equation } from "../src/equation/equation.js";
import { makeSpaces } from "../src/equation/space.js";
import { instantAt } from "../src/equation/term.js";
import { directSolver } from "../src/linear/choose-solver.js";
import { KrylovSolver } from "../src/linear/krylov-solver.js";
import { finish } from "../src/numerics/task.js";
import { checkProblem } from "../src/problem/check.js";

function withEquation<Result>(problem: object, use: (equation: Equation) => Result): Result {
  const arena = Arena.acquire();
  try {
    return use(
      new Equation(makeSpaces(checkProblem(problem)), arena, { nodes: 13, tolerance: 1e-11, mayShift: false }),
    );
  } finally {
    arena.release();
  }
}

/** Makes all that a run needs before its first step. */
export const setUp = (problem: object) => withEquation(problem, () => {});

/** The iterations that cut the error of a steady problem to `share` of its solution. */
export function countIterations(problem: object, share: number): number {
  return withEquation(problem, (equation) => {
    const solver = new KrylovSolver(equation, directSolver(equation), "real");
    const [rates] = equation.workspace(1);
    finish(equation.fitData(0, Infinity));
    equation.linearise(equation.start, 0);
    equation.evaluate(equation.start, rates, instantAt(0));
    solver.refresh();
    const goal = { scales: rates.map(() => 1), share, floor: 0 };
    return finish(solver.solve({ re: 0, im: 0 }, rates, undefined, goal)) ? solver.iterations : Infinity;
  });
}

/** The seconds of one rate of change at the start, as a stage of RK6 (`"explicit"`) or of the implicit method takes it. */
export function timeRate(problem: object, form: "explicit" | "implicit", repeats: number): number {
  return withEquation(problem, (equation) => {
    const [rates] = equation.workspace(1);
    finish(equation.fitData(0, equation.model.time.end));
    const start = performance.now();
    for (let i = 0; i < repeats; i++) {
      if (form === "implicit") equation.evaluate(equation.start, rates, instantAt(0));
      else {
        rates[0].fill(0);
        equation.addSpatialRates(equation.start, rates, instantAt(0));
      }
    }
    return (performance.now() - start) / 1000 / repeats;
  });
}
