import { importInternals } from "./internals.mjs";
import { judge, timeSolves } from "./measure.mjs";
import { graded } from "./problems.mjs";

/** Each has a contrast of 1000. */
const MATERIALS = {
  graded: () => ({}),
  chequered: () => ({ diffusivity: "1000^(0.5 + 0.5 sin(2pi x) cos(2pi y))" }),
  "cells 100 times as long as thick": ({ domain }) => ({
    domain: domain.with(-1, [0, 0.01]),
    boundary: { x: { value: 0 }, "*": "insulated" },
  }),
  "graded along each axis apart": ({ domain }) => ({
    diffusivity: ["1000^x", "1000^y", "1000^z"].slice(0, domain.length),
  }),
};

export default async function multigrid() {
  const { countIterations } = await importInternals("equation.ts");
  for (const [dimensions, grids] of [
    [2, [32, 81, 256]],
    [3, [16, 27, 48]],
  ]) {
    for (const [name, change] of Object.entries(MATERIALS)) {
      const counts = grids
        .map((cells) => graded(dimensions, cells))
        .map((problem) => countIterations({ ...problem, ...change(problem) }, 1e-10));
      judge(
        `${dimensions}D, ${name}: ${counts.join(", ")} iterations to 1e-10 on ${grids.join(", ")} cells`,
        Math.max(...counts),
        " at most",
        { most: 40 },
      );
    }
  }
  const moving = {
    initial: "sin(x+y)",
    source: "(2*1000^x-1)exp(-t)sin(x+y)-log(1000)*1000^x*exp(-t)cos(x+y)",
    boundary: { value: "exp(-t)sin(x+y)" },
    time: 0.2,
    method: { integrator: "implicit", tolerance: 1e-6 },
  };
  for (const [name, dimensions, grids, change] of [
    ["steady", 2, [81, 256], {}],
    ["steady", 3, [22, 48], {}],
    ["implicit", 2, [48, 152], moving],
  ]) {
    const [small, large] = await timeSolves(
      grids.map((cells) => ({ ...graded(dimensions, cells), ...change })),
      3,
    );
    judge(
      `${name}, ${dimensions}D, ${grids.join(" and ")} cells (${large.toFixed(2)} s): ten times the points`,
      large / small,
      "x the time",
      { most: 15 },
    );
  }
}
