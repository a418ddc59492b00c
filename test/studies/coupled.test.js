import { describe, expect, test } from "vitest";
import { Arena } from "../../src/engine/arena.ts";
import { Pointwise } from "../../src/engine/pointwise.ts";
import { compile } from "../../src/formula/compile.ts";
import { substitute } from "../../src/formula/expression.ts";
import { FUNCTIONS } from "../../src/formula/functions.ts";
import { convergence, createSimulation, solve } from "../../src/index.ts";
import { Scope } from "../../src/problem/scope.ts";
import { manufactured } from "../manufactured.js";
import {
  distance,
  expectNear,
  expectRefusal,
  failure,
  largest,
  noise,
  observedOrder,
  slab,
  unitBox,
} from "../support.js";

const INTEGRATORS = ["rk6", "exponential", "implicit"];
const pot = { domain: [[0, 1]], cells: 5, boundary: "insulated" };

test.each([
  ...[...FUNCTIONS].map(([name, { arity }]) => `${name}(${["x", "0.7", "2"].slice(0, arity[0])})`),
  ...["x^2.5", "x^-3", "2^x", "-x/3", "x == 0", "log(x) < 1 ? x : 2", "x >= 0 and x != 1"],
])("the SIMD kernel for %s matches the TypeScript", (text) => {
  const inputs = [0, 1, -1, 1e-9, 30, -699, 709.7, 711, Number.NaN, 1e300, ...noise(60).map((value) => 4 * value)];
  const { expression } = new Scope(["x"]).datum(text, "");
  const expected = new Float64Array(inputs.length);
  compile(expression)([inputs], 0, expected);
  const arena = Arena.acquire();
  const [pointwise, values] = [new Pointwise(arena, inputs.length), arena.copy(inputs)];
  pointwise.compile([[values, substitute(expression, () => pointwise.array(values))]])();
  for (const [i, wanted] of expected.entries()) {
    if (Number.isFinite(wanted)) expectNear(values[i], wanted, 2e-14 * Math.abs(wanted) + 1e-300);
    else expect(values[i]).toBe(wanted);
  }
  arena.release();
});

describe("sixth order", () => {
  const wave = "exp(sin(2x+y-z-3t))";
  const inPlane = wave.replace("-z", "");
  const onLine = inPlane.replace("+y", "");
  test.each([
    ["a reaction", onLine, { walls: ["value", "convection"], reaction: "u*(1-u)*cos(x+t)" }, 20, 40],
    ["a flow that changes", onLine, { walls: ["robin", "flux"], velocity: ["3cos(5t)+x"] }, 20, 40],
    [
      "a varying material",
      onLine,
      { walls: ["flux", "convection"], k: "exp(x)", density: "2+sin(3x)", reaction: "-u^3" },
      20,
      40,
    ],
    [
      "a periodic medium",
      "sin(2pi(x-t))",
      { walls: ["periodic", "periodic"], k: "2+cos(2pi x)", velocity: [2] },
      16,
      32,
    ],
    [
      "all of them in 2D",
      inPlane,
      {
        walls: ["convection", "flux", "value", "convection"],
        k: ["1+x/2+y^2", "1+x y"],
        density: "1+y/3",
        velocity: ["2+y", -1],
        reaction: "-u^2",
      },
      12,
      24,
    ],
    [
      "all of them in 3D",
      wave,
      {
        walls: ["value", "flux", "robin", "value", "convection", "flux"],
        k: "1+x/2+y z/3",
        velocity: [1, "x", -1],
        reaction: "sin(u)",
      },
      6,
      12,
    ],
  ])("with %s", (_, exact, terms, coarse, fine) => {
    const problem = { ...manufactured(exact, terms), time: 0.02 };
    const runs = INTEGRATORS.map((integrator) =>
      solve({ ...problem, cells: coarse, method: { integrator, tolerance: 1e-12 } }),
    );
    for (const { raw } of runs.slice(1)) expect(distance(runs[0].raw, raw)).toBeLessThan(2e-11);
    const errors = {
      [coarse]: runs[0].error.max,
      [fine]: solve({ ...problem, cells: fine, method: { tolerance: 1e-12 } }).error.max,
    };
    expect(observedOrder((cells) => errors[cells], coarse, fine)).toBeGreaterThan(5.7);

    const steady = {
      ...manufactured(exact.replace(/-3?t/, ""), {
        ...terms,
        reaction: "-u-u^3",
        velocity: terms.velocity?.map(() => "1+x"),
      }),
      initial: 0,
      time: "steady",
    };
    if (terms.walls[0] !== "periodic")
      expect(observedOrder((cells) => solve({ ...steady, cells }).error.max, coarse, fine)).toBeGreaterThan(5.7);
  });

  const inTime = (problem, integrator, reference) => {
    const run = (steps) => solve({ ...problem, method: { integrator, dt: problem.time / steps, tolerance: 0.1 } });
    const exact = solve({
      ...problem,
      method: { integrator: "rk6", dt: problem.time / reference, tolerance: 1e-15 },
    }).raw;
    return (steps) => {
      const { raw, stats } = run(steps);
      expect(stats.steps).toBe(steps);
      return distance(raw, exact);
    };
  };

  test("RK6 in time, with a reaction and moving walls", () => {
    const problem = {
      ...pot,
      diffusivity: 0.002,
      initial: 0.1,
      source: "4u*(1-u)*(1+t)",
      boundary: { value: "0.1+t^2" },
      time: 1,
    };
    expectNear(observedOrder(inTime(problem, "rk6", 4000), 32, 64), 6, 0.3);
  });

  test("the exponential method in time, with stiff diffusion and moving walls", () => {
    const boundary = { "x-": { value: "1+t^8/100" }, "x+": { flux: "t^3" } };
    const problem = { ...pot, cells: 24, initial: 1, source: "u-u^2/4", boundary, time: 2 };
    expect(observedOrder(inTime(problem, "exponential", 20_000), 6, 12)).toBeGreaterThan(6);
  });
});

