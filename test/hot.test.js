import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createSimulation, restoreSimulation, solve } from "../src/index.ts";
import { neumann, rootOf } from "./stefan.js";
import { distance, expectNear, failure, observedOrder, real, SEED, unitBox } from "./support.js";

const SIGMA = 5.670374419e-8;
const solid = (conductivity, specificHeat = 1, density = 1) => ({ conductivity, density, specificHeat });
const quiet = (problem) => {
  const solution = solve(problem);
  expect(solution.warnings).toEqual([]);
  return solution;
};
const across = (length, count = 400) => Array.from({ length: count + 1 }, (_, i) => (length * i) / count);
const largestMiss = ({ at }, exact, length) => Math.max(...across(length).map((x) => Math.abs(at(x) - exact(x))));

describe("sixth order", () => {
  // With w = x + y + … + t, and u = 2 + sin(w): ρc u_t - ∇·(k ∇u) for k = 1 + u²/4 + extra, and ρc = 1 + u.
  const wave = (dimensions, extra = "0", extraSlope = "0") => {
    const w = `(${[..."xyz".slice(0, dimensions)].join("+")}+t)`;
    const u = `(2 + sin(${w}))`;
    const k = `(1 + ${u}^2/4 + ${extra})`;
    return {
      domain: unitBox(dimensions).map(() => [0, 2]),
      material: solid(`1 + u^2/4 + ${extra}`, "1 + u"),
      initial: u,
      exact: u,
      source: `(1 + ${u}) cos(${w}) + ${dimensions} (${k} sin(${w}) - ${u}/2 * cos(${w})^2) - ${extraSlope} cos(${w})`,
      boundary: {
        "*": { value: u },
        "x+": { convection: { coefficient: "u + t", ambient: `${u} + ${k} cos(${w}) / (${u} + t)` } },
      },
      time: 0.2,
      method: { tolerance: 1e-13 },
    };
  };
  test.each([
    ["k(u) and c(u)", wave(1), 10, 20],
    ["k(u, x, t)", wave(1, "x * (1 + t)", "(1 + t)"), 10, 20],
    ["in 2D", wave(2), 8, 16],
  ])("%s", (_, problem, coarse, fine) =>
    expect(observedOrder((cells) => solve({ ...problem, cells }).error.max, coarse, fine)).toBeGreaterThan(5.5),
  );

  test("in 3D, the integrators agree with the closed form", () => {
    for (const integrator of ["rk6", "implicit"])
      expect(solve({ ...wave(3), cells: 6, time: 0.05, method: { integrator } }).error.max).toBeLessThan(2e-5);
  });
});

