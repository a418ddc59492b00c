import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createSimulation, restoreSimulation, solve, solveAsync } from "../../src/index.ts";
import { distance, expectNear, failure, observedOrder, real, SEED, unitBox } from "../support.js";

const pot = { domain: [[0, 1]], cells: 5, boundary: "insulated" };
const using = (integrator, problem) => ({ ...problem, method: { ...problem.method, integrator } });
const square = (problem) => ({ ...problem, domain: [problem.domain[0], problem.domain[0]], cells: [problem.cells, 5] });

const robertson = {
  ...pot,
  diffusivity: 1e-3,
  time: 4e5,
  fields: {
    A: { initial: 1, source: "-0.04A+1e4B C" },
    B: { initial: 0, source: "0.04A-1e4B C-3e7B^2" },
    C: { initial: 0, source: "3e7B^2" },
  },
};
const exchange = (rate) => ({
  ...pot,
  cells: 24,
  diffusivity: 0.1,
  time: 1,
  fields: { A: { initial: "1+cos(pi x)", source: `${rate}(B-A)` }, B: { initial: 0, source: `${rate}(A-B)` } },
});
const thermostat = {
  domain: [[0, 1]],
  cells: 16,
  initial: 15,
  diffusivity: 0.01,
  source: "u<20?10:0",
  boundary: { value: 10 },
  time: 2,
};

describe.each(["implicit", "auto"])("under %s", (integrator) => {
  const run = (problem) => solve(using(integrator, problem));

  test.each([
    ["1D", (problem) => problem],
    ["2D", square],
  ])("Robertson's kinetics in %s", (_, shape) => {
    const problem = shape(robertson);
    const { field, stats, warnings } = run(problem);
    // From SciPy's Radau at a tolerance of 1e-13.
    expectNear(field("A").values[0], 0.004938274520982506, 1e-10);
    expectNear(field("B").values[0], 1.984994087955468e-8, 1e-15);
    expect([stats.integrator, stats.steps < 1000, warnings]).toEqual(["implicit", true, []]);
  });

  test("an exchange at any rate follows its closed form, and keeps its total", () => {
    fc.assert(
      fc.property(real(-1, 15), fc.boolean(), (decades, flat) => {
        const rate = 10 ** decades;
        const { at, integral, field } = run(flat ? square(exchange(rate)) : exchange(rate));
        const expected =
          ((1 + Math.exp(-0.1 * Math.PI ** 2) * Math.cos(0.3 * Math.PI)) * (1 + Math.exp(-2 * rate))) / 2;
        expectNear(flat ? at(0.3, 0.5) : at(0.3), expected, 2e-9);
        expectNear(integral() + field("B").integral(), 1, 1e-10);
      }),
      { ...SEED, numRuns: 16 },
    );
  });

  test.each([1, 2])("gas with traps, in %dD, diffuses as its equilibrium says", (dimensions) => {
    // Traps that are far from full hold 10 times the free gas, which slows it 11-fold.
    const trapping = "1e15(0.1-held)free-1e13held";
    const { at } = run({
      domain: unitBox(dimensions),
      cells: [20, 5].slice(0, dimensions),
      time: 3,
      fields: {
        free: {
          initial: 0,
          source: `-(${trapping})`,
          boundary: { "x-": { value: 1e-12 }, "x+": { value: 0 }, "*": "insulated" },
        },
        held: { initial: 0, diffusivity: 0, source: trapping },
      },
    });
    const decay = (n) => Math.exp((-3 * (n * Math.PI) ** 2) / 11) / n;
    expectNear(at(...Array(dimensions).fill(0.5)) / 1e-12, 0.5 - (2 / Math.PI) * (decay(1) - decay(3)), 1e-7);
  });

  test.each([
    [450, 1000, 1e13, 0.9],
    [330, 2500, 1e15, 1e7],
  ])("an ignition from %d K burns out, even within an instant", (start, rise, rate, time) => {
    const burning = `${rate}exp(-15000/T)Y`;
    const fields = {
      T: { initial: start, source: `${rise}*${burning}` },
      Y: { initial: 1, diffusivity: 0, source: `-${burning}` },
    };
    expectNear(run({ ...pot, diffusivity: 1e-9, time, fields }).at(0.5), start + rise, 1e-6);
  });

  test.each([1, 2])("a graded body with a weak hold warms as one lump, in %dD", (dimensions) => {
    const boundary = { "*": "insulated", "x+": { convection: { coefficient: 1e-6, ambient: 0 } } };
    const { values, stats } = run({
      domain: unitBox(dimensions),
      cells: 12,
      diffusivity: "1+x",
      source: 1,
      initial: 0,
      boundary,
      time: 2e6,
    });
    expectNear(values[0], -1e6 * Math.expm1(-2), 1);
    expect(stats.steps).toBeLessThan(1000);
  });

  test.each([
    [
      "a rate that fades from 1e16 is not taken to stay",
      { initial: 1, source: "1-1e16exp(-50t)(u-1)", time: 2 },
      3 - (Math.log(2e14) + 0.5772156649015329) / 50,
    ],
    ["a stiff cubic comes to rest", { initial: 1, source: "-1e14(u^3-0.5)", time: 10 }, Math.cbrt(0.5)],
    [
      "a slow term is not lost between fast ones",
      { time: 10, fields: { a: { initial: 1, source: "0.1-1e12a+1e12b" }, b: { initial: 0, source: "1e12a-1e12b" } } },
      1,
    ],
    [
      "a fast rate may jump late",
      {
        initial: 1,
        time: 2000,
        fields: { a: { source: "1e13(b-(t<1000?1:3)a)" }, b: { source: "-1e13(b-(t<1000?1:3)a)" } },
      },
      0.5,
    ],
    [
      "a function is differentiated",
      { initial: 2, source: { react: ({ u }, _, t) => 1e9 * (Math.cos(t) - u) }, time: 1 },
      Math.cos(1) + 1e-9 * Math.sin(1),
    ],
  ])("%s", (_, problem, expected) => expectNear(run({ ...pot, ...problem }).at(0.5), expected, 1e-9));

  test("a thermostat says why it cannot end, and the remedy works", () => {
    for (const source of [thermostat.source, { react: ({ u }) => (u < 20 ? 10 : 0) }]) {
      const error = failure(using(integrator, { ...thermostat, source }));
      expect(error.message).toMatch(/^source: it switches back and forth.*tanh/);
      expectNear(error.time, 0.5, 0.01);
    }
    expectNear(run({ ...thermostat, source: "5 (1 - tanh((u - 20)/0.01))" }).at(0.5), 20, 0.05);
  });

  test("a switch that is crossed once is no fault", () => {
    expectNear(run({ ...pot, initial: 15, source: "u<20?10:3", time: 2 }).at(0.5), 24.5, 1e-7);
  });

  test.each([
    ["in 1D", { ...robertson, time: 40 }],
    ["in 2D", { ...square(exchange(1e5)), cells: 6 }],
    [
      "with a flow that moves",
      {
        domain: unitBox(2),
        cells: 8,
        diffusivity: "1+9x",
        velocity: ["9t", 1],
        initial: "x",
        boundary: { value: "x+sin(t)" },
        time: 1,
      },
    ],
  ])("a checkpoint goes on with the same bits %s", (_, problem) => {
    const original = createSimulation(using(integrator, problem));
    for (const share of [0, 1e-4, 0.3]) {
      original.advanceTo(Math.max(original.time, share * problem.time));
      const restored = restoreSimulation(original.checkpoint());
      for (const simulation of [original, restored]) simulation.advanceTo((2 * share + 1e-5) * problem.time);
      expect([distance(restored.snapshot().raw, original.snapshot().raw), restored.stats]).toEqual([0, original.stats]);
      restored.dispose();
    }
    original.dispose();
  });
});

