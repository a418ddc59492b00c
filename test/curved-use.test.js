import { solveAsync } from "blockheat";
import { toVti, toVtr } from "blockheat/io";
import { describe, expect, test } from "vitest";
import { createSimulation, restoreSimulation, solve } from "../src/index.ts";
import { planeOf } from "../src/plot/planes.ts";
import { expectNear, expectRefusal } from "./support.js";

const span = [-1.1, 1.1];
const disc = { domain: [span, span], body: "x^2 + y^2 < 1", cells: 14, initial: 1, boundary: { value: 0 }, time: 0.1 };
const steady = { ...disc, source: 4, time: "steady" };

function messageOf(problem) {
  try {
    return solve(problem).warnings.join();
  } catch ({ message }) {
    return message;
  }
}

describe("what the grid cannot hold", () => {
  test.each([
    ["a thin ring", { body: "x^2 + y^2 < 1 and x^2 + y^2 > 0.9" }],
    ["a small hole", { regions: [{ where: "hypot(x - 0.31, y) < 0.04", void: true }] }],
    ["a slit", { body: "x^2 + y^2 < 1 and abs(x + y/3) > 0.02" }],
    ["a thin coat", { regions: [{ where: "x^2 + y^2 > 0.8", diffusivity: 3 }] }],
  ])("is refused, with cells that do: %s", (_, change) => {
    const problem = { ...steady, ...change };
    expectRefusal(() => solve(problem), "cells", /spacings across/);
    const cells = Number(messageOf(problem).match(/cells = (\d+)/)[1]);
    expectNear(solve({ ...problem, cells }).at(0.98, 0), 0.02, 0.025);
  });

  test("a tight bend gets a warning, with cells that resolve it", () => {
    const thin = { ...steady, body: "x^2 + (y/0.35)^2 < 1" };
    const [, cells] = messageOf(thin).match(/does not resolve the curve of body.*cells = (\d+)/);
    const finer = solve({ ...thin, cells: Number(cells) });
    expect(finer.warnings).toEqual([]);
    expectNear(finer.at(0, 0), 2 / (1 + 0.35 ** -2), 1e-9);
  });

  test.each([
    ["a layer thinner than a cell", { ...disc, time: 2e-4 }, /does not resolve the solution/],
    [
      "a pair of small pipes, whose errors cancel,",
      {
        ...steady,
        source: 0,
        cells: 32,
        regions: [-1, 1].map((side) => ({
          name: `pipe ${side}`,
          where: `hypot(x - ${side}/2, y) < 0.12`,
          void: true,
          boundary: { value: side },
        })),
      },
      /heat flow through "pipe -1" may be off/,
    ],
    ["an inner corner", { ...steady, body: "x^2 + y^2 < 1 and (x < 0.02 or y < 0.03)" }, /heat balance is off by/],
  ])("%s gets a warning", (_, problem, warning) => expect(messageOf(problem)).toMatch(warning));
});

test.each([
  [{ body: "x^2 + y^2 < -1" }, "body", /leaves nothing/],
  [{ body: "x^2 + y^2 - 1" }, "body", /no inequality/],
  [{ body: "x^2 + y^2 < 1 + t" }, "body", /cannot move/],
  [{ body: "abs(y) < sqrt(1 - x^2)" }, "body", /has no value/],
  [{ body: "floor(x^2 + y^2) < 1" }, "body", /rounded value/],
  [
    { body: "max(abs(x), abs(y)) < 1.1", boundary: { surface: { value: 0 }, "*": "insulated" } },
    "boundary.surface",
    /applies nowhere/,
  ],
  [{ domain: [span], body: "x < 1" }, "body", /two axes/],
  [{ cells: [10, 50] }, "cells", /times as long/],
  [{ velocity: [1, 0] }, "velocity", /does not combine/],
  [{ diffusivity: [1, 2] }, "diffusivity", /does not combine/],
  [{ grading: "auto" }, "grading", /does not combine/],
  [{ boundary: { x: "periodic", "*": "insulated" } }, "boundary", /does not combine/],
  [{ method: { integrator: "exponential" } }, "method.integrator", /curved/],
  [{ probes: [[1, 1]] }, "probes[0]", /outside the body/],
  [{ source: { react() {} } }, "source", /returned undefined/],
])("refuses %j", (change, path, message) => expectRefusal(() => solve({ ...disc, ...change }), path, message));

const hot = {
  ...disc,
  material: { conductivity: "1 + u", density: 1, specificHeat: "2 + u" },
  boundary: { flux: "t - u^3" },
};

test.each([
  ["rk6", disc],
  ["implicit", disc],
  ["rk6", hot],
  ["implicit", hot],
])("a restored run goes on with the same bits, under %s", (integrator, problem) => {
  const original = createSimulation({ ...problem, method: { integrator, tolerance: 1e-6 } });
  original.advanceTo(0.02);
  const restored = restoreSimulation(original.checkpoint());
  for (const simulation of [original, restored]) simulation.advanceTo(0.04);
  expect(restored.snapshot().raw).toEqual(original.snapshot().raw);
  for (const simulation of [original, restored]) simulation.dispose();
});

test("two threads give the same bits as one", async () => {
  const problem = { ...disc, cells: 64, time: 0.002, method: { integrator: "rk6" } };
  const [one, two] = [solve(problem), await solveAsync(problem, { threads: 2 })];
  expect(two.values).toEqual(one.values);
  expect([two.at(0.6, 0.79), two.heatFlow("surface")]).toEqual([one.at(0.6, 0.79), one.heatFlow("surface")]);
});

test("a picture is filled up to the true outline, and VTK blanks the rest", () => {
  const solution = solve(steady);
  const { values, outlines } = planeOf(solution, undefined, 0);
  expectNear((values.filter(Number.isFinite).length / values.length) * 2.2 ** 2, Math.PI, 2e-3);
  expectNear(
    values.filter(Number.isFinite).reduce((a, b) => Math.min(a, b)),
    0,
    0.02,
  );
  expect(outlines.length).toBeGreaterThan(500);
  for (const end of outlines.flat()) expectNear(Math.hypot(...end), 1, 1e-5);
  for (const write of [toVti, toVtr]) expect(write(solution)).toContain("vtkGhostType");
});