describe("steady states", () => {
  test("follow Kirchhoff's transform in any geometry, with no guess", () =>
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 2 }), real(-1.5, 3), real(4, 300), (power, exponent, cold) => {
        const shape = [(r) => r, Math.log, (r) => -1 / r][power];
        const potential = (u) => (u ** (exponent + 1) - 1) / (exponent + 1);
        const [low, high] = ["x", "r", "r"][power].repeat(2);
        const { at } = solve({
          coordinates: ["cartesian", "cylindrical", "spherical"][power],
          domain: [[1, 2]],
          cells: 24,
          material: { conductivity: `u^(${exponent})` },
          boundary: { [`${low}-`]: { value: 400 }, [`${high}+`]: { value: cold } },
          time: "steady",
        });
        const share = (shape(1.4) - shape(1)) / (shape(2) - shape(1));
        const wanted = potential(400) + share * (potential(cold) - potential(400));
        expectNear(
          at(1.4),
          rootOf((u) => potential(u) - wanted, 1, 401),
          1e-5,
        );
      }),
      SEED,
    ));

  test("sun, air and sky balance on a face", () =>
    fc.assert(
      fc.property(real(0, 1e5), real(0, 50), real(0.02, 1), real(-273.15, 1500), (flux, h, emissivity, sky) => {
        const { at } = quiet({
          domain: [[0, 0.1]],
          cells: 5,
          temperatureUnit: "C",
          material: { conductivity: 2 },
          boundary: {
            "x-": { value: 20 },
            "x+": { flux, convection: { coefficient: h, ambient: 5 }, radiation: { emissivity, ambient: sky } },
          },
          time: "steady",
        });
        const lost = (u) =>
          20 * (u - 20) + h * (u - 5) + emissivity * SIGMA * ((u + 273.15) ** 4 - (sky + 273.15) ** 4);
        expectNear(
          at(0.1),
          rootOf((u) => lost(u) - flux, -273, 6000),
          1e-6,
        );
      }),
      SEED,
    ));

  const bar = { domain: [[0, 1]], cells: 8, time: "steady" };
  test.each([
    [{ convection: { coefficient: "1.31 abs(u - 20)^(1/3)", ambient: 20 } }, 20 + (100 / 1.31) ** 0.75],
    [{ convection: { coefficient: "140 (u - 100)^2", ambient: 100 } }, 100 + Math.cbrt(100 / 140)],
    [{ flux: "-2u^2" }, Math.sqrt(50)],
    [{ radiation: { emissivity: 1, ambient: 0 } }, (100 / SIGMA) ** 0.25],
  ])("a wall with no hold at the start still sets the level: %j", (wall, expected) =>
    expectNear(
      quiet({ ...bar, temperatureUnit: "K", boundary: { "x-": { flux: 100 }, "x+": wall } }).at(1),
      expected,
      1e-7,
    ),
  );

  test.each([
    ["-100 u/(0.01 + u)", (u) => (100 * u) / (0.01 + u)],
    ["-100 sqrt(u)", (u) => 100 * Math.sqrt(u)],
  ])("a wall's reaction %s keeps to positive values", (flux, rate) => {
    for (const time of ["steady", 10]) {
      const { at } = solve({ ...bar, time, initial: 1, boundary: { "x-": { value: 1 }, "x+": { flux } } });
      expectNear(
        at(1),
        rootOf((u) => u + rate(u) - 1, 0, 1),
        1e-9,
      );
    }
  });

  test("a reaction on a wall feeds a second field", () => {
    const { field } = quiet({
      ...bar,
      initial: 1,
      fields: {
        a: { boundary: { "x-": { value: 1 }, "x+": { flux: "-6 a^2" } } },
        b: { diffusivity: 4, boundary: { "x-": { value: 0 }, "x+": { flux: "6 a^2" } } },
      },
    });
    expectNear(field("a").at(1), 1 / 3, 1e-9);
    expectNear(field("b").at(1), 1 / 6, 1e-9);
  });

  test("layers with a contact each follow their own k(u)", () => {
    const { heatFlow } = quiet({
      layers: [
        { thickness: 0.2, material: { conductivity: "1 + u/1000" } },
        { resistance: 0.01 },
        { thickness: 0.1, material: { conductivity: { u: [0, 2000], values: [0.1, 0.5] } } },
      ],
      cells: 12,
      boundary: { "x-": { value: 1200 }, "x+": { value: 50 } },
      time: "steady",
    });
    const [brick, wool] = [(u) => u + u ** 2 / 2000, (u) => 0.1 * u + u ** 2 / 1e4];
    const flowAt = (u) => (brick(1200) - brick(u)) / 0.2;
    const join = rootOf((u) => (wool(u - 0.01 * flowAt(u)) - wool(50)) / 0.1 - flowAt(u), 200, 1200);
    expectNear(heatFlow("x-"), flowAt(join), 1e-6);
  });

  test("accuracy sees an answer that is exact, where k nearly vanishes", () => {
    const boundary = { "x-": { value: 4 }, "x+": { value: 300 } };
    const { at, stats } = quiet({
      ...bar,
      cells: undefined,
      accuracy: 0.05,
      material: { conductivity: "u^3" },
      boundary,
    });
    expect(stats.cells[0]).toBeLessThan(30);
    expectNear(at(0.5), ((4 ** 4 + 300 ** 4) / 2) ** 0.25, 1e-6);
  });
});

