import { describe, expect, test } from "vitest";
import { convergence, solve } from "../src/index.ts";
import { distance, expectNear, observedOrder } from "./support.js";

const span = [-1.1, 1.1];
const square = [span, span];
const round = { domain: square, body: "x^2 + y^2 < 1" };
const disc = { domain: square, body: "(x-0.013)^2 + (y+0.021)^2 < 1", time: "steady" };
const u = "exp(x)*cos(2y)";
const outwards = `(${u}*(x-0.013) - 2exp(x)*sin(2y)*(y+0.021))`;
const held = { ...disc, source: `3*${u}`, exact: u, boundary: { value: u } };
const inside = (inner, outer, radius) => `x^2 + y^2 < ${radius ** 2} ? ${inner} : ${outer}`;
const warm = "log(2 + exp(-2t)*cos(x)*cos(y))";
const sine = "sin(pi*hypot(r,z))/hypot(r,z)";

describe("the observed order", () => {
  test.each([
    ["a value", held, 5.7],
    ["convection", { ...held, boundary: { convection: { coefficient: 3, ambient: `${u} + ${outwards}/3` } } }, 5.7],
    ["a flux, with a reaction", { ...held, source: `4*${u} - u`, boundary: { flux: outwards } }, 5.7],
    ["a hole", { ...held, body: undefined, regions: [{ where: "x^2/0.3 + y^2/0.15 < 1", void: true }] }, 5.7],
    [
      "a body that the domain cuts",
      {
        ...held,
        domain: [
          [0, 1.1],
          [-0.5, 1.1],
        ],
      },
      5.7,
    ],
    ["a varying k", { ...held, diffusivity: "exp(x)", source: `2exp(x)*${u}` }, 5.7],
    [
      "k and ρc that change with u, and moving data",
      {
        ...disc,
        material: { conductivity: "exp(u)", density: 1, specificHeat: "exp(u)" },
        initial: "log(2 + cos(x)*cos(y))",
        boundary: { value: warm },
        exact: warm,
        time: 0.1,
      },
      5.7,
    ],
    [
      "a ball in r and z",
      {
        coordinates: "cylindrical",
        domain: [[0, 1.1], span],
        body: "r^2 + z^2 < 1",
        initial: sine,
        exact: `exp(-pi^2*t)*${sine}`,
        boundary: { value: 0 },
        time: 0.02,
      },
      5.7,
    ],
    ...[0.001, 10].map((k) => {
      const outer = `x*(1 + ${(0.25 * (1 - k)) / (1 + k)}/(x^2 + y^2))`;
      const regions = [{ where: "x^2 + y^2 < 0.25", diffusivity: k }];
      const exact = inside(`${2 / (1 + k)}*x`, outer, 0.5);
      return [
        `an inclusion of ${k}`,
        { domain: square, regions, boundary: { value: outer }, exact, time: "steady" },
        4.5,
        [24, 64],
      ];
    }),
    [
      "a heated core behind a contact",
      {
        ...round,
        regions: [
          { name: "shell", where: "x^2 + y^2 < 4" },
          { name: "core", where: "x^2 + y^2 < 0.25", diffusivity: 5, source: 4 },
        ],
        contacts: [{ between: ["core", "shell"], resistance: 0.3 }],
        boundary: { value: 0 },
        exact: inside("log(2)/2 + 0.3 + (0.25 - x^2 - y^2)/5", "-log(x^2 + y^2)/4", 0.5),
        time: "steady",
      },
      5,
    ],
  ])("with %s", (_, problem, least, grids = [16, 40]) => {
    const errorAt = (cells) => solve({ ...problem, cells }).error.max;
    expect(observedOrder(errorAt, ...grids)).toBeGreaterThan(least);
  });

  test("in a ball", () => {
    const exact = `${u}*cos(z)`;
    const ball = { domain: [span, span, span], body: "x^2 + y^2 + z^2 < 1", time: "steady" };
    const errorAt = (cells) =>
      solve({ ...ball, cells, source: `4*${exact}`, exact, boundary: { value: exact } }).error.max;
    expect(observedOrder(errorAt, 8, 14)).toBeGreaterThan(5.5);
  });

  test("is found by convergence, with no exact solution", () => {
    const { rows } = convergence({ ...held, exact: undefined }, [12, 24, 60]);
    expect(rows[1].order.max).toBeGreaterThan(5.5);
    expectNear(rows[1].error.max / solve({ ...held, cells: 24 }).error.max, 1, 0.1);
  });
});

test("only the shape's set of points matters", () => {
  const [first, ...others] = [
    "x^2 + y^2 < 1",
    "1e9*(hypot(x, y) - 1) < 0",
    "not (exp(x^2 + y^2) >= e)",
    "(x^2 + y^2 - 1)^3 < 0",
    "x^2 + y^2 < 1 and x < 7 or x > 9",
  ].map((body) => solve({ ...round, body, cells: 16, source: "exp(x)", boundary: { value: 0 }, time: "steady" }));
  for (const other of others) {
    expectNear(other.at(0.3, 0.9), first.at(0.3, 0.9), 1e-9);
    expectNear(other.heatFlow("surface"), first.heatFlow("surface"), 1e-7);
  }
});

