import { solve, solveAsync } from "blockheat";
import { expect, test } from "vitest";
import { distance, noise, travellingWave, unitBox } from "../support.js";

const rk6 = { integrator: "rk6" };
const walls = { "x-": { flux: "sin(99t)" }, y: { value: "x*t" }, "*": "insulated" };
test.each([
  [
    "2D, reactions and a flow",
    {
      domain: unitBox(2),
      cells: 50,
      initial: "random()",
      boundary: "insulated",
      time: 1e-4,
      fields: { a: { source: "exp(-b)", velocity: [1, "x"] }, b: { source: "sin(a)", diffusivity: "1+y" } },
    },
  ],
  [
    "2D, hot",
    {
      domain: unitBox(2),
      cells: 50,
      temperatureUnit: "K",
      material: { conductivity: "1 + x u/300", density: 1, specificHeat: "u/300" },
      initial: "300 + 99 x y",
      boundary: { radiation: { emissivity: 0.5, ambient: 400 } },
      time: 1e-4,
    },
  ],
  ["3D, exponential", { ...travellingWave(3), cells: [20, 21, 19], time: 0.1, method: { integrator: "exponential" } }],
  ["2D, moving data", { ...travellingWave(2), cells: [70, 41], time: { end: 0.002, every: 0.001 }, method: rk6 }],
  [
    "2D, periodic",
    { domain: unitBox(2), cells: [90, 50], initial: noise(18_000), boundary: "periodic", time: 0.001, method: rk6 },
  ],
  [
    "3D, mixed walls",
    { domain: unitBox(3), cells: [15, 13, 9], initial: noise(14_040), boundary: walls, time: 0.005, method: rk6 },
  ],
])("any number of threads gives the same bits: %s", async (_, problem) => {
  const expected = solve(problem);
  for (const threads of [1, 2, 3, 5]) {
    const found = await solveAsync(problem, { threads });
    expect(found.stats).toEqual({ ...expected.stats, threads });
    for (const [i, { raw }] of expected.snapshots.entries()) expect(distance(found.snapshots[i].raw, raw)).toBe(0);
    expect([found.integral(), found.error]).toEqual([expected.integral(), expected.error]);
  }
});