describe("no peak is stepped over", () => {
  const heated = { domain: [[0, 0.01]], cells: 8, initial: 20, time: 300, source: 1e6, boundary: "insulated" };
  test.each([
    ["1000 + (abs(u - 100) < 1 ? 5e4 : 0)", 1e-9],
    ["1000 + 1e9/sqrt(pi) * exp(-((u - 100)/1e-4)^2)", 1e-6],
    [{ u: [0, 99.9, 100, 100.1, 500], values: [1000, 1000, 1001000, 1000, 1000] }, 1e-8],
    ["1000 + (abs(u - 100) < 1 ? 5e4 : 0) + 1e-9 t", 1e-3],
    ["1000 + 1e-3 x + 1e6/sqrt(pi) * exp(-((u - 100 - 1000 x)/0.1)^2)", 1e-3],
  ])("in a specific heat of %j", (specificHeat, within) => {
    const { integral } = solve({ ...heated, material: solid(1, specificHeat, 1000) });
    expectNear(integral() / 0.01, 220, within);
  });

  test.each(["rk6", "implicit", "exponential"])("in a reaction, under %s", (integrator) => {
    const source = "1 - 2 exp(-((u - 0.5)/1e-3)^2)";
    const { at } = solve({
      domain: [[0, 100]],
      cells: 8,
      initial: 0,
      source,
      boundary: "insulated",
      time: 2,
      method: { integrator },
    });
    expectNear(at(0), 0.5 - 1e-3 * Math.sqrt(Math.LN2), 1e-8);
  });

  test.each([8, 20, 33])("in a boiling curve, at %i cells", (cells) => {
    const coefficient = { u: [0, 495, 500, 505, 1000], values: [10, 10, 1e4, 10, 10] };
    const { at } = quiet({
      domain: [[0, 0.001]],
      cells,
      initial: 900,
      time: 400,
      material: solid(4e5, 500, 8000),
      boundary: { "x-": "insulated", "x+": { convection: { coefficient, ambient: 20 } } },
    });
    // The foil is one lump, which spends ∫ρcL/(h (u - 20)) du on the peak.
    const onPeak = across(10, 1e5)
      .slice(1)
      .reduce((sum, u) => sum + 0.4 / ((1e4 - 1998 * Math.abs(u - 5 - 5e-5)) * (475 + u)), 0);
    expectNear(at(0), 20 + 475 * Math.exp(-(400 - onPeak - 400 * Math.log(880 / 485)) / 400), 1e-2);
  });
});

test("the stored heat grows by what comes in, through melting, layers and dimensions", () =>
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 2 }),
      real(0.5, 8),
      real(0, 0.5),
      real(0, 5),
      (dimensions, flux, width, latentHeat) => {
        const material = { ...solid("1 + u^2/9", "u < 1 ? 2 : 1"), melting: { range: [0, width], latentHeat } };
        const { snapshots } = solve({
          domain: unitBox(dimensions),
          regions: [{ x: [0.5, 1], material: solid({ u: [-9, 50], values: [2, 1] }, "2 + u/9") }],
          material,
          cells: [10, 5].slice(0, dimensions),
          initial: -0.5,
          boundary: { "*": "insulated", "x-": { flux } },
          time: { end: 0.3, every: 0.3 },
        });
        expectNear(snapshots[1].energy() - snapshots[0].energy(), 0.3 * flux, 1e-5 * flux);
      },
    ),
    { ...SEED, numRuns: 10 },
  ));

test.each(["rk6", "implicit"])("a foil cools by radiation as one lump, under %s", (integrator) => {
  const { at } = quiet({
    domain: [[0, 1e-4]],
    cells: 5,
    temperatureUnit: "K",
    material: solid(integrator === "rk6" ? 5 : 5e4, 130, 19300),
    initial: 600,
    boundary: { radiation: { emissivity: 0.3, ambient: 0 } },
    time: 0.5,
    method: { integrator },
  });
  expectNear(at(2e-5), (600 ** -3 + (6 * 0.3 * SIGMA * 0.5) / (1e-4 * 130 * 19300)) ** (-1 / 3), 2e-3);
});

test("the implicit method starts from a flat zero in 2D", () => {
  const [implicit, explicit] = ["implicit", "rk6"].map((integrator) =>
    solve({
      domain: unitBox(2),
      cells: 6,
      temperatureUnit: "C",
      diffusivity: "100 + u",
      initial: 0,
      boundary: { radiation: { emissivity: 0.8, ambient: 300 } },
      time: 0.01,
      method: { integrator },
    }),
  );
  expect(implicit.at(0.5, 0.5)).toBeGreaterThan(1);
  expect(distance(implicit.raw, explicit.raw)).toBeLessThan(1e-6);
});

describe("a start with a jump or a kink", () => {
  test("Barenblatt's front", () => {
    const problem = {
      domain: [[0, 6]],
      cells: 60,
      diffusivity: "u",
      initial: "max(0, 1 - x^2/6)",
      boundary: "insulated",
    };
    const { at, integral } = solve({ ...problem, time: { start: 1, end: 5 } });
    for (const x of [0, 2, 3.5]) expectNear(at(x), (1 - x ** 2 / 6 / 5 ** (2 / 3)) / Math.cbrt(5), 1e-4);
    expectNear(integral(), (2 * Math.sqrt(6)) / 3, 1e-7);
  });

  test.each(["0.07u", { u: [4, 300], values: [0.28, 21] }])("does not leave the range of k = %j", (conductivity) => {
    const { at } = quiet({
      domain: [[0, 1]],
      cells: 41,
      initial: "x < 0.5 ? 300 : 4",
      material: solid(conductivity, 450, 7900),
      boundary: "insulated",
      time: 1e8,
    });
    expectNear(at(0.9), 152, 1e-4);
  });
});