test("moving walls leave the implicit method an order above 7, on a stiff grid", () => {
  // A cubic in x is exact on the grid, so all the error is that of time.
  const exact = "(1+x+x^3)t^10";
  const problem = {
    domain: [[0, 1]],
    cells: 200,
    initial: 0,
    exact,
    source: "10(1+x+x^3)t^9-6x t^10",
    boundary: { value: exact },
  };
  const errorAt = (steps) => {
    const { stats, snapshots } = solve({
      ...problem,
      time: { end: 1, every: 1 / steps },
      method: { integrator: "implicit", dt: 1 / steps, tolerance: 0.1 },
    });
    expect(stats.steps).toBe(steps);
    return Math.max(...snapshots.map(({ error }) => error.max));
  };
  expect(observedOrder(errorAt, 4, 8)).toBeGreaterThan(7);
});

test("one long implicit step wipes out the stiffest modes", () => {
  const { raw, stats } = solve({
    ...pot,
    cells: 50,
    initial: "1+1e-3(random()-0.5)+x/50",
    time: 1e5,
    method: { integrator: "implicit", dt: 1e5, tolerance: 0.1 },
  });
  expect(Math.max(...raw) - Math.min(...raw)).toBeLessThan(1e-6);
  expect(stats.steps).toBeLessThan(30);
});

