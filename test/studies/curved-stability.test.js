import { describe, expect, test } from "vitest";
import { solve } from "../../src/index.ts";
import { largest, noise } from "../support.js";

const material = (conductivity) => ({ conductivity, density: conductivity, specificHeat: 1 });
const inclusion = (where, k) => [
  { name: "around", where: "x < 9" },
  { name: "within", where, material: material(k) },
];

/** Each takes a shape, and a strength between 0.01 and 100. */
const WALLS = {
  "a value": (body) => ({ body, boundary: { value: 0 } }),
  insulation: (body) => ({ body, boundary: "insulated" }),
  convection: (body, h) => ({ body, boundary: { convection: { coefficient: 10 * h, ambient: 0 } } }),
  "a condition that is not linear": (body, h) => ({
    body,
    boundary: { convection: { coefficient: `${10 * h}*(1 + u^2/10)`, ambient: 0 } },
  }),
  "another material": (where, k) => ({ regions: inclusion(where, k), boundary: "insulated" }),
  "a contact": (where, k) => ({
    regions: inclusion(where, k),
    contacts: [{ between: ["around", "within"], resistance: 0.1 }],
    boundary: "insulated",
  }),
};

/** A turned and shifted ellipse, star, block or ring. */
function shapeOf(kind, draws, dimensions) {
  const [x, y, z] = ["x", "y", "z"].map((name, i) => (i < dimensions ? `(${name} - ${0.05 * draws[i]})` : "0"));
  const [cos, sin] = [Math.cos(3 * draws[3]), Math.sin(3 * draws[3])];
  const [a, b, radius] = [
    `(${cos}*${x} + ${sin}*${y})`,
    `(${cos}*${y} - ${sin}*${x})`,
    `sqrt(${x}^2 + ${y}^2 + ${z}^2)`,
  ];
  return [
    `(${a}/0.9)^2 + (${b}/${0.7 + 0.15 * draws[4]})^2 + (${z}/0.8)^2 < 1`,
    `${radius} < 0.75 + ${0.15 * draws[4]}*cos(4*atan2(${b}, ${a}))`,
    `abs(${a}) < 0.6 and abs(${b}) < ${0.5 + 0.1 * draws[4]}`,
    `${radius} < 0.9 and ${radius} > ${0.4 + 0.1 * draws[4]}`,
  ][kind];
}

describe.each(Object.keys(WALLS))("noise dies away beside %s", (wall) => {
  const first = 100 * Object.keys(WALLS).indexOf(wall);
  test.each([...Array.from({ length: 8 }, (_, i) => [2, first + i]), [3, first]])(
    "in %iD, from seed %i",
    (dimensions, seed) => {
      const draws = noise(20, seed + 1).slice(10);
      const cells = dimensions > 2 ? [9, 9, 9] : [16, Math.round(20 + 4 * draws[5])];
      const { raw } = solve({
        domain: cells.map(() => [-1.5, 1.5]),
        material: material(1),
        ...WALLS[wall](shapeOf(seed % 4, draws, dimensions), 100 ** draws[6]),
        cells,
        initial: "random()",
        seed,
        time: (dimensions > 2 ? 15 : 80) * (1.5 / cells[1]) ** 2,
        method: { integrator: "rk6", tolerance: 1e-3 },
      });
      // It starts between 0 and 1, with a mean of a half.
      expect(largest(raw.filter((value) => !Number.isNaN(value)))).toBeLessThan(0.65);
    },
  );
});
