import { expect, test } from "vitest";
import { applyFilter, solve } from "../src/index.ts";
import { fourierTransform } from "../src/numerics/fourier.ts";
import { distance, expectRefusal, noise, slab } from "./support.js";

const line = (length, f) => Float64Array.from({ length }, (_, i) => f(i));

test.each([1, 2, 6, 16, 50, 97, 160])("the Fourier transform of length %d matches its definition", (length) => {
  const data = noise(2 * length);
  const expected = line(2 * length, (place) => {
    let sum = 0;
    for (let j = 0; j < length; j++) {
      const angle = (2 * Math.PI * ((j * (place >> 1)) % length)) / length + (place % 2) * (Math.PI / 2);
      sum += data[2 * j] * Math.cos(angle) + data[2 * j + 1] * Math.sin(angle);
    }
    return sum;
  });
  fourierTransform(length)(data);
  expect(distance(data, expected)).toBeLessThan(1e-12);
});

test.each([32, 50, 100])("the spectral filter keeps modes up to N/2 of %d points, and no more", (points) => {
  for (let k = 0; k < points / 2; k++) {
    const mode = line(points, (i) => Math.cos((2 * Math.PI * k * i) / points + 1));
    expect(distance(applyFilter(mode, "spectral"), k <= points / 4 ? mode : line(points, () => 0))).toBeLessThan(1e-13);
  }
});

test.each([10, 11, 24])(
  "the sawtooth filter on %d points keeps degree 7, but not 8, and removes a sawtooth",
  (points) => {
    const power = (degree) => line(points, (i) => ((2 * i) / points - 0.7) ** degree);
    const jagged = power(7).map((value, i) => value + (-1) ** i * (1 + 0.1 * i));
    expect(distance(applyFilter(jagged), power(7))).toBeLessThan(1e-13);
    expect(distance(applyFilter(power(8)), power(8))).toBeGreaterThan(1e-8);
  },
);

test("applyFilter gives a solution's values from its raw ones", () => {
  const boundary = { x: "periodic", "*": { value: 0 } };
  const { raw, values, shape } = solve({
    ...slab,
    domain: [
      [0, 2],
      [0, 1],
      [0, 1],
    ],
    cells: [3, 5, 6],
    boundary,
    time: 0.01,
  });
  expect(applyFilter(raw, { shape, periodic: [true, false, false] })).toEqual(values);
});

test("applyFilter refuses what it cannot filter", () => {
  expectRefusal(() => applyFilter(noise(8)), "values", /needs 10/);
  expectRefusal(() => applyFilter(noise(100), { shape: [10, 12] }), "values", /10 × 12/);
  expectRefusal(() => applyFilter(noise(20), { filter: "spectral", periodic: false }), "periodic", /periodic/);
  expectRefusal(() => applyFilter(noise(20), "gauss"), "filter", /Choose from/);
});

test("Savitzky-Golay has the published weights, and fits its ends", () => {
  const impulse = (at) =>
    applyFilter(
      line(9, (i) => 35 * (i === at)),
      { filter: "savitzky-golay", degree: 2, window: 5 },
    );
  expect(distance(impulse(4).slice(2, 7), [-3, 12, 17, 12, -3])).toBeLessThan(1e-13);
  expect(distance(impulse(0).slice(0, 4), [31, 9, -3, 0])).toBeLessThan(1e-13);
});

test.each(["savitzky-golay", "first-interpolation", "second-interpolation"])(
  "%s keeps degree 6, but not 7, on any shape",
  (filter) => {
    for (const shape of [[12], [13], [23], [31], [14, 25], [12, 13, 17]]) {
      const power = (degree) =>
        line(
          shape.reduce((a, b) => a * b),
          (index) => {
            let rest = index;
            return shape.reduce((product, points) => {
              const x = (2 * (rest % points)) / points - 0.9;
              rest = Math.floor(rest / points);
              return product * x ** degree;
            }, 1);
          },
        );
      expect(distance(applyFilter(power(6), { filter, shape }), power(6))).toBeLessThan(1e-13);
      expect(distance(applyFilter(power(7), { filter, shape }), power(7))).toBeGreaterThan(1e-6);
    }
  },
);

test("the first filter fits an incomplete last batch on the last twelve points", () => {
  const values = noise(29);
  expect(applyFilter(values, "first-interpolation").slice(24)).toEqual(
    applyFilter(values.slice(17), "first-interpolation").slice(7),
  );
});

test("a window that does not fit is refused", () => {
  expectRefusal(() => solve({ ...slab, cells: 5, method: { filter: "second-interpolation" } }), "cells", /at least 6/);
  expectRefusal(() => applyFilter(noise(20), { filter: "savitzky-golay", window: 8 }), "window", /odd/);
  expectRefusal(() => applyFilter(noise(20), { degree: 3 }), "filter", /savitzky-golay/);
});
