import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { solve } from "../src/index.ts";
import { expectNear, observedOrder, real, SEED, slab, T3, travellingWave, unitBox } from "./support.js";

const closed = (dimensions, cells, change) =>
  solve({ domain: unitBox(dimensions), cells, initial: 0, boundary: "insulated", time: 0.01, ...change });

describe("edges are integrated", () => {
  test("a step holds its heat wherever it falls", () => {
    const holds = (place, cells, boundary) =>
      expectNear(closed(1, cells, { initial: `x < ${place}`, boundary }).integral(), place, 2e-9);
    fc.assert(
      fc.property(real(0, 1), fc.integer({ min: 5, max: 40 }), fc.constantFrom("insulated", "periodic"), holds),
      { ...SEED, numRuns: 200 },
    );
  });

  test("and then spreads at sixth order", () => {
    const error = (cells) =>
      Math.max(
        ...[0.47, 0.5, 0.5123].map(
          (place) =>
            closed(1, cells, { initial: `x < ${place}`, exact: `erfc((x-${place})/2/sqrt(t))/2`, time: 0.001 }).error
              .max,
        ),
      );
    expect(error(50)).toBeLessThan(1e-5);
    expect(observedOrder(error, 50, 150)).toBeGreaterThan(5.7);
  });

  test.each([
    [1, "abs(x-0.4) < 1e-6", 2e-6, 1e-8],
    [1, "max(0, 1 - abs(x-0.4)/0.1)", 0.1, 1e-9],
    [1, "x < 0.3137 ? 1 + x : x^2", 0.3137 + 0.3137 ** 2 / 2 + (1 - 0.3137 ** 3) / 3, 1e-5],
    [2, "(x-0.43)^2 + (y-0.55)^2 < 0.04", 0.04 * Math.PI, 1e-8],
    [2, "hypot(x-0.43, y-0.55) < 0.001", 1e-6 * Math.PI, 1e-8],
    [2, "x^2 + y^2 < 0.25", Math.PI / 16, 1e-8],
    [2, "x + 2y < 1.3", 0.4, 1e-8],
    [2, "x < 0.3 and y < x", 0.045, 1e-8],
    [2, "mod(floor(5x) + floor(5y), 2)", 0.48, 1e-8],
    [2, "(x-0.5)^2 + (x-0.5)(y-0.5) + (y-0.5)^2 < 0.03", (0.03 * Math.PI) / Math.sqrt(0.75), 1e-7],
    [3, "abs(x-0.5) < 0.2 and abs(y-0.5) < 0.11 and z < 0.13", 0.4 * 0.22 * 0.13, 1e-8],
    [3, "hypot(x-0.5, y-0.45, z-0.52) < 0.3", 0.036 * Math.PI, 1e-6],
  ])("in %dD, %s", (dimensions, initial, heat, within) => {
    expectNear(closed(dimensions, dimensions === 3 ? 10 : 20, { initial }).integral() / heat, 1, within);
  });

  test.each(["rk6", "exponential"])("in a source, a wall flux and a moving heater, under %s", (integrator) => {
    const common = { time: 0.1, method: { integrator } };
    expectNear(
      closed(2, 10, { ...common, source: "hypot(x-0.4, y-0.5) < 0.2 and t < 0.037" }).integral(),
      0.037 * 0.04 * Math.PI,
      1e-10,
    );
    expectNear(
      closed(2, 10, { ...common, boundary: { "*": "insulated", "y+": { flux: "0.21 < x < 0.53" } } }).integral(),
      0.032,
      1e-10,
    );
    expectNear(closed(1, 30, { ...common, source: "abs(x - 0.2 - 6t) < 0.05" }).integral(), 0.01, 1e-9);
  });

  test("the start looks as it was given", () => {
    const [start] = closed(1, 20, { initial: "x < 0.47", time: { end: 1, every: 1 } }).snapshots;
    expect(start.values).toEqual(start.axes[0].map((x) => +(x < 0.47)));
    expectNear(start.integral(), 0.47, 1e-12);
  });
});

describe("warnings", () => {
  test.each([
    ["ringing just after a jump", { initial: "x < 0.47", time: 1e-4 }, /does not resolve.*more cells/],
    ["a layer thinner than a cell", { initial: 1, time: 1e-6 }, /does not resolve.*more cells/],
    ["an early snapshot", { initial: 1, time: { end: 1, outputs: [1e-5] } }, /at t = 1e-5/],
    ["a jump in a function", { initial: (x) => +(x < 0.47) }, /^initial changes faster.*as a formula/],
    ["more edges than can be found", { initial: "sin(1e5x) > 0" }, /^initial changes faster/],
    ["a quench under the Taylor closure", { initial: 1, method: { closure: "taylor" } }, /second order/],
  ])("%s has one", (_, change, message) => {
    expect(solve({ ...slab, ...change }).warnings).toEqual([expect.stringMatching(message)]);
  });

  test("a peak between the points is named, and its cusp rings", () => {
    expect(solve({ ...slab, source: "20 + 1e6 exp(-(x-0.5)^2/1e-7)" }).warnings).toEqual([
      expect.stringMatching(/^source changes faster/),
      expect.stringMatching(/rings/),
    ]);
  });

  test.each([
    slab,
    T3,
    { ...slab, initial: 1, time: 0.05, cells: 8 },
    { ...slab, initial: "exp(-100(x-0.5)^2)", time: 0.01 },
    { ...slab, initial: "x < 0.47", boundary: "insulated", time: 1e4 },
    { ...slab, initial: 0 },
    { ...slab, cells: 500, time: 50 },
    { ...slab, initial: 0, boundary: { value: 7 }, time: 1e3 },
    { ...travellingWave(2), cells: 6, time: 1, method: { closure: "taylor" } },
  ])("a resolved run has none: %#", (problem) => expect(solve(problem).warnings).toEqual([]));
});
