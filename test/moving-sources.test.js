import { describe, expect, test } from "vitest";
import { axisProducts, productOf } from "../src/formula/products.js";
import { solve } from "../src/index.ts";
import { checkProblem } from "../src/problem/check.js";
import { formulaDatum } from "../src/problem/datum.js";
import { distance, expectNear, largest, unitBox } from "./support.js";

const GOLDAK =
  "(x > 0.3 + 4t ? exp(-3 (x - 0.3 - 4t)^2/0.04) : exp(-3 (x - 0.3 - 4t)^2/0.09)) * exp(-3 (y - 0.5)^2/0.05 - 3 z^2/0.06)";
const box = (dimensions) => ({ domain: unitBox(dimensions), cells: 12, initial: 0, boundary: "insulated", time: 0.05 });
const parsed = (source) => checkProblem({ ...box(3), source }).fields[0].source.expression;

function sampled(expression) {
  const out = new Float64Array(27);
  formulaDatum(expression, "").sample(Array(3).fill([0.1, 0.45, 0.8]), 0.03, out);
  return out;
}

describe("a formula as products over the axes", () => {
  test.each([
    ["exp(-((x - t)^2 + (y - sin(t))^2)/0.1)", 1],
    [GOLDAK, 1],
    ["exp(-(x - t)^2 - y^2) - 2 exp(-x^2 - (y - t)^2 - z)", 2],
    ["abs(x - t) < 0.2 ? (y < 0.5 + t ? 3 : 0) : 0", 1],
    ["1/(cosh(x - t)^2 * cosh(y)^2)", 1],
    ["t > 0.5 ? sqrt(t - 0.4) * exp(-(x - sqrt(t - 0.4))^2 - y^2) : 0", 1],
    ["-(sin(x + t) + cos(y t)) * z", 2],
  ])("%s has %d, which add up to it", (source, count) => {
    const products = axisProducts(parsed(source));
    const sum = products
      .map((product) => sampled(productOf(product)))
      .reduce((a, b) => a.map((value, i) => value + b[i]));
    expect(products).toHaveLength(count);
    expect(distance(sum, sampled(parsed(source)))).toBeLessThan(1e-14);
  });

  test.each(["exp(-(x + y - t)^2)", "1/(1 + (x - t)^2 + y^2)", "(x - t)^2 + y^2 < 0.1 ? 1 : 0"])(
    "%s has none",
    (source) => expect(axisProducts(parsed(source))).toBeUndefined(),
  );
});

test("a moving Gaussian gives Green's function", () => {
  const [width, speed, end] = [0.05, 40, 0.002];
  const source = `exp(-((x - 0.45 - ${speed} t)^2 + (y - 0.5)^2)/${width}^2)`;
  const result = solve({ ...box(2), cells: 80, source, time: end });
  const slices = 20_000;
  for (const [x, y] of [
    [0.53, 0.5],
    [0.44, 0.57],
  ]) {
    let exact = 0;
    for (let i = 0.5; i < slices; i++) {
      const spread = width ** 2 + 4 * end * (1 - i / slices);
      const squared = (x - 0.45 - (speed * end * i) / slices) ** 2 + (y - 0.5) ** 2;
      exact += ((end / slices) * width ** 2 * Math.exp(-squared / spread)) / spread;
    }
    expectNear(result.at(x, y), exact, 1e-6 * exact);
  }
  expect([result.stats.integrator, result.warnings]).toEqual(["exponential", []]);
});

test("a Goldak source by its factors agrees with RK6, which takes it point by point", () => {
  const [factored, whole] = ["exponential", "rk6"].map((integrator) =>
    solve({ ...box(3), source: GOLDAK, method: { integrator } }),
  );
  expect(distance(factored.raw, whole.raw)).toBeLessThan(1e-5 * largest(whole.raw));
});
