import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { solve } from "blockheat";
import { judge } from "./measure.mjs";
import { graded, paper, pointsOf, quench, sine } from "./problems.mjs";

/** The growth of peak resident memory over a whole solve, results included. */
export function footprint(problem) {
  const script = fileURLToPath(new URL("footprint.mjs", import.meta.url));
  return Number(execFileSync(process.execPath, [script, JSON.stringify(problem)], { encoding: "utf8" }));
}

/** Resident memory after 10,000 solves, each with a new formula and a new grid spacing. */
function residentAfterSolves() {
  for (let i = 0; i < 10_000; i++) solve({ ...paper(1, 6), domain: [[0, 1 + i / 1e4]], initial: `${i}*x`, time: 0.01 });
  globalThis.gc();
  return process.memoryUsage().rss;
}

export default function memory() {
  for (const [dimensions, cells] of [
    [2, 1024],
    [3, 80],
  ]) {
    const bare = sine(dimensions, cells, 2);
    const forced = { ...paper(dimensions, cells), time: bare.time, method: { ...bare.method, filter: "auto" } };
    for (const [name, problem] of Object.entries({ "no forcing": bare, "moving source and walls": forced })) {
      judge(`RK6, ${dimensions}D, ${name}`, footprint(problem) / pointsOf(dimensions, cells), " bytes a point", {
        most: 100,
      });
    }
  }
  const steady = (dimensions, cells) => ({ ...quench(dimensions, cells), source: "x" });
  for (const [dimensions, cells] of [
    [2, 500],
    [2, [500, 501]],
    [2, [20_000, 20]],
    [3, 80],
  ]) {
    const points =
      [cells].flat().reduce((product, count) => product * 2 * count, 1) ** (Array.isArray(cells) ? 1 : dimensions);
    judge(
      `exponential, ${dimensions}D, ${cells} cells, steady data`,
      footprint(steady(dimensions, cells)) / points,
      " bytes a point",
      { most: 100 },
    );
  }
  const moving = footprint({ ...paper(3, 50), time: 0.1 }) / pointsOf(3, 50);
  judge("exponential, 3D, moving source and walls", moving, " bytes a point", { most: 200 });
  const [short, long] = [100_000, 1_000_000].map((cells) => footprint(quench(1, cells)));
  judge(
    `exponential, 1D (${Math.round(long / 2e6)} bytes a point), ten times the points`,
    long / short,
    "x the memory",
    { most: 10.5 },
  );
  const chain = (count, cells) => {
    const fields = Object.fromEntries(
      Array.from({ length: count }, (_, i) => [`f${i}`, { source: `f${(i + 1) % count}^2 - f${i}` }]),
    );
    return footprint({ ...sine(2, cells, 2), fields }) / count / pointsOf(2, cells);
  };
  judge(
    `reactions, ${Math.round(chain(2, 400))} bytes a point and field; with four times of each`,
    chain(8, 800),
    " bytes",
    { most: 100 },
  );
  for (const [dimensions, cells] of [
    [2, 256],
    [3, 48],
  ]) {
    const steady = graded(dimensions, cells);
    const implicit = { ...steady, initial: 0, time: 1e-3, method: { integrator: "implicit", tolerance: 1e-3 } };
    for (const [name, problem] of Object.entries({ steady, implicit })) {
      judge(
        `a contrast of 1000, ${dimensions}D, ${name}`,
        footprint(problem) / pointsOf(dimensions, cells),
        " bytes a point",
        { most: 600 },
      );
    }
  }
  const [small, large] = [1000, 3162].map((cells) => footprint(sine(2, cells, 1)));
  judge("RK6, ten times the points", large / small, "x the memory", { most: 10.5 });
  // The first batch lets the engine's heap reach its working size.
  const settled = residentAfterSolves();
  judge("growth over 10,000 solves in a row", (residentAfterSolves() - settled) / 2 ** 20, " MiB", { most: 10 });
}
