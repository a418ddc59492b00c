import fc from "fast-check";
import { afterEach, describe, expect, test } from "vitest";
import { Arena } from "../src/engine/arena.ts";
import { Equation } from "../src/equation/equation.ts";
import { makeSpaces } from "../src/equation/space.ts";
import { instantAt } from "../src/equation/term.ts";
import { BandedSolver } from "../src/linear/banded-solver.ts";
import { directSolver } from "../src/linear/choose-solver.ts";
import { Gmres } from "../src/linear/gmres.ts";
import { KrylovSolver } from "../src/linear/krylov-solver.ts";
import { ModalSolver } from "../src/linear/modal/modal-solver.ts";
import { solveDense } from "../src/numerics/dense.ts";
import { finish } from "../src/numerics/task.ts";
import { dot } from "../src/numerics/vectors.ts";
import { checkProblem } from "../src/problem/check.ts";
import { distance, largest, noise, real, SEED, unitBox } from "./support.js";

const arenas = [];
afterEach(() => {
  for (const arena of arenas.splice(0)) arena.release();
});
const newArena = () => arenas[arenas.push(Arena.acquire()) - 1];

function linearised(problem) {
  const model = checkProblem({ initial: "1+x", time: 1, ...problem });
  const equation = new Equation(makeSpaces(model), newArena(), { nodes: 13, tolerance: 1e-11, mayShift: false });
  finish(equation.fitData(0, 1));
  equation.linearise(equation.start, 0);
  return equation;
}

const noisyState = ({ arena, start }, seed) => start.map(({ length }, i) => arena.copy(noise(length, seed + 10 * i)));

/** Makes b = (shift - J) x from a rough x with the kernels, and returns how far the solver comes back from x. */
function missOf(equation, solver, shift, share = 1e-11) {
  const x = [1, 2].slice(0, shift.im ? 2 : 1).map((seed) => noisyState(equation, seed));
  const b = x.map((part, k) => {
    const out = part.map((values, i) =>
      equation.arena.copy(
        values.map((value, p) => shift.re * value + (shift.im && (k ? 1 : -1) * shift.im * x[1 - k][i][p])),
      ),
    );
    equation.addDerivative(
      part.map((values) => equation.arena.copy(values.map((value) => -value))),
      out,
    );
    return out;
  });
  solver.refresh();
  expect(finish(solver.solve(shift, b[0], b[1], { scales: x[0].map(() => 1), share, floor: 0 }))).toBe(true);
  return Math.max(...b.flatMap((part, k) => part.map((values, i) => distance(values, x[k][i]))));
}

const SHIFTS = [
  { re: 0, im: 0 },
  { re: 30, im: 0 },
  { re: 400, im: -900 },
];
const cooled = { convection: { coefficient: 2, ambient: 1 } };
const pair = { a: { source: "1e4(b-a^2)-a" }, b: { source: "1e4(a^2-b)", diffusivity: 0 } };

test.each([
  ["formulas", { a: { source: "sin(a b)+x a^3" }, b: { source: "exp(-a)b", velocity: "1+x" } }],
  ["functions", { a: { source: { react: ({ a, b }, x) => Math.sin(a * b) + x * a ** 3 } }, b: { source: "a b" } }],
])("the Jacobian of %s is the derivative of the rate of change", (_, fields) => {
  const equation = linearised({
    domain: [[0, 1]],
    cells: 6,
    material: { conductivity: "1+x", density: "2+x", specificHeat: 1 },
    boundary: cooled,
    fields,
  });
  const direction = noisyState(equation, 3);
  const [up, down] = [1e-5, -1e-5].map((step) => {
    const rates = noisyState(equation, 1);
    equation.evaluate(
      equation.start.map((values, i) => equation.arena.copy(values.map((value, p) => value + step * direction[i][p]))),
      rates,
      instantAt(0),
    );
    return rates;
  });
  const product = direction.map(({ length }) => equation.arena.allocate(length));
  equation.addDerivative(direction, product);
  for (const [i, values] of product.entries())
    expect(
      distance(
        values,
        up[i].map((value, p) => (value - down[i][p]) / 2e-5),
      ),
    ).toBeLessThan(1e-7);
});

