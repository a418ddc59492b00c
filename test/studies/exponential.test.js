import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { spectrum } from "../../src/analysis/index.ts";
import { Arena } from "../../src/engine/arena.ts";
import { Transformer } from "../../src/engine/transformer.ts";
import { createSimulation, solve } from "../../src/index.ts";
import { fourierBasis, sineBasis } from "../../src/linear/modal/basis.ts";
import { wallBasis } from "../../src/linear/modal/wall-basis.ts";
import { finish } from "../../src/numerics/task.ts";
import { dot } from "../../src/numerics/vectors.ts";
import { extrapolatedClosure, taylorClosure } from "../../src/scheme/closure.ts";
import { denseMatrix } from "../../src/scheme/operator.ts";
import {
  distance,
  expectNear,
  expectRefusal,
  largest,
  noise,
  observedOrder,
  real,
  SEED,
  slab,
  T3,
  travellingWave,
  unitBox,
} from "../support.js";

const exponential = { integrator: "exponential" };
const CENTRE = 0.7723116068585908;

describe("an axis is diagonalised", () => {
  function expectBasis(operator, build) {
    const arena = Arena.acquire();
    const basis = build(operator, arena);
    const { points } = operator;
    const { eigenvalues } = basis;
    const transformer = new Transformer(arena, [points], [basis]);
    const matrix = denseMatrix(operator);
    const probe = noise(points);
    const rebuilt = (weigh) => {
      const line = arena.copy(probe);
      transformer.apply(line, [points], false);
      line.set(line.map((amount, k) => amount * weigh(k)));
      transformer.apply(line, [points], true);
      return line;
    };
    expect(
      distance(
        rebuilt(() => 1),
        probe,
      ),
    ).toBeLessThan(2e-10);
    expect(
      distance(
        rebuilt((k) => eigenvalues[k]),
        matrix.map((entries) => dot(entries, probe)),
      ),
    ).toBeLessThan(5e-9);
    arena.release();
  }
  const cells = fc.oneof(fc.integer({ min: 5, max: 20 }), fc.integer({ min: 20, max: 150 }));

  test("between any walls, though both may hold a mode with the same rate", () => {
    const wall = fc.oneof(
      fc.constant([1, 0]),
      fc.constant([0, 1]),
      real(-3, 3).map((power) => [1, 10 ** power]),
      real(-14, 14).map((power) => [1, 10 ** power]),
    );
    const holds = (c, count, low, high) => {
      const closures = [low, high ?? low].map(([a, b]) => extrapolatedClosure(c, a, b, 1));
      expectBasis({ c, points: 2 * count, rate: 1, closures }, (...args) => finish(wallBasis(...args)));
    };
    const c = fc.oneof(fc.constant(-4 / 13), fc.constant(-1 / 4), real(-5.18, -0.25));
    fc.assert(fc.property(c, cells, wall, fc.option(wall, { freq: 2 }), holds), {
      ...SEED,
      numRuns: Number(process.env.RUNS ?? 150),
    });
  });

  test("when periodic or reflected, for any c", () => {
    const holds = (c, count, periodic) =>
      expectBasis(
        { c, points: 2 * count, rate: 1, closures: periodic ? undefined : [taylorClosure(1), taylorClosure(1)] },
        periodic ? fourierBasis : sineBasis,
      );
    fc.assert(fc.property(fc.oneof(fc.constant(0), real(-5.18, 1.68)), cells, fc.boolean(), holds), SEED);
  });
});

describe("it agrees with RK6", () => {
  const walls = {
    "x-": { flux: "cos(3e3t+x)" },
    "x+": { convection: { coefficient: 3, ambient: "1e3t" } },
    "*": { value: "sin(2e3t-x)" },
  };
  test.each([
    [[9], walls],
    [[7, 10], walls],
    [[5, 7, 6], { ...walls, y: "periodic" }],
    [[3, 4, 5], "periodic"],
    [[801], walls],
    [[801], "periodic"],
    [[800], "insulated"],
    [[5, 401], walls],
    [[400, 3], { x: "insulated", y: "periodic" }],
    [[5, 3, 400], { ...walls, y: "periodic", z: { flux: "x*t" } }],
  ])("on %j cells, from rough data", (cells, boundary) => {
    const initial = noise(cells.reduce((product, count) => product * 2 * count, 1));
    const problem = {
      domain: cells.map((count) => [0, count > 100 ? 8 : 1]),
      cells,
      initial,
      boundary,
      source: "99sin(x+4e3t)+x",
      time: { end: 2e-3, outputs: [1e-5] },
    };
    const [found, expected] = ["exponential", "rk6"].map((integrator) =>
      solve({ ...problem, method: { integrator, tolerance: 1e-13 } }),
    );
    for (const i of [0, 1]) expect(distance(found.snapshots[i].raw, expected.snapshots[i].raw)).toBeLessThan(2e-11);
  });
});

