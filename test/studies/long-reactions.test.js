import { solve, solveAsync } from "blockheat";
import { expect, test } from "vitest";
import { FIRST_FIELD, number, plus, variable } from "../../src/formula/expression.js";
import { compileScalar } from "../../src/formula/scalar.js";

/** Field i is (i + 1) exp(-t), on which each of the many terms that couple it to the others vanishes. */
function decaying(count, terms) {
  const source = (i) =>
    Array.from({ length: terms }, (_, k) => {
      const j = (i + k) % count;
      return `+${(1 + k + i / count).toFixed(4)}e-7*(f${i}*f${j}-${(i + 1) * (j + 1)}exp(-2t))`;
    }).join("");
  const fields = Array.from({ length: count }, (_, i) => [`f${i}`, { initial: i + 1, source: `-f${i}${source(i)}` }]);
  return {
    domain: [[0, 1]],
    cells: 6,
    boundary: "periodic",
    diffusivity: 1e-3,
    time: 0.05,
    fields: Object.fromEntries(fields),
  };
}

test.each(["rk6", "exponential", "implicit"])("128 fields with long reactions are right under %s", (integrator) => {
  const solution = solve({ ...decaying(128, 100), method: { integrator } });
  for (const i of [0, 63, 127]) expect(solution.field(`f${i}`).at(0.5) / (i + 1)).toBeCloseTo(Math.exp(-0.05), 7);
});

test("threads do not share a long kernel's scratch", async () => {
  const { fields, ...rest } = decaying(4, 700);
  fields.f0.initial = "1 + sin(2pi*x)*cos(2pi*y)";
  const problem = {
    ...rest,
    fields,
    domain: [
      [0, 1],
      [0, 1],
    ],
    cells: 40,
    time: 1e-3,
    method: { integrator: "rk6" },
  };
  const together = await solveAsync(problem, { threads: 2 });
  expect(together.stats.threads).toBe(2);
  expect(together.field("f3").values).toEqual(solve(problem).field("f3").values);
});

test("the longest sum does not overflow the stack at one point", () => {
  let sum = number(1);
  for (let i = 0; i < 25_000; i++) sum = plus(sum, variable(FIRST_FIELD));
  expect(compileScalar(sum)(Float64Array.of(0, 0, 0, 0, 2))).toBe(50_001);
});