describe.each(SHIFTS)("at the shift %o", (shift) => {
  test.each([
    ["walls", { boundary: cooled }],
    ["the Taylor closure", { boundary: { value: 0 }, method: { closure: "taylor" } }],
    ["a varying material and a flow", { boundary: cooled, diffusivity: "30^x", velocity: "3cos(x)" }],
    ["a ring", { boundary: "periodic", diffusivity: "2+sin(2pi x)", velocity: 2, source: "-u" }],
    ["a fast reaction", { boundary: cooled, fields: pair }],
    [
      "a ring beside walls",
      { fields: { a: { boundary: "periodic", source: "b-a" }, b: { boundary: cooled, source: "a/2" } } },
    ],
  ])("the band is exact with %s", (_, problem) => {
    const equation = linearised({ domain: [[0, 1]], cells: 17, ...problem });
    expect(missOf(equation, new BandedSolver(equation, 2), shift)).toBeLessThan(1e-10);
  });

  test("the modal solver is exact for diffusion with a uniform decay", () => {
    const equation = linearised({
      domain: unitBox(3),
      cells: [5, 6, 7],
      diffusivity: [1, 2, 3],
      source: "-4u",
      boundary: { y: "periodic", "*": cooled },
    });
    const solver = new ModalSolver(equation);
    expect(missOf(equation, solver, shift)).toBeLessThan(1e-10);
    expect(solver.fits(shift, { scales: [1] })).toBe(true);
  });

  test.each([
    ["a contrast of 1000", { cells: 33, diffusivity: "1000^x" }],
    ["a contrast of 1000 in 3D", { domain: unitBox(3), cells: [9, 12, 7], diffusivity: "1000^(x z)" }],
    [
      "long thin cells",
      {
        domain: [
          [0, 1],
          [0, 0.01],
        ],
        diffusivity: "1+9x",
        boundary: { x: cooled, y: "insulated" },
      },
    ],
    ["strong links that turn", { diffusivity: ["1000^x", "1000^y"] }, 60],
    ["a weak hold", { diffusivity: "1+9x", boundary: { convection: { coefficient: 1e-3, ambient: 0 } } }],
    ["a ring", { diffusivity: "9^sin(2pi x)", boundary: { x: "periodic", y: cooled } }],
    ["a swirl", { diffusivity: 0.03, velocity: ["sin(pi x)cos(pi y)", "-cos(pi x)sin(pi y)"] }],
    ["a fast reaction", { fields: pair }],
  ])("GMRES and multigrid converge quickly with %s", (_, problem, most = 40) => {
    const equation = linearised({ domain: unitBox(2), cells: 24, boundary: cooled, ...problem });
    const solver = new KrylovSolver(equation, directSolver(equation), shift.im ? "complex" : "real");
    expect(missOf(equation, solver, shift, 1e-9)).toBeLessThan(1e-6);
    expect(solver.iterations).toBeLessThanOrEqual(most);
  });
});

test.each([
  ["100^((1 + sin(pi x) cos(pi y))/2)", { value: 0 }, 14],
  ["1 + 9 exp(-4 (x - 0.5)^2 - 4 (y - 0.5)^2)", { "x-": { value: 0 }, "*": "insulated" }, 16],
])("modes precondition the smooth diffusivity %s, on any grid", (diffusivity, boundary, most) => {
  for (const cells of [16, 48]) {
    const equation = linearised({ domain: unitBox(2), cells, diffusivity, boundary });
    const modal = new ModalSolver(equation);
    const solver = new KrylovSolver(equation, modal, "real");
    expect(missOf(equation, solver, SHIFTS[0], 1e-9)).toBeLessThan(1e-7);
    expect(solver.iterations).toBeLessThanOrEqual(most);
    expect([0, 1e4].map((re) => modal.fits({ re, im: 0 }, { scales: [1] }))).toEqual([true, false]);
  }
});

test("the modal solver does not claim a fast reaction", () => {
  const solver = new ModalSolver(linearised({ domain: unitBox(2), cells: 6, boundary: cooled, fields: pair }));
  solver.refresh();
  expect([10, 1e6].map((re) => solver.fits({ re, im: 0 }, { scales: [1, 1] }))).toEqual([false, true]);
});

describe("GMRES", () => {
  const productWith = (matrix) =>
    function* (input, out) {
      out.set(matrix.map((row) => dot(row, input)));
      yield;
    };

  test("agrees with elimination, through restarts", () => {
    const arena = newArena();
    fc.assert(
      fc.property(
        fc.integer({ min: 1, max: 15 }),
        fc.integer({ min: 1, max: 1e6 }),
        real(0.1, 1.5),
        (half, seed, spread) => {
          const size = 2 * half;
          const entries = noise(size * size, seed);
          const matrix = Array.from({ length: size }, (_, i) =>
            Array.from({ length: size }, (_, j) => +(i === j) + (spread * entries[i * size + j]) / size),
          );
          const x = arena.copy(noise(size, seed + 1));
          const expected = solveDense(matrix, [...x]);
          expect(finish(new Gmres(arena, size, 3).solve(productWith(matrix), x, 1e-12, 0))).toBe(true);
          expect(distance(x, expected)).toBeLessThan(1e-10 * largest(expected));
        },
      ),
      SEED,
    );
  });

  test("lengthens its basis where a short one would stagnate", () => {
    const arena = newArena();
    const rotation = Array.from({ length: 12 }, (_, i) => Array.from({ length: 12 }, (_, j) => +(j === (i + 1) % 12)));
    const x = arena.copy(rotation[0]);
    expect(finish(new Gmres(arena, 12, 2).solve(productWith(rotation), x, 1e-12, 0))).toBe(true);
    expect(distance(x, rotation[1])).toBeLessThan(1e-12);
  });

  test.each([0, Number.NaN])("says so when a row is %d", (entry) => {
    const arena = newArena();
    expect(
      finish(
        new Gmres(arena, 2, 2).solve(
          productWith([
            [1, 0],
            [0, entry],
          ]),
          arena.copy([1, 1]),
          1e-6,
          0,
        ),
      ),
    ).toBe(false);
  });
});