test.each([
  [1, 64, 1e-11],
  [1, 20_000, 1e-13],
  [2, 100, 1e-12],
  [3, 32, 2e-9],
])("a quench in %dD on %d cells takes one step", (dimensions, cells, within) => {
  const { at, stats, warnings } = solve({
    ...slab,
    domain: unitBox(dimensions),
    cells,
    initial: 1,
    time: 0.05,
    method: exponential,
  });
  expectNear(at(...Array(dimensions).fill(0.5)), CENTRE ** dimensions, within);
  expect([stats.integrator, stats.steps, warnings]).toEqual(["exponential", 1, []]);
});

test("moving data loses no order, and steps follow the tolerance", () => {
  const run = (cells, tolerance) =>
    solve({ ...travellingWave(1, "9"), cells, time: 1, method: { ...exponential, tolerance } });
  expect(observedOrder((cells) => run(cells, 1e-12).error.max, 60, 120)).toBeGreaterThan(5.7);
  const [loose, tight] = [run(120, 1e-5), run(120, 1e-12)];
  expect(loose.stats.steps).toBeLessThan(tight.stats.steps);
  expect(distance(loose.values, tight.values)).toBeLessThan(1e-5);
});

test.each([8, 20_000])("heat is conserved over ages, on %d cells", (cells) => {
  const problem = { ...slab, cells, initial: "x", time: 1e9 };
  expectNear(solve({ ...problem, boundary: "insulated" }).at(0.9), 0.5, 1e-13);
  expectNear(solve({ ...problem, boundary: { "x-": { flux: 1e-9 }, "x+": "insulated" } }).integral(), 1.5, 1e-12);
});

test("a wall that barely leaks has its lumped rate", () => {
  const boundary = { convection: { coefficient: 1e-12, ambient: 0 } };
  expectNear(solve({ ...slab, initial: 1, boundary, time: 5e11 }).at(0.5), Math.exp(-1), 1e-9);
});

test("a year of soil temperature", () => {
  const parameters = { w: "2pi/86400", k: "sqrt(w/2/5e-7)" };
  const exact = "10 + 8 exp(-k x) sin(w t - k x)";
  const soil = {
    domain: [[0, 1]],
    cells: 64,
    diffusivity: 5e-7,
    parameters,
    initial: exact,
    exact,
    boundary: { value: exact },
    time: "365*86400",
  };
  expect(solve(soil).error.max).toBeLessThan(1e-7);
});

test("auto takes the cheaper integrator, and falls back where it must", () => {
  const chosen = (change) => solve({ ...slab, ...change }).stats.integrator;
  expect(chosen({ domain: unitBox(2), cells: 200, time: 1e-7 })).toBe("rk6");
  expect(chosen({ cells: 200 })).toBe("exponential");
  expect(chosen({ cells: 100, method: { c: 0 } })).toBe("implicit");
  expect(chosen({ cells: 100, method: { c: 0, closure: "taylor" } })).toBe("exponential");
  expect(spectrum({ ...slab, method: { c: 0.5 } }).axes[0].eigenvalues.some(({ im }) => im !== 0)).toBe(true);
  expect(solve({ ...slab, method: { dt: 0.02 } }).stats).toMatchObject({ integrator: "exponential", steps: 5 });
});

