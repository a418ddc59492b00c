import { describe, expect, test } from "vitest";
import { createSimulation, restoreSimulation, solve } from "../../src/index.ts";
import { distance, expectNear, unitBox } from "../support.js";

/** Fine enough that RK6 is held by stability, and mild enough that "auto" takes the Adams method. */
const ring = { domain: unitBox(2), cells: [33, 28], boundary: "periodic", diffusivity: 0.02, time: 2 };
const allenCahn = { ...ring, source: "u - u^3", initial: "0.5 sin(2pi x) cos(2pi y) + 0.3 cos(4pi x + 1) + 0.1" };
const exactly = (problem) => solve({ ...problem, method: { integrator: "implicit", tolerance: 1e-13 } });

describe("the exponential Adams method", () => {
  test("follows the logistic curve", () => {
    const result = solve({ ...ring, source: "u*(1 - u)", initial: "0.1 + 1e-3 sin(2pi x)^2", diffusivity: [0, 0.02] });
    expect(result.stats.integrator).toBe("exponential");
    expectNear(result.at(0, 0.6), 1 / (1 + 9 * Math.exp(-2)), 1e-10);
  });

  test("has an error that follows the tolerance, in steps that grow slowly with it", () => {
    const { raw } = exactly(allenCahn);
    const [loose, tight] = [1e-7, 1e-11].map((tolerance) => {
      const result = solve({ ...allenCahn, method: { tolerance } });
      expect(result.stats.integrator).toBe("exponential");
      expect(distance(result.raw, raw)).toBeLessThan(2 * tolerance);
      return result.stats.steps;
    });
    expect(tight).toBeLessThan(3 * loose);
  });

  test.each(["sin(t)^3", "t > 0.3 ? (t - 0.3)^4 : 0", "1 + tanh(40 (t - 0.6))"])(
    "takes a flat start, a jump in the source, and walls at %s",
    (value) => {
      const problem = {
        ...ring,
        initial: 0,
        source: "(t > 0.7 ? 1 : 0) - u^2",
        boundary: { x: "periodic", "*": { value } },
      };
      expect(distance(solve(problem).raw, exactly(problem).raw)).toBeLessThan(1e-9);
    },
  );

  test("goes on from a checkpoint with the same bits, in its run-up and after it", () => {
    for (const time of [1e-4, 1]) {
      const whole = createSimulation(allenCahn);
      whole.advanceTo(time);
      const resumed = restoreSimulation(whole.checkpoint());
      for (const run of [whole, resumed]) run.advanceTo(2);
      expect(resumed.stats.integrator).toBe("exponential");
      expect(resumed.snapshot().raw).toEqual(whole.snapshot().raw);
      for (const run of [whole, resumed]) run.dispose();
    }
  });

  test("is not taken where a front would feed on the rounding of its transforms", () => {
    const front = {
      domain: [
        [-15, 45],
        [0, 1],
      ],
      cells: [100, 8],
      boundary: "insulated",
      source: "u*(1 - u)",
      initial: "1/(1 + exp(x))^2",
      time: 12,
    };
    expect(distance(solve(front).raw, exactly(front).raw)).toBeLessThan(1e-9);
  });
});