describe("auto", () => {
  test("goes to the implicit method while a reaction is stiff, and back for a front", () => {
    const simulation = createSimulation({
      domain: unitBox(2),
      cells: 24,
      diffusivity: 1e-3,
      boundary: "periodic",
      time: 6,
      method: { tolerance: 1e-6 },
      fields: {
        a: { initial: "cos(2pi x)", source: "(1<t<2)*1e7(b-a)+(t>2)*30b" },
        b: { initial: "sin(2pi y)", source: "(1<t<2)*1e7(a-b)-(t>2)*30a sqrt(abs(sin(9t)))" },
      },
    });
    const names = [0.9, 1.9, 6].map((time) => {
      simulation.advanceTo(time);
      return simulation.stats.integrator;
    });
    simulation.dispose();
    expect(names).toEqual(["exponential", "implicit", "rk6"]);
  });

  test.each([
    ["a contrast above 5", { diffusivity: "1+99x", method: { dt: 0.5 } }],
    ["a complex spectrum", { method: { c: 0 } }],
  ])("has no step limit with %s", (_, change) => {
    const { at, stats } = solve({
      domain: [[0, 1]],
      cells: 200,
      initial: 0,
      boundary: { value: 1 },
      time: 100,
      ...change,
    });
    expect([stats.integrator, stats.steps < 1000]).toEqual(["implicit", true]);
    expectNear(at(0.5), 1, 1e-9);
  });
});

test.each(["rk6", "exponential"])("%s names stiffness as the cause of a run that would not end", (integrator) => {
  expect(failure(using(integrator, exchange(1e9))).message).toMatch(/too stiff.*"implicit"/);
});

test("an implicit run reports progress, and can be stopped", async () => {
  const [controller, fractions] = [new AbortController(), []];
  const onProgress = ({ fraction }) => fractions.push(fraction) === 5 && controller.abort();
  const problem = {
    domain: unitBox(2),
    cells: 16,
    diffusivity: "100^x",
    initial: () => 1,
    boundary: { value: 0 },
    time: 1,
    method: { integrator: "implicit" },
  };
  await expect(solveAsync(problem, { signal: controller.signal, onProgress })).rejects.toThrow(/abort/);
  expect([fractions.length, fractions]).toEqual([5, fractions.toSorted((a, b) => a - b)]);
});

describe("steady states", () => {
  test.each([1, 2])("a weak hold sets the level in %dD", (dimensions) => {
    for (const coefficient of [1e-3, 1e-6, 1e-9]) {
      const boundary = { "*": "insulated", "x+": { convection: { coefficient, ambient: 0 } } };
      const { at } = solve({
        domain: unitBox(dimensions),
        cells: 32,
        diffusivity: "exp(5x)",
        source: 1,
        boundary,
        time: "steady",
      });
      expectNear(at(...Array(dimensions).fill(1)) * coefficient, 1, 1e-7);
    }
  });

  test("a fast exchange keeps its total in 2D", () => {
    const fields = { a: { initial: "6x", source: "1e5(b-2a^2)" }, b: { source: "1e5(2a^2-b)", diffusivity: 3 } };
    expectNear(
      solve({ domain: unitBox(2), cells: 16, boundary: "insulated", time: "steady", fields }).at(0.5, 0.5),
      1,
      1e-7,
    );
  });
});

test("auto comes back to a method whose first trial gained no time", () => {
  const plate = { domain: unitBox(2), cells: 10, initial: "x", diffusivity: "exp(5x)", boundary: { value: 1 } };
  const { at, stats } = solve({ ...plate, time: 1e9 });
  expect(stats.integrator).toBe("implicit");
  expectNear(at(0.5, 0.5), 1, 1e-9);
});

test("a clock that starts at a Unix time costs only its own rounding", () => {
  const from = (start) =>
    solve({
      domain: [[0, 1]],
      cells: 24,
      initial: 0,
      source: "-u",
      boundary: { value: `sin(t - ${start})` },
      time: { start, end: start + 20 },
    });
  expectNear(from(1.7e9).at(0.5), from(0).at(0.5), 1e-6);
});

test("a fuel that burns out after a long wait lets the steps grow again", () => {
  const burning = "1e15 Y exp(-28000/T)";
  const fields = { T: { initial: 500, source: `1900 * ${burning}` }, Y: { initial: 1, source: `-${burning}` } };
  const { at, stats } = solve({
    domain: [[0, 1]],
    cells: 8,
    diffusivity: 1e-5,
    boundary: "insulated",
    time: 1e9,
    fields,
  });
  expectNear(at(0.5), 2400, 1e-5);
  expect(stats.steps).toBeLessThan(2000);
});

test("thin cells of a varying material", () => {
  const boundary = { "x-": { value: 0 }, "x+": { value: 1 }, y: "insulated" };
  const foil = {
    domain: [
      [0, 1],
      [0, 1e-5],
    ],
    cells: [24, 6],
    diffusivity: "1 + x",
    initial: "x",
    exact: "log2(1 + x)",
    boundary,
  };
  for (const time of ["steady", 20]) expect(solve({ ...foil, time }).error.max).toBeLessThan(1e-8);
});
