import fc from "fast-check";
import { expect } from "vitest";
import { ProblemError, SolveError, solve } from "../src/index.ts";

export const SEED = { seed: 20261, numRuns: 40 };

/** Evenly spread reals; fc.double draws mostly tiny ones. */
export const real = (low, high) => fc.integer({ min: 0, max: 1e6 }).map((i) => low + ((high - low) * i) / 1e6);

/** Repeatable values in [-1, 1]. */
export function noise(length, seed = 1) {
  let state = seed;
  return Float64Array.from({ length }, () => {
    state = (state * 48271) % 2147483647;
    return Math.sin(state);
  });
}

export function distance(a, b) {
  expect(a.length).toBe(b.length);
  return a.reduce((largest, value, i) => Math.max(largest, Math.abs(value - b[i])), 0);
}

export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

export function expectNear(actual, expected, within) {
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(within);
}

/** The order seen when the error is measured at `coarse` and then at `fine`. */
export const observedOrder = (errorAt, coarse, fine) =>
  Math.log(errorAt(coarse) / errorAt(fine)) / Math.log(fine / coarse);

export function expectRefusal(call, path, message) {
  let error;
  try {
    call();
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(ProblemError);
  expect(error.message).toMatch(message);
  expect(error.path).toBe(path);
}

export const unitBox = (dimensions) => Array(dimensions).fill([0, 1]);

/** The paper's solution exp(cos(k (x + … - t))), with the source that it needs. */
export function travellingWave(dimensions, k = "1") {
  const phase = `${k}*(${[..."xyz".slice(0, dimensions)].join("+")}-t)`;
  const exact = `exp(cos(${phase}))`;
  const source = `${exact}*(${k}*sin(${phase})+${dimensions}*(${k})^2*(cos(${phase})-sin(${phase})^2))`;
  return { domain: unitBox(dimensions), initial: exact, exact, source, boundary: { value: exact } };
}

export const slab = { domain: [[0, 1]], cells: 16, initial: "sin(pi*x)", boundary: { value: 0 }, time: 0.1 };

export const T3 = {
  domain: [[0, 0.1]],
  cells: 32,
  material: { conductivity: 35, density: 7200, specificHeat: 440.5 },
  initial: 0,
  boundary: { "x-": { value: 0 }, "x+": { value: "100*sin(pi*t/40)" } },
  time: 32,
};

export function failure(problem) {
  try {
    solve(problem);
  } catch (error) {
    expect(error).toBeInstanceOf(SolveError);
    return error;
  }
  throw new Error("it was solved");
}