describe("melting", () => {
  const water = {
    ...solid("u < 0 ? 2.2 : 0.6", "u < 0 ? 2100 : 4200", 1000),
    melting: { temperature: 0, latentHeat: 334000 },
  };
  const pond = (wall, start, time) => ({
    problem: {
      domain: [[0, 0.15]],
      material: water,
      initial: start,
      boundary: { "x-": { value: wall }, "x+": "insulated" },
      time,
    },
    exact: neumann(
      { near: { k: 2.2, capacity: 2.1e6 }, far: { k: 0.6, capacity: 4.2e6 }, latent: 334e6, wall, start },
      time,
    ),
  });

  test("the front is where Neumann's is, to first order or better", () => {
    const { problem, exact } = pond(-20, 5, 3600);
    const missAt = (cells) => Math.abs(0.15 - solve({ ...problem, cells }).melted() - exact.front);
    expect(missAt(120)).toBeLessThan(2e-3 * exact.front);
    expect(observedOrder(missAt, 15, 120)).toBeGreaterThan(0.9);
  });

  test("an error over 0.3% of the range gets a warning, at any Stefan number", () =>
    fc.assert(
      fc.property(
        real(-1, 1.5),
        real(0.001, 1),
        real(0.5, 1),
        fc.integer({ min: 10, max: 80 }),
        (power, warmth, late, cells) => {
          const [wall, start] = [-(10 ** power), warmth * 10 ** power];
          const { problem, exact } = pond(wall, start, 4000 * late);
          const solution = solve({ ...problem, cells });
          if (solution.warnings.length === 0)
            expect(largestMiss(solution, exact.at, 0.15)).toBeLessThan(3e-3 * (start - wall));
          else expect(solution.warnings[0]).toMatch(/does not resolve/);
        },
      ),
      { ...SEED, numRuns: 25 },
    ));

  test("the warning outlasts the front, as its error does", () => {
    const slab = { ...pond(-20, 5, 1700).problem, domain: [[0, 0.02]] };
    const [coarse, fine] = [12, 96].map((cells) => solve({ ...slab, cells }));
    expect(coarse.melted()).toBe(0);
    const stated = Number(coarse.warnings[0].match(/still be off by about ([\d.]+\d)/)[1]);
    expect(stated).toBeGreaterThan(Math.abs(coarse.at(0.02) - fine.at(0.02)));
  });

  test("a steady front lies between points, with a flow too", () => {
    const ice = { ...water, conductivity: 2.2, specificHeat: 2100 };
    const slab = {
      domain: [[0, 0.5]],
      cells: 60,
      material: ice,
      time: "steady",
      boundary: { "x-": { value: 10 }, "x+": { value: -20 } },
    };
    expectNear(quiet({ ...slab, cells: 20 }).melted(), 0.5 / 3, 1e-4);
    // From the two exponentials that meet at the front.
    expectNear(solve({ ...slab, velocity: [1e-6] }).melted(), 0.39559, 1e-3);
  });

  test("accuracy bounds the error at a probe", () => {
    const { problem, exact } = pond(-20, 5, 3600);
    expectNear(quiet({ ...problem, probes: [[0.01]], accuracy: { probes: 0.2 } }).at(0.01), exact.at(0.01), 0.2);
  });

  test("a narrow peak in specific heat is a front too", () => {
    const material = solid(0.2, "2000 + 4e6/sqrt(pi) * exp(-((u - 50)/0.05)^2)", 800);
    const boundary = { "x-": { value: 80 }, "x+": "insulated" };
    const { warnings } = solve({ domain: [[0, 0.05]], cells: 25, initial: 20, time: 3600, material, boundary });
    expect(warnings[0]).toMatch(/peak in specific heat is followed to first order/);
  });

  test.each([undefined, 1e-4])("a foil freezes by its heat balance, at a tolerance of %s", (tolerance) => {
    const { melted, stats } = quiet({
      domain: [[0, 1e-4]],
      cells: 8,
      initial: 700,
      material: { ...solid(200, 900, 2700), melting: { temperature: 660, latentHeat: 4e5 } },
      boundary: { "x-": "insulated", "x+": { convection: { coefficient: 20, ambient: 20 } } },
      time: (0.27 / 20) * (900 * Math.log(680 / 640) + 2e5 / 640),
      method: { tolerance },
    });
    expectNear(melted(), 0.5e-4, 1e-9);
    expect(stats.steps).toBeLessThan(2000);
  });

  test("a start at the melting point is solid, and says so if it is cooled", () =>
    expect(solve({ ...pond(-5, 0, 600).problem, cells: 100 }).warnings.join()).toMatch(/taken to be solid/));
});