describe("steady states", () => {
  const steady = { domain: [[0, 1]], cells: 12, time: "steady" };

  test("NAFEMS T4", () => {
    const cooled = { convection: { coefficient: 750, ambient: 0 } };
    const material = { conductivity: 52, density: 7850, specificHeat: 460 };
    const plate = solve({
      domain: [
        [0, 0.6],
        [0, 1],
      ],
      cells: [36, 60],
      material,
      boundary: { "x-": "insulated", "y-": { value: 100 }, "*": cooled },
      time: "steady",
    });
    expectNear(plate.at(0.6, 0.2), 18.25375654, 1e-5);
    expect([plate.time, plate.stats.integrator, plate.snapshots.length]).toEqual([Infinity, "steady", 1]);
  });

  test.each([
    ["extrapolated", [16, 12]],
    ["taylor", [16, 12]],
    ["extrapolated", [12, 3000]],
  ])("a harmonic function, %s, on %j cells", (closure, cells) => {
    const exact = (x, y) => Math.exp(x) * Math.sin(y);
    const { error } = solve({
      ...steady,
      domain: unitBox(2),
      cells,
      initial: 1e9,
      exact,
      boundary: { value: exact },
      method: { closure },
    });
    expect(error.max).toBeLessThan(2e-9);
  });

  test.each([6, 12, 5000])("balanced data keeps the start's mean, on %d cells", (cells) => {
    const boundary = { "x-": { flux: 1 }, "x+": { flux: "-e" } };
    const exact = "3 + (e - 1) - exp(x)";
    expect(solve({ ...steady, cells, initial: "6x", source: "exp(x)", boundary, exact }).error.max).toBeLessThan(1e-7);
    expectRefusal(
      () => solve({ ...steady, cells, source: "exp(x)+1e-6", boundary }),
      "time",
      /no steady state exists.*0\.000001|no steady state exists.*e-[67]/,
    );
  });

  test("a heater and a cooler that balance", () => {
    const source = "(hypot(x-0.3, y-0.4) < 0.1) - (abs(x-0.7) < 0.05pi and abs(y-0.5) < 0.05)";
    const box = { ...steady, domain: unitBox(2), initial: 2, boundary: "insulated" };
    expectNear(solve({ ...box, source }).integral(), 2, 1e-12);
    expectRefusal(() => solve({ ...box, source: `${source}+1e-5` }), "time", /no steady state/);
  });

  test("cannot be advanced", () =>
    expectRefusal(() => createSimulation({ ...slab, time: "steady" }), "time", /Use solve/));
});

describe("accuracy in place of cells", () => {
  const line = { domain: [[0, 1]], boundary: { value: 0 } };
  const PROBLEMS = {
    "a sine": { ...line, initial: "sin(pi x)", exact: "exp(-pi^2 t) sin(pi x)", time: 0.1 },
    "fourth order": { ...line, initial: "sin(pi x)", exact: "exp(-pi^2 t) sin(pi x)", time: 0.1, method: { c: 0 } },
    "a thin layer, at an early output": {
      ...line,
      initial: 1,
      exact: "erf(x/2/sqrt(t)) + erf((1-x)/2/sqrt(t)) - 1",
      time: { end: 1e-3, outputs: [1e-5] },
    },
    "a step": { ...line, boundary: "insulated", initial: "x < 0.47", exact: "erfc((x-0.47)/2/sqrt(t))/2", time: 1e-3 },
    "a peak between the first points": {
      ...line,
      boundary: "insulated",
      initial: "20 + exp(-(x-0.513)^2/4e-7)",
      exact: "20 + exp(-(x-0.513)^2/4/(t+1e-7)) sqrt(1e-7/(t+1e-7))",
      time: 1e-3,
    },
    "a fast wave": { ...travellingWave(1, "25"), time: 0.2 },
    "the paper's square": { ...travellingWave(2), time: 1 },
    "a steady cube": {
      domain: unitBox(3),
      boundary: { value: "exp(5x) sin(3y) cos(4z)/99" },
      exact: "exp(5x) sin(3y) cos(4z)/99",
      time: "steady",
    },
  };

  test.each(Object.entries(PROBLEMS))("the estimate is honest for %s", (_, problem) => {
    for (const accuracy of [1e-3, 1e-5, 1e-7]) {
      const { stats, snapshots, warnings } = solve({ ...problem, accuracy });
      const truth = largest(snapshots.map(({ error }) => error.max));
      expect(warnings).toEqual([]);
      expect(stats.estimatedError).toBeLessThanOrEqual(accuracy);
      expect(stats.estimatedError).toBeGreaterThanOrEqual(truth);
      expect(stats.estimatedError).toBeLessThan(2000 * truth);
    }
  });

  test("NAFEMS T3 to eight digits, by solve and by a simulation", () => {
    const problem = { ...T3, cells: undefined, accuracy: 1e-7 };
    const simulation = createSimulation(problem);
    expect(simulation.stats.cells).toEqual(solve(problem).stats.cells);
    simulation.advanceTo(32);
    expectNear(simulation.snapshot().at(0.08), 36.60311596, 1e-7);
    simulation.dispose();
  });

  test("says what stopped it, and what it reached", () => {
    const rounded = solve({ ...PROBLEMS["a sine"], accuracy: 1e-18 });
    expect(rounded.warnings).toEqual([expect.stringMatching(/estimated error is .* at \d+ cells, and rounding/)]);
    expect(rounded.error.max).toBeLessThan(rounded.stats.estimatedError);
    const corner = solve({
      domain: unitBox(2),
      boundary: { "*": { value: 0 }, "y+": { value: 1 } },
      time: "steady",
      accuracy: 1e-6,
    });
    expect(corner.warnings[0]).toMatch(/singular corner/);
    expectNear(corner.at(0.5, 0.5), 0.25, 1e-6);
  });
});
