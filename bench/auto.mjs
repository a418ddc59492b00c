import { readdirSync } from "node:fs";
import { solve } from "blockheat";
import { loadProblem } from "blockheat/io";
import { inTurn, judge, seconds } from "./measure.mjs";
import { STIFF } from "./stiff-problems.mjs";

/** Infinite if the integrator is refused, fails, or is still at work after `patience` seconds. */
function timeWith(problem, integrator, patience = Infinity) {
  const end = performance.now() + 1000 * patience;
  const onProgress = () => {
    if (performance.now() > end) throw new Error("too slow");
  };
  const timing = seconds(() => solve({ ...problem, method: { ...problem.method, integrator } }, { onProgress }));
  return integrator === "auto" ? timing : timing.catch(() => Infinity);
}

/** "auto" against the best integrator, on every example that runs in time, the stiff problems, and a graded wall. */
export default async function auto() {
  const examples = readdirSync("examples").filter((name) => name.endsWith(".toml"));
  const wall = loadProblem("examples/weather-wall.toml");
  const gradedWall = (conductivity) => ({ ...wall, material: { ...wall.material, conductivity } });
  const problems = [
    ...examples.map((name) => [name, loadProblem(`examples/${name}`)]),
    ...Object.entries(STIFF).map(([name, { problem }]) => [name, problem]),
    ["the wall, graded 3-fold", gradedWall("0.5+3x")],
    ["the wall, graded 20-fold", gradedWall("0.1*20^(x/0.3)")],
  ];
  for (const [name, problem] of problems.filter(([, { time }]) => time !== "steady")) {
    const first = await timeWith(problem, "auto");
    const integrators = ["auto", "rk6", "exponential", "implicit"];
    const [ours, ...others] = await inTurn(
      integrators.map(
        (integrator) => () => timeWith(problem, integrator, integrator === "auto" ? Infinity : 1.5 * first),
      ),
      first > 0.3 ? 3 : 11,
    );
    const best = Math.min(...others);
    judge(
      `${name}, ${(1000 * ours).toFixed(1)} ms, against "${integrators[1 + others.indexOf(best)]}"`,
      ours / best,
      "x the time",
      { most: 2 },
    );
  }
}