describe("what lies between the points", () => {
  const bar = { domain: [[0, 1]], cells: 10, time: "steady", boundary: { value: 20 } };
  const strip = "abs(x - 0.5) < 0.005";
  test.each([
    ["source", { source: `${strip} ? 1e3 (1 + u/999) : 0` }],
    ["source", { source: "x > 0.495 and x < 0.505 ? 1e3 - u : 0" }],
    ["source", { source: "abs(x - 0.5 - t/999) < 0.005 ? 1e3 - u : 0", initial: 20, time: 1 }],
    [
      "boundary.convection.coefficient",
      { domain: unitBox(2), source: 1, boundary: { convection: { coefficient: `${strip} ? 999 : 1`, ambient: 0 } } },
    ],
    ["diffusivity", { diffusivity: "1 + u/99 - 0.99 exp(-((x - 0.5)/0.002)^2)" }],
  ])("gets a warning in %s", (path, change) =>
    expect(solve({ ...bar, ...change }).warnings).toContainEqual(expect.stringContaining(`${path} changes faster`)),
  );

  test("but a condition that never holds does not", () => quiet({ ...bar, source: "x > 2 ? u : 0" }));
});

test("a catalytic wall ignites, and burns what diffuses to it", () => {
  const rate = "exp(-6000/T) c";
  const { at } = quiet({
    domain: [[0, 0.01]],
    cells: 8,
    time: 2000,
    fields: {
      T: {
        initial: 600,
        material: solid(1, 1000, 1000),
        boundary: { "x-": { flux: `3e9 ${rate}` }, "x+": { value: 600 } },
      },
      c: { initial: 10, diffusivity: 1e-4, boundary: { "x-": { flux: `-1e4 ${rate}` }, "x+": { value: 10 } } },
    },
  });
  expectNear(
    at(0),
    rootOf((T) => T - 600 - 300 / (1 + 1e-6 * Math.exp(6000 / T)), 800, 900),
    1e-6,
  );
});

test("a cold wall on which k is small warns of its own error", () => {
  const { at, warnings } = solve({
    domain: [[0, 0.1]],
    cells: 14,
    initial: 300,
    material: solid("0.07u", "450 u^3/(u^3 + 80^3)", 7900),
    boundary: { "x-": { value: 4 }, "x+": "insulated" },
    time: 30,
  });
  expect(Number(warnings[0].match(/off by about (\d+)/)[1])).toBeGreaterThan(Math.abs(at(0) - 4) / 2);
});

describe("beyond a property's range", () => {
  const heated = { domain: [[0, 1]], cells: 8, initial: 0, source: 10, boundary: "insulated" };

  test("a table keeps its end value, and warns", () => {
    const { at, warnings } = solve({ ...heated, material: solid(1, { u: [0, 10], values: [1, 3] }), time: 5 });
    expectNear(at(0), 20, 1e-9);
    expect(warnings).toEqual([expect.stringMatching(/^material.specificHeat: the table ends at 10/)]);
  });

  test("a negative one stops the run, and keeps what was reached", () => {
    const error = failure({ ...heated, material: solid("1 - u/25"), time: { end: 5, every: 1 } });
    expect(error.message).toMatch(/^material.conductivity: turns negative above u = 25, .* at t = /);
    expect(error.snapshots.map(({ time }) => time)).toEqual([0, 1, 2]);
  });
});

test.each(["rk6", "implicit", "auto"])(
  "a checkpoint in the middle of melting goes on with the same bits: %s",
  (integrator) => {
    const original = createSimulation({
      domain: unitBox(2),
      cells: 6,
      temperatureUnit: "C",
      material: { ...solid("1 + u/50", "1 + u/99"), melting: { temperature: 1, latentHeat: 2 } },
      initial: 0,
      time: 1,
      boundary: {
        "*": { convection: { coefficient: "1 + u^2/9", ambient: 5 } },
        y: { radiation: { emissivity: 0.5, ambient: 9 } },
      },
      method: { integrator },
    });
    original.advanceTo(0.02);
    const restored = restoreSimulation(original.checkpoint());
    expect(restored.snapshot().melted()).toBe(original.snapshot().melted());
    for (const simulation of [original, restored]) simulation.advanceTo(0.03);
    expect(original.snapshot().melted()).toBeGreaterThan(0);
    expect(restored.snapshot().raw).toEqual(original.snapshot().raw);
    for (const simulation of [original, restored]) simulation.dispose();
  },
);