describe.each(INTEGRATORS)("%s holds its error to the tolerance", (integrator) => {
  test.each([
    ["u*(1-u)", 1e-3, 20, 1 / (1 + 999 * Math.exp(-20))],
    ["u*(1-u)", 1e-3, 7, 1 / (1 + 999 * Math.exp(-7))],
    ["1+u^2", 0, 1.5, Math.tan(1.5)],
    ["t^6*(1+u)", 0, 1, Math.expm1(1 / 7)],
    ["-200(u-cos(t))", 0, 2, (200 * (200 * Math.cos(2) + Math.sin(2))) / 40001],
    ["t < 0.37 ? u : -u", 1, 1, Math.exp(-0.26)],
    ["u*100exp(-((t-5.3)/0.001)^2)", 1, 10, Math.exp(0.1 * Math.sqrt(Math.PI))],
    ["(4 < t < 4.001) - u/100", 0, 10, 100 * Math.exp(-0.06) * Math.expm1(1e-5)],
    [{ react: ({ u }, _, t) => (t > 5.3 && t < 5.31 ? 9 * u : 0) }, 1, 10, Math.exp(0.09)],
  ])("for u' = %s", (source, initial, time, expected) => {
    for (const tolerance of [1e-6, 1e-10]) {
      expectNear(
        solve({ ...pot, source, initial, time, method: { integrator, tolerance } }).at(0.5),
        expected,
        30 * tolerance * Math.abs(expected),
      );
    }
  });
});

test("a fine grid with a mild reaction stays cheap", () => {
  const exact = "1/(1+2exp((x-5t/sqrt(6))/sqrt(6)))^2";
  const front = solve({
    domain: [[-10, 10]],
    cells: 2000,
    initial: exact,
    exact,
    source: "u*(1-u)",
    boundary: { value: exact },
    time: 3,
  });
  expect([front.stats.integrator, front.stats.steps < 100, front.error.max < 1e-10]).toEqual(["implicit", true, true]);
});

test("a fast oscillation keeps its phase", () => {
  const fields = { a: { initial: 1, source: "-300b" }, b: { initial: 0, source: "300a" } };
  expectNear(solve({ ...pot, cells: 20, fields, time: 3 }).at(0.3), Math.cos(900), 1e-7);
});

