import { describe, expect, test } from "vitest";
import { laplacian, solve } from "../../src/index.ts";
import { referenceOperator, referencePoint, referenceRk6 } from "../../src/reference/index.ts";
import { distance, largest, noise } from "../support.js";

const data = (point, t) => Math.cos(point.reduce((sum, x, i) => sum + (i + 1) * x, 3 * t));
const spread =
  (f) =>
  (...args) =>
    f(args.slice(0, -1), args.at(-1));

/** Each kind of wall, as a problem states it and as the reference does, for conductivity k. */
const KINDS = {
  value: () => [{ value: spread(data) }, { a: 1, b: 0, value: data }],
  insulated: () => ["insulated", { a: 0, b: 1, value: () => 0 }],
  derivative: () => [{ derivative: spread(data) }, { a: 0, b: 1, value: data }],
  flux: (k) => [{ flux: spread(data) }, { a: 0, b: k, value: data }],
  convection: (k) => [
    { convection: { coefficient: 4, ambient: spread(data) } },
    { a: 4, b: k, value: (p, t) => 4 * data(p, t) },
  ],
  robin: () => [{ robin: { a: -3, b: -0.5, value: spread(data) } }, { a: -3, b: -0.5, value: data }],
  periodic: () => ["periodic"],
};

function twins(layout, diffusivity) {
  const kinds = layout.split(" ").map((pair) => pair.split("/"));
  const boundary = {};
  const axes = kinds.map(([low, high = low], axis) => {
    const walls = [low, high].map((kind, side) => {
      const [condition, wall] = KINDS[kind](diffusivity[axis]);
      boundary["xyz"[axis] + "-+"[side]] = condition;
      return wall;
    });
    return { min: -axis, max: 1.5, cells: [7, 5, 6][axis], diffusivity: diffusivity[axis], walls: walls[0] && walls };
  });
  const size = axes.reduce((product, { cells }) => product * 2 * cells, 1);
  return {
    axes,
    size,
    box: { domain: axes.map(({ min, max }) => [min, max]), cells: axes.map(({ cells }) => cells), boundary },
  };
}

const LAYOUTS = [
  ...Object.keys(KINDS).flatMap((kind) => [kind, `periodic ${kind}`, `value periodic ${kind}`]),
  "value/flux",
  "convection/insulated robin/value",
  "flux/robin derivative/convection value/flux",
  "periodic periodic periodic",
];

describe.each(LAYOUTS)("%s", (layout) => {
  test.each([-4 / 13, 0.5])("the Laplacian matches the reference at c = %d", (c) => {
    const { axes, size, box } = twins(layout, [1, 1, 1]);
    const expected = referenceOperator(axes, c)(noise(size), 0.3);
    expect(distance(laplacian(noise(size), { ...box, c, time: 0.3 }), expected)).toBeLessThan(
      1e-13 * largest(expected),
    );
  });

  test("RK6 matches Butcher's method on the reference, from rough data", () => {
    const diffusivity = [1, 0.25, 2].slice(0, layout.split(" ").length);
    const { axes, size, box } = twins(layout, diffusivity);
    const operator = referenceOperator(axes);
    const slope = (values, t) => operator(values, t).map((rate, i) => rate + 50 * data(referencePoint(axes, i), -t));
    // The two methods differ by (λ dt)⁷/2160, which this step makes less than rounding.
    const dt = 1.5e-5;
    const source = spread((point, t) => 50 * data(point, -t));
    const method = { integrator: "rk6", dt, tolerance: 1e-14 };
    const { raw, stats } = solve({ ...box, diffusivity, source, initial: noise(size), time: 12 * dt, method });
    expect(stats.steps).toBe(12);
    expect(distance(raw, referenceRk6(slope, noise(size), dt, 12))).toBeLessThan(1e-13);
  });
});

test("a step at the stable limit is the Taylor polynomial of degree 6", () => {
  const { axes, size, box } = twins("insulated periodic", [1, 1]);
  const operator = referenceOperator(axes);
  const dt = 2.856 / ((32 * (2 + 4 / 13)) / 3) / ((7 / 1.5) ** 2 + (5 / 2.5) ** 2);
  const start = noise(size);
  const expected = [6, 5, 4, 3, 2, 1].reduce(
    (w, j) => operator(w, 0).map((rate, i) => start[i] + (dt / j) * rate),
    start,
  );
  expect(
    distance(solve({ ...box, initial: start, time: dt, method: { integrator: "rk6", dt } }).raw, expected),
  ).toBeLessThan(1e-13);
});

test.each([1, 2, 3])(
  "the Taylor closure matches the reference in %dD, from formulas and from functions",
  (dimensions) => {
    const [rates, diffusivity] = [
      [1, -2, 0.5],
      [1, 0.25, 2],
    ].map((list) => list.slice(0, dimensions));
    // u = exp(rates · x + 2t), so each derivative along an axis is a factor.
    const u = (point, t) => Math.exp(point.reduce((sum, x, i) => sum + rates[i] * x, 2 * t));
    const strength = rates.reduce((rest, rate, i) => rest - diffusivity[i] * rate ** 2, 2);
    const axes = rates.map((rate, axis) => {
      const wall = { value: u, second: (p, t) => rate ** 2 * u(p, t), fourth: (p, t) => rate ** 4 * u(p, t) };
      return { min: 0, max: 0.5, cells: 5 + axis, diffusivity: diffusivity[axis], walls: [wall, wall] };
    });
    const size = axes.reduce((product, { cells }) => product * 2 * cells, 1);
    const operator = referenceOperator(axes);
    const slope = (values, t) => operator(values, t).map((rate, i) => rate + strength * u(referencePoint(axes, i), t));
    const dt = 1e-6;
    const expected = referenceRk6(slope, noise(size), dt, 20);
    const common = {
      domain: axes.map(() => [0, 0.5]),
      cells: axes.map(({ cells }) => cells),
      diffusivity,
      initial: noise(size),
      time: 20 * dt,
      method: { closure: "taylor", integrator: "rk6", dt },
    };
    const formula = `exp(${rates.map((rate, i) => `${rate}*${"xyz"[i]}`).join("+")}+2t)`;
    expect(
      distance(solve({ ...common, boundary: { value: formula }, source: `${strength}*${formula}` }).raw, expected),
    ).toBeLessThan(1e-13);
    const functions = { boundary: { value: spread(u) }, source: spread((p, t) => strength * u(p, t)) };
    expect(distance(solve({ ...common, ...functions }).raw, expected)).toBeLessThan(1e-11);
  },
);
