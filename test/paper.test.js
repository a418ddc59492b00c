import { expect, test } from "vitest";
import { EXPECTED } from "../scripts/paper/expected.mjs";
import { l2Error, study } from "../scripts/paper/experiments.mjs";
import { expectNear } from "./support.js";

const LARGEST = { 1: 48, 2: 24 };
const small = EXPECTED.filter(
  ({ experiment: [kind, dimensions, cells, c] }) =>
    cells <= LARGEST[dimensions] || (kind === "periodic" && cells === 50 && c === "-4/13"),
);

test.each(small)("$experiment", ({ experiment, l2 }) => expectNear(l2Error(...experiment) / l2, 1, 0.03));

test("the second filter's seventh order holds on coarse grids only", () => {
  const orders = study("dirichlet", 1, [24, 36, 48], "-4/13", "second-interpolation").rows.map(
    ({ order }) => order?.l2,
  );
  expect(orders[1]).toBeGreaterThan(7);
  expect(orders[2]).toBeLessThan(5.5);
});
