import { expect, test } from "vitest";
import { extrapolationWeights } from "../src/reference/ghosts.ts";
import { extrapolatedClosure, taylorClosure } from "../src/scheme/closure.ts";
import { eigenvalues, stableRadius } from "../src/scheme/stability.ts";
import { stencilWeights } from "../src/scheme/stencil.ts";
import { distance, expectNear } from "./support.js";

const WALLS = [
  [1, 0],
  [0, 1],
  [1, 0.03],
  [1, 0.4],
  [1, 1e9],
];

test("the stencil is exact to degree 4, and not 5", () => {
  const applied = (degree) =>
    stencilWeights(-4 / 13).reduce((sum, weight, k) => sum + (weight * ((k - 2) / 2) ** degree) / 3, 0);
  expect(distance([0, 1, 2, 3, 4].map(applied), [0, 0, 2, 0, 0])).toBeLessThan(1e-14);
  expect(Math.abs(applied(5))).toBeGreaterThan(0.1);
});

test("the Dirichlet ghosts have their published weights", () => {
  const [near, far] = extrapolatedClosure(-4 / 13, 1, 0, 0.1).ghosts.map(({ data, points }) => [
    ...data,
    ...points.slice(0, 3),
  ]);
  expect(distance(near, [3.669, -3.813, 0.974, 1.057])).toBeLessThan(5e-4);
  expect(distance(far, [20.77, -33.39, 14.33, 9.47])).toBeLessThan(5e-3);
});

test.each(WALLS)("the ghosts of a = %d, b = %d match exact fractions", (a, b) => {
  const exact = extrapolationWeights(-4 / 13, a, b, 0.05);
  extrapolatedClosure(-4 / 13, a, b, 0.05).ghosts.forEach(({ data, points }, i) => {
    expect(distance(points, exact[i].slice(1))).toBeLessThan(2e-12);
    expectNear(data[0] / exact[i][0], 1, 1e-8);
  });
});

test.each([-5.18, -1, -4 / 13, -0.25, -0.1, 0, 0.5, 1, 1.25])(
  "at c = %d the radius bounds the spectrum, closely",
  (c) => {
    const extrapolated = WALLS.map(([a, b]) => extrapolatedClosure(c, a, b, 1));
    const pairs = [
      undefined,
      [taylorClosure(1), taylorClosure(1)],
      ...extrapolated.map((wall, i) => [wall, extrapolated.at(i - 1)]),
    ];
    for (const closures of pairs) {
      for (const points of [10, 14, 66]) {
        const operator = { c, points, rate: 3, closures };
        const spectrum = eigenvalues(operator);
        const ratio = Math.max(...spectrum.map(({ re, im }) => Math.hypot(re, im))) / stableRadius(operator);
        expect(spectrum[0].re).toBeLessThan(1e-11);
        expect(ratio).toBeLessThan(1.001);
        expect(ratio).toBeGreaterThan(points > 20 ? 0.99 : 0.85);
      }
    }
  },
);