test("an eccentric pipe has its shape factor, to the accuracy that is asked", () => {
  const regions = [{ name: "pipe", where: "(x-0.3)^2 + y^2 < 0.16", void: true, boundary: { value: 1 } }];
  const pipe = solve({ ...round, regions, boundary: { value: 0 }, time: "steady", accuracy: { heatFlow: 1e-4 } });
  const exact = (2 * Math.PI) / Math.acosh((1 + 0.16 - 0.09) / 0.8);
  expectNear(pipe.heatFlow("pipe"), exact, 1e-4);
  expectNear(pipe.heatFlow("surface"), -exact, 1e-4);
  expect(pipe.warnings).toEqual([]);
});

test("accuracy holds up to the surface", () => {
  const solution = solve({ ...held, accuracy: 1e-8 });
  expect(solution.error.max).toBeLessThan(1e-8);
  for (const angle of [0, 1, 2.5, 4]) {
    const [x, y] = [0.013 + Math.cos(angle), Math.sin(angle) - 0.021];
    expectNear(solution.at(x, y), Math.exp(x) * Math.cos(2 * y), 1e-8);
  }
});

test("a disc keeps the heat of a flux", () => {
  const material = { conductivity: 6, density: 2, specificHeat: 3 };
  const disc = solve({ ...round, material, cells: 20, initial: 1, boundary: { flux: 1 }, time: 0.3 });
  expectNear(disc.energy(), 6 * Math.PI + 0.6 * Math.PI, 1e-5);
  expectNear(disc.integral(), 1.1 * Math.PI, 1e-5);
  expectNear(disc.heatFlow("surface"), 2 * Math.PI, 1e-8);
});

test.each([12, 25, 48])("a rod whose k changes radiates what it makes, on %i cells", (cells) => {
  const hot = { temperatureUnit: "K", diffusivity: "10 + u/50", initial: 300, source: 2e4 };
  const rod = solve({
    ...round,
    ...hot,
    cells,
    boundary: { radiation: { emissivity: 0.8, ambient: 300 } },
    time: "steady",
  });
  const wall = (300 ** 4 + 1e4 / 0.8 / 5.670374419e-8) ** 0.25;
  expectNear(rod.at(0.6, 0.8), wall, 1e-6);
  expectNear(rod.at(0, 0), 50 * (Math.sqrt(100 + (10 * wall + wall ** 2 / 100 + 5000) / 25) - 10), 1e-6);
});

test("straight layers beside a curve give what they give alone", () => {
  const layers = [{ thickness: 0.93, diffusivity: 1 }, { resistance: 0.2 }, { thickness: 1.27, diffusivity: 20 }];
  const boundary = { "x-": { value: 0 }, "x+": { value: 1 }, "*": "insulated" };
  const wall = solve({ domain: square, body: "abs(y) < 0.87", layers, boundary, cells: 14, time: "steady" });
  expectNear(wall.heatFlow("x+"), 1.74 / (0.93 + 0.2 + 1.27 / 20), 1e-8);
});

test("a reaction is read only in the body, as a formula and as a function", () => {
  const [formula, given] = [
    "-u*sqrt(1.01 - x^2 - y^2)",
    { react: ({ u }, x, y) => -u * Math.sqrt(1.01 - x * x - y * y) },
  ].map((source) =>
    solve({ ...round, cells: 12, time: 0.02, boundary: "insulated", fields: { u: { initial: 1, source } } }),
  );
  expectNear(formula.at(0, 0), Math.exp(-0.02 * Math.sqrt(1.01)), 1e-3);
  expect(distance(formula.raw.filter(Number.isFinite), given.raw.filter(Number.isFinite))).toBeLessThan(1e-7);
});

test.each([9, 16, 25])("a disc that touches the domain's faces gives off all its heat, on %i cells", (cells) => {
  const snug = solve({
    ...round,
    domain: [
      [-1, 1],
      [-1, 1],
    ],
    cells,
    source: 1,
    boundary: { surface: { value: 0 } },
    time: "steady",
  });
  expectNear(snug.heatFlow("surface"), -Math.PI, 1e-4);
  expect(snug.warnings).toEqual([]);
});

describe("a part that conducts far better than what holds it", () => {
  const core = "x^2 + y^2 < 0.25";
  test.each([
    [1e4, 1e3],
    [1, 1e8],
  ])("settles at k = %d behind a contact of %d", (k, resistance) => {
    const { at } = solve({
      ...round,
      regions: [
        { name: "shell", where: "x < 2" },
        { name: "core", where: core, diffusivity: k, source: 1 },
      ],
      contacts: [{ between: ["core", "shell"], resistance }],
      boundary: { value: 300 },
      cells: 16,
      time: "steady",
    });
    expectNear(at(0, 0) / (300 + Math.LN2 / 8 + resistance / 4 + 1 / (16 * k)), 1, 1e-5);
  });

  test("levels out in steps that keep growing", () => {
    const regions = [{ where: core, initial: 400, material: { conductivity: 400, density: 8900, specificHeat: 385 } }];
    const material = { conductivity: 0.03, density: 30, specificHeat: 1400 };
    const rest = { boundary: "insulated", time: 1e12, method: { tolerance: 1e-8 } };
    const { at, stats } = solve({ ...round, regions, material, cells: 20, initial: 300, ...rest });
    expectNear(at(0, 0), 300 + 100 / (1 + (3 * 30 * 1400) / (8900 * 385)), 1e-3);
    expect(stats.steps).toBeLessThan(500);
  });
});