describe("fields", () => {
  const cycle = (a, b, wrap) => ({
    domain: [[0, "2pi"]],
    cells: 16,
    diffusivity: 0.36,
    boundary: "periodic",
    time: 1,
    fields: Object.fromEntries([
      [
        a,
        {
          initial: "0.8cos(x)",
          exact: "0.8cos(x+2t)",
          source: wrap(`${a}*(1-${a}^2-${b}^2)-2${b}`, (p, q) => p * (1 - p * p - q * q) - 2 * q),
        },
      ],
      [b, { initial: "0.8sin(x)", exact: "0.8sin(x+2t)", source: `${b}*(1-${a}^2-${b}^2)+2${a}` }],
    ]),
  });

  test.each([
    ["a", "b"],
    ["__proto__", "constructor"],
  ])("named %s and %s, by formulas and by functions", (a, b) => {
    const byFormula = solve(cycle(a, b, (text) => text));
    const byFunction = solve(cycle(a, b, (_, f) => ({ react: (fields) => f(fields[a], fields[b]) })));
    expect([byFormula.name, byFormula.fields]).toEqual([a, [a, b]]);
    expect(Math.max(byFormula.error.max, byFormula.field(b).error.max)).toBeLessThan(1e-6);
    expect(distance(byFunction.field(b).values, byFormula.field(b).values)).toBeLessThan(1e-10);
  });

  test.each(INTEGRATORS)("each has its own walls, and one need not diffuse, under %s", (integrator) => {
    const fields = {
      u: { initial: "sin(pi x)", boundary: { value: 0 } },
      ring: { initial: "sin(2pi x)", boundary: "periodic", diffusivity: 0.5, exact: "exp(-2pi^2 t) sin(2pi x)" },
      dose: { initial: 0, diffusivity: 0, source: "u", exact: "(1-exp(-pi^2 t)) sin(pi x)/pi^2" },
    };
    const solution = solve({ domain: [[0, 1]], cells: 24, time: 0.1, fields, method: { integrator } });
    expect([
      solution.field("ring").error.max < 1e-8,
      solution.field("dose").error.max < 1e-9,
      solution.warnings,
    ]).toEqual([true, true, []]);
  });

  test("a chain of sixty", () => {
    const fields = Object.fromEntries(
      Array.from({ length: 60 }, (_, i) => [`c${i}`, { initial: +(i === 0), source: i ? `c${i - 1}-c${i}` : "-c0" }]),
    );
    const poisson = Array.from({ length: 40 }, (_, i) => 30 / (i + 1)).reduce((a, b) => a * b, Math.exp(-30));
    expectNear(
      solve({ ...pot, diffusivity: 0.01, fields, time: 30 })
        .field("c40")
        .at(0.5),
      poisson,
      1e-10,
    );
  });

  test("convergence and accuracy take the worst field", () => {
    const problem = { ...cycle("a", "b", (text) => text), cells: undefined };
    expect(convergence(problem, [16, 32]).rows[1].order.l2).toBeGreaterThan(5.7);
    const refined = solve({ ...problem, accuracy: 1e-8 });
    expect(refined.field("b").error.max).toBeLessThan(refined.stats.estimatedError);
  });

  test("a simulation goes on in legs", () => {
    const simulation = createSimulation(cycle("a", "b", (text) => text));
    for (const time of [0.1, 0.35, 2]) simulation.advanceTo(time);
    expect(simulation.snapshot().field("b").error.max).toBeLessThan(1e-6);
    simulation.dispose();
  });
});

describe("steady states", () => {
  const line = { domain: [[0, 1]], cells: 24, boundary: { value: 0 }, time: "steady" };

  test.each([
    ["Bratu", { source: "exp(u)" }, 0.1405392144004, 1e-10],
    ["Bratu by a function", { source: { react: ({ u }) => Math.exp(u) } }, 0.1405392144004, 1e-10],
    ["Bratu on a fine grid", { source: "exp(u)", cells: 20_000 }, 0.1405392144004, 1e-9],
    [
      "a thousandfold conductivity",
      { diffusivity: "1000^x", cells: 64, boundary: { value: "x" } },
      (1 - 1000 ** -0.5) / 0.999,
      1e-8,
    ],
    [
      "a cylinder, with k = r",
      { diffusivity: "x", source: "4x", boundary: { "x-": "insulated", "x+": { value: 0 } } },
      0.75,
      1e-9,
    ],
    ["a strong flow", { velocity: 100, cells: 200, source: 100 }, 0.5, 1e-9],
    ["a complex spectrum", { source: 8, method: { c: 0 } }, 1, 1e-10],
    ["radiation, from a singular first guess", { boundary: "insulated", source: "16-u^4" }, 2, 1e-10],
    [
      "a level that nothing fixes",
      { boundary: { "x-": { flux: -1 }, "x+": { flux: 1 } }, diffusivity: "1+x", initial: 3 },
      4 + Math.log(1.5 / 4),
      1e-8,
    ],
    [
      "an exchange that keeps its total",
      {
        boundary: "insulated",
        fields: { a: { initial: "6x", source: "b-2a" }, b: { source: "2a-b", diffusivity: 0 } },
      },
      1,
      1e-9,
    ],
  ])("%s", (_, change, expected, within) => expectNear(solve({ ...line, ...change }).at(0.5), expected, within));

  test.each([8, 24, 300, 5000])("an exchange keeps its total on %d cells", (cells) => {
    const fields = { a: { initial: "6x", source: "b-2a^2" }, b: { source: "2a^2-b", diffusivity: 3 } };
    expectNear(solve({ ...line, cells, boundary: "insulated", fields }).at(0.5), 1, 1e-7);
  });

  test("none is an error that gives the residual", () => {
    const error = failure({ ...line, source: "4exp(u)" });
    expect([error.residual > 0, error.message]).toEqual([true, expect.stringMatching(/did not converge.*residual/)]);
    expectRefusal(
      () => solve({ ...line, boundary: "insulated", diffusivity: "1+x", source: 1 }),
      "time",
      /no steady state/,
    );
  });
});

