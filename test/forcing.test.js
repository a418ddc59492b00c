import { describe, expect, test } from "vitest";
import { SolveError, solve } from "../src/index.ts";
import { distance, expectNear, noise, slab } from "./support.js";

const ROOT_PI = Math.sqrt(Math.PI);

describe.each(["rk6", "exponential"])("%s", (integrator) => {
  /** In an insulated box, the heat at the end is the integral of the source. */
  const run = (source, more = {}) =>
    solve({
      domain: [[0, 1]],
      cells: 6,
      initial: 0,
      boundary: "insulated",
      source,
      time: 10,
      ...more,
      method: { integrator, ...more.method },
    });

  test.each([
    ["exp(-((t-5.3)/0.01)^2)", 0.01 * ROOT_PI],
    ["exp(-((t-5.3)/1e-5)^2)", 1e-5 * ROOT_PI],
    ["1 + exp(-((t-5.3)/0.001)^2)", 10 + 0.001 * ROOT_PI],
    ["exp(x - ((t-5.3)/0.001)^2)", 0.001 * ROOT_PI * (Math.E - 1)],
    ["exp(-(x - 1000(t-5.3))^2)", 0.001 * ROOT_PI],
    ["3 + tanh((t-3.3)/1e-4) - tanh((t-3.31)/1e-4)", 30.02],
    ["1/(1+exp(-1e4(t-3.3))) * 1/(1+exp(1e4(t-3.31)))", 0.01],
    ["max(0, 1 - abs(t-7.1)/0.002)", 0.002],
    ["t < 0.37 ? 2 : 0", 0.74],
    ["3.3 < t < 3.3001", 1e-4],
    ["mod(t, 0.1) < 0.03 ? 2x : 0", 3],
    ["sin(2*pi*t) > 0", 5],
    ["floor(t)", 45],
    ["abs(t - 5)", 25],
    ["sqrt(t)", (2 / 3) * 10 ** 1.5],
    ["t > 0 ? 1/sqrt(t) : 0", 2 * Math.sqrt(10)],
    ["sin(200t)^2", 5 - Math.sin(4000) / 800],
    ["t*exp(-t)", 1 - 11 * Math.exp(-10)],
  ])("follows the source %s", (source, heat) => {
    const solution = run(source);
    expectNear(solution.integral() / heat, 1, source.includes("x ") ? 1e-7 : 2e-9);
  });

  test.each([
    ["a pulse", (_, t) => Math.exp(-(((t - 5.3) / 0.01) ** 2)), 0.01 * ROOT_PI],
    ["a square pulse", (_, t) => +(t > 6.123 && t < 6.133), 0.01],
    ["a pulse on a wave", (_, t) => Math.cos(t) + (t > 6.123 && t < 6.133), Math.sin(10) + 0.01],
    ["a switch", (_, t) => (t < 0.37 ? 2 : 0), 0.74],
    ["a kink", (_, t) => Math.abs(t - 3), 29],
    ["a staircase", (_, t) => Math.floor(3 * t), 145],
  ])("follows %s in a function", (_, source, heat) => expectNear(run(source).integral() / heat, 1, 2e-9));

  test("a pulse in a function is found on part of a large grid", () => {
    const source = (x, y, t) => (t > 0.0612 && t < 0.0613 ? Math.exp(-((x - 0.4) ** 2 + (y - 0.5) ** 2) / 0.01) : 0);
    const square = {
      domain: [
        [0, 1],
        [0, 1],
      ],
      cells: 20,
      time: 0.1,
    };
    const expected = run("0.0612 < t < 0.0613 ? exp(-((x-0.4)^2 + (y-0.5)^2)/0.01) : 0", square).integral();
    expectNear(expected / (1e-6 * Math.PI), 1, 1e-4);
    expectNear(run(source, square).integral() / expected, 1, 1e-9);
  });

  test("dt guards against a narrower pulse in a function", () => {
    expectNear(run((_, t) => +(t > 6.1231 && t < 6.1236), { method: { dt: 4e-4 } }).integral(), 5e-4, 1e-12);
  });

  test("a wall that switches on is a quench from that moment", () => {
    const problem = { ...slab, initial: 0, method: { integrator } };
    const expected = solve({ ...problem, boundary: { value: 1 }, time: 0.002 }).values;
    for (const value of ["t > 0.37", (_, t) => +(t > 0.37)]) {
      expect(distance(solve({ ...problem, boundary: { value }, time: 0.372 }).values, expected)).toBeLessThan(1e-9);
    }
  });

  test("an early output of rough data meets the tolerance", () => {
    const problem = { ...slab, initial: noise(32), time: 0.001 };
    const expected = solve({ ...problem, method: { integrator: "rk6", dt: 1e-6 } }).raw;
    expect(distance(solve({ ...problem, method: { integrator } }).raw, expected)).toBeLessThan(2e-10);
  });

  test("single-precision data is solved, with a warning", () => {
    const solution = run((_, t) => Math.fround(Math.cos(t)));
    expectNear(solution.integral(), Math.sin(10), 1e-6);
    expect(solution.warnings).toEqual([expect.stringMatching(/^source is noisy/)]);
  });

  test("steady data with a little noise on it does not stall the run", () => {
    expectNear(run((_, t) => 1 + 1e-8 * Math.sin(1e17 * t)).integral(), 10, 1e-6);
  });

  test.each([
    ["sqrt(5-t)", /source: is NaN at x = .*, t = /],
    ["1/(t-5.3)", /source: (grows without bound|is -?Infinity)/],
    ["1/(t*t-2)^2", /source: grows without bound near t = 1.41421356/],
    [(_, t) => (t > 5 ? Number.NaN : 0), /source: is NaN/],
    [(_, t) => Math.sin(1e15 * t), /source: changes too fast/],
    ["1e308", /overflow/],
  ])("fails loudly on %s", (source, message) => {
    expect(() => run(source)).toThrow(message);
    expect(() => run(source)).toThrow(SolveError);
  });
});
