import { baseline, machineLimits } from "./machine.mjs";
import { inTurn, judge, note, seconds } from "./measure.mjs";
import { legs, paper, pointsOf, sine } from "./problems.mjs";

/** Dimensions, cells, steps, and whether the grid fits in the cache. */
const GRIDS = [
  [1, 4096, 4000, true],
  [2, 64, 1500, true],
  [3, 16, 500, true],
  [1, 2_000_000, 12, false],
  [2, 1024, 12, false],
  [3, 96, 8, false],
];

/** Seconds a step for each of some RK6 problems, and then for some rivals that time themselves. */
export async function timeSteps(problems, ...rivals) {
  const runs = problems.map(legs);
  const timings = runs.map(({ simulation, leg }) => {
    leg();
    return async () => {
      const before = simulation.stats.steps;
      return (await seconds(leg)) / (simulation.stats.steps - before);
    };
  });
  const times = await inTurn([...timings, ...rivals]);
  for (const { simulation } of runs) simulation.dispose();
  return times;
}

async function againstC() {
  const [portable, native] = [baseline(), baseline("-march=native")];
  const limits = await machineLimits();
  note(
    `this machine: ${(limits.flops / 1e9).toFixed(1)} GFLOP/s in f64x2, and ${(limits.bytes / 1e9).toFixed(1)} GB/s from memory`,
  );
  if (!portable) note("no C compiler found, so no ratios against C");
  for (const [dimensions, cells, steps, cached] of GRIDS) {
    const rivals = [portable, native].filter(Boolean).map((rival) => () => rival(dimensions, cells, steps) / steps);
    const [ours, ...theirs] = await timeSteps([sine(dimensions, cells, steps)], ...rivals);
    const name = `${dimensions}D, ${cells} cells`;
    if (portable) judge(`${name}, against C -O3`, theirs[0] / ours, "x", { least: 1 });
    if (native) judge(`${name}, against C -O3 -march=native`, theirs[1] / ours, "x", { least: cached ? 0.4 : 1 });
    // A sweep takes 12 flops for each axis, and reads two arrays and writes one; the first and last share an array.
    const perPoint = ours / pointsOf(dimensions, cells);
    const share = (amount, limit) => `${Math.round((100 * amount) / perPoint / limit)}%`;
    const traffic = cached ? "" : `, ${share(16 * 8, limits.bytes)} of its memory traffic`;
    note(
      `${(1e9 * perPoint).toFixed(2)} ns a point and step: ${share(72 * dimensions, limits.flops)} of the machine's arithmetic${traffic}`,
    );
  }
}

export default async function rk6() {
  await againstC();
  const bare = sine(2, 48, 4000);
  const decayed = { ...bare, initial: `1e-300*${bare.initial}` };
  const [plain, forced, tiny] = await timeSteps([
    bare,
    { ...paper(2, 48), time: bare.time, method: { integrator: "rk6" } },
    decayed,
  ]);
  judge("the paper's 2D Dirichlet problem, against the bare periodic step", forced / plain, "x the cost", {
    most: 2.5,
  });
  judge("a solution that has decayed to 1e-300", tiny / plain, "x the cost", { most: 1.2 });
  const [small, large] = await timeSteps([sine(2, 1000, 12), sine(2, 3162, 3)]);
  judge("ten times the points", large / small, "x the time", { most: 12 });
}