describe("failures", () => {
  test.each(INTEGRATORS)("a blow-up under %s gives its time, and keeps the snapshots", (integrator) => {
    const error = failure({ ...pot, initial: 1, source: "u^2", time: { end: 2, every: 0.3 }, method: { integrator } });
    expect(error.message).toMatch(/blow/);
    expectNear(error.time, 1, 1e-6);
    expect(error.snapshots.map(({ time }) => time)).toEqual([0, 0.3, 0.6, 0.9]);
    expectNear(error.snapshots[3].at(0), 10, 1e-7);
  });

  test.each([
    ["-1 - sqrt(u)", /stops being finite/],
    ["u > 0.5 ? -1 : 1", /back and forth.*would not end/],
  ])("%s does not run on", (source, message) =>
    expect(failure({ ...pot, initial: 1, source, time: 10 }).message).toMatch(message),
  );

  test.each([
    [{ diffusivity: "x-0.5" }, "diffusivity", /negative/],
    [{ diffusivity: "x < 0.5 ? 1 : 2" }, "diffusivity", /jump/],
    [{ diffusivity: "1 + (abs(x-0.5) < 1e-5)" }, "diffusivity", /jump/],
    [{ diffusivity: (x) => 1 + x + 0.05 * (x > 0.5) }, "diffusivity", /jump/],
    [{ diffusivity: "2+tanh(1e4(x-0.5))" }, "diffusivity", /jump/],

    [{ diffusivity: (x, t) => x + t }, "diffusivity", /space only/],
    [{ material: { conductivity: 1, density: "1+step(x-0.3)", specificHeat: 1 } }, "material.density", /jump/],
    [{ velocity: ["u"] }, "velocity[0]", /field u/],
    [{ velocity: [1], diffusivity: 0, boundary: { flux: 1 } }, "boundary.flux", /no diffusivity/],
    [{ velocity: 1, domain: unitBox(2) }, "velocity", /each axis/],
    [{ source: "u", method: { closure: "taylor" } }, "method.closure", /no reaction/],
    [{ diffusivity: "1+x", method: { closure: "taylor" } }, "method.closure", /constant diffusion/],
    [{ diffusivity: "1+99x", method: { integrator: "exponential" } }, "method.integrator", /5-fold/],
    [{ source: "u", method: { integrator: "rk6", dt: 0.01 } }, "method.dt", /stable step/],
    [{ source: "log(u-2)" }, "source", /initial values/],
    [{ source: "random()" }, "source", /initial only/],
    [{ boundary: { value: "u" } }, "boundary.value", /Only a source/],
    [{ fields: {} }, "fields", /1 to 256/],
    [{ fields: { x: {} } }, "fields.x", /another name/],
    [{ fields: { a: { sorce: 1 } } }, "fields.a.sorce", /Did you mean "source"/],
    [{ fields: { a: { source: "u" } } }, "fields.a.source", /unknown name "u"/],
    [{ fields: { a: {} }, initial: undefined }, "fields.a.initial", /missing/],
    [{ fields: { a: {} }, parameters: { a: 1 } }, "parameters.a", /another name/],
  ])("refusal %#", (change, path, message) => expectRefusal(() => solve({ ...slab, ...change }), path, message));
});

test("random() is uniform, repeats with its seed, and differs between calls and fields", () => {
  const draw = (seed) =>
    solve({
      ...pot,
      domain: unitBox(2),
      cells: 50,
      seed,
      time: 0,
      initial: "random()",
      fields: { a: {}, b: {}, c: { initial: "random()-random()" } },
    });
  const [{ values, field }, again, other] = [draw(7), draw(7), draw(8)];
  const mean = (f) => values.reduce((sum, value, i) => sum + f(value, i), 0) / values.length;
  expect(again.values).toEqual(values);
  expect(values.every((value) => value >= 0 && value < 1)).toBe(true);
  expectNear(
    mean((value) => value * value),
    1 / 3,
    0.01,
  );
  for (const partner of [other.values, field("b").values, values.toReversed(), [...values.slice(1), 0]]) {
    expectNear(
      mean((value, i) => (value - 0.5) * (partner[i] - 0.5)),
      0,
      0.003,
    );
  }
  expect(largest(field("c").values)).toBeGreaterThan(0.9);
});
