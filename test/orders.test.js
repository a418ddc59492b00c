import { expect, test } from "vitest";
import { solve } from "../src/index.ts";
import { distance, expectNear, observedOrder, travellingWave } from "./support.js";

const precise = { tolerance: 1e-13, integrator: "rk6" };
const ring = (dimensions) => ({ ...travellingWave(dimensions, "2*pi"), boundary: "periodic", time: 0.05 });
const errorOf =
  (problem, method, norm = "l2") =>
  (cells) =>
    solve({ ...problem, cells, method: { ...precise, ...method } }).error[norm];

test.each([
  [0, "none", 4],
  ["-1/4", "none", 4],
  ["-4/13", "none", 5],
  ["-4/13", "spectral", 6],
  ["-4/13", "sawtooth", 6],
])("periodic, c = %s, filter %s: order %d", (c, filter, order) => {
  expectNear(observedOrder(errorOf(ring(1), { c, filter }), 75, 110), order, 0.05 * order);
});

test.each([
  [2, "none", 5, 20, 30],
  [2, "spectral", 6, 20, 30],
  [3, "none", 5, 16, 20],
  [3, "spectral", 6, 16, 20],
])("periodic in %dD, filter %s: order %d", (dimensions, filter, order, coarse, fine) => {
  expectNear(
    observedOrder(errorOf({ ...ring(dimensions), time: 0.01 }, { filter }), coarse, fine),
    order,
    0.05 * order,
  );
});

test.each([
  [1, 0, 4, 24, 36],
  [1, "-1/4", 4, 24, 36],
  [1, "-4/13", 5, 24, 36],
  [2, "-4/13", 5, 8, 12],
  [3, "-4/13", 5, 6, 8],
])("the Taylor closure in %dD, c = %s: order %d", (dimensions, c, order, coarse, fine) => {
  const error = errorOf({ ...travellingWave(dimensions), time: 0.2 }, { c, closure: "taylor", filter: "none" });
  expectNear(observedOrder(error, coarse, fine), order, 0.05 * order);
});

const wave = travellingWave(1, "3");
const slope = `-3*sin(3*(x-t))*${wave.exact}`;
test.each([
  ["value", wave.boundary],
  ["flux", { "x-": { flux: `-(${slope})` }, "x+": { derivative: slope } }],
  [
    "robin",
    {
      "x-": { convection: { coefficient: 5, ambient: `${wave.exact}-(${slope})/5` } },
      "x+": { robin: { a: 2, b: 1, value: `2*${wave.exact}+${slope}` } },
    },
  ],
])("extrapolated %s walls: a sawtooth of order 5, and order 6 or more without it", (_, boundary) => {
  const problem = { ...wave, boundary, time: 0.2 };
  const sawtooth = (cells) => {
    const { raw, values } = solve({ ...problem, cells, method: precise });
    return distance(raw, values);
  };
  expectNear(observedOrder(sawtooth, 40, 60), 5, 0.25);
  expect(observedOrder(errorOf(problem, {}, "max"), 40, 60)).toBeGreaterThan(5.7);
});

test("at and integral keep sixth order, up to walls and corners", () => {
  const exact = "exp(x+2y+5t)";
  const run = (cells) =>
    solve({
      domain: [
        [0, 1],
        [0, 1],
      ],
      cells,
      initial: exact,
      boundary: { "*": { value: exact }, "x+": { flux: exact } },
      time: 0.05,
      method: precise,
    });
  const runs = { 10: run(10), 20: run(20) };
  const points = [
    [0, 0],
    [1, 1],
    [1, 0.37],
    [0.123, 0.456],
    [0.99, 0.01],
  ];
  const worstProbe = (cells) =>
    Math.max(...points.map(([x, y]) => Math.abs(runs[cells].at(x, y) - Math.exp(x + 2 * y + 0.25))));
  const integral = ((Math.E - 1) * (Math.E ** 2 - 1) * Math.exp(0.25)) / 2;
  expect(observedOrder(worstProbe, 10, 20)).toBeGreaterThan(5.7);
  expect(observedOrder((cells) => Math.abs(runs[cells].integral() - integral), 10, 20)).toBeGreaterThan(5.7);
});

test("RK6 has order 6 in time", () => {
  const problem = { domain: [[0, 1]], cells: 6, initial: "sin(4*pi*x)", boundary: "periodic", time: 0.02 };
  const run = (steps) => solve({ ...problem, method: { integrator: "rk6", dt: 0.02 / steps } }).raw;
  expectNear(
    observedOrder((steps) => distance(run(steps), run(2000)), 40, 80),
    6,
    0.3,
  );
});

test("moving wall data costs RK6 no accuracy at the longest step", () => {
  const problem = { ...travellingWave(1), cells: 48, time: 0.25 };
  expect(solve({ ...problem, method: { ...precise, integrator: "rk6" } }).error.l2).toBeLessThan(2e-13);
});
