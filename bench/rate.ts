import { Arena } from "../src/engine/arena.js";
import { Equation } from "../src/equation/equation.js";
import { makeSpaces } from "../src/equation/space.js";
import { instantAt } from "../src/equation/term.js";
import { finish } from "../src/numerics/task.js";
import { checkProblem } from "../src/problem/check.js";

/** The seconds of one rate of change at the start, as a stage of RK6 (`"explicit"`) or of the implicit method takes it. */
export function timeRate(problem: object, form: "explicit" | "implicit", repeats: number): number {
  const arena = Arena.acquire();
  try {
    const model = checkProblem(problem);
    const equation = new Equation(makeSpaces(model), arena, { nodes: 13, tolerance: 1e-11, mayShift: false });
    const [rates] = equation.workspace(1);
    finish(equation.fitData(0, model.time.end));
    const start = performance.now();
    for (let i = 0; i < repeats; i++) {
      if (form === "implicit") equation.evaluate(equation.start, rates, instantAt(0));
      else {
        rates[0].fill(0);
        equation.addSpatialRates(equation.start, rates, instantAt(0));
      }
    }
    return (performance.now() - start) / 1000 / repeats;
  } finally {
    arena.release();
  }
}
