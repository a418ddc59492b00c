import { solve } from "blockheat";
import { judge, note, seconds, timeThreads } from "./measure.mjs";
import { sine } from "./problems.mjs";
import { timeSteps } from "./rk6.mjs";

function grayScott(cells, steps) {
  const dt = 0.05;
  const seed = "exp(-((x-0.5L)^2+(y-0.5L)^2)/(0.1L)^2)";
  return {
    parameters: { L: cells / 50, F: 0.04, k: 0.06 },
    domain: [
      [0, "L"],
      [0, "L"],
    ],
    cells,
    boundary: "periodic",
    fields: {
      u: { diffusivity: 2e-5, initial: `1-0.5${seed}`, source: "-u*v^2+F*(1-u)" },
      v: { diffusivity: 1e-5, initial: `0.25${seed}`, source: "u*v^2-(F+k)*v" },
    },
    time: steps * dt,
    method: { integrator: "rk6", dt, filter: "none" },
  };
}

export default async function reactions() {
  // Beyond the cache the stages wait on memory. docs/performance.md states that figure, and its limit catches a regression.
  for (const [cells, steps, most] of [
    [48, 600, 2],
    [128, 100, 2],
    [512, 8, 3.3],
  ]) {
    const [reacting, bare] = await timeSteps([grayScott(cells, steps), sine(2, cells, 4 * steps)]);
    judge(
      `a Gray-Scott step on ${cells} cells, against two bare diffusion steps`,
      reacting / (2 * bare),
      "x the cost",
      { most },
    );
  }
  const [one, two] = await timeThreads(grayScott(192, 200));
  judge("Gray-Scott on 192 cells, two threads against one", one / two, "x", { least: 1.5 });

  const front = "1/(1+2exp((x-5t/sqrt(6))/sqrt(6)))^2";
  for (const integrator of ["rk6", "exponential", "implicit"]) {
    const problem = {
      domain: [[-10, 10]],
      cells: 1000,
      initial: front,
      exact: front,
      source: "u*(1-u)",
      boundary: { value: front },
      time: 3,
      method: { integrator },
    };
    const { stats, error } = solve(problem);
    const time = await seconds(() => solve(problem));
    note(
      `Fisher-KPP on 1,000 cells, ${integrator}: ${stats.steps} steps, ${time.toFixed(2)} s, error ${error.max.toExponential(0)}`,
    );
  }
}
