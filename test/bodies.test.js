import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { convergence, createSimulation, restoreSimulation, solve } from "../src/index.ts";
import { layeredProblem, layeredStep } from "./layered-exact.js";
import { distance, expectNear, observedOrder, real, SEED, unitBox } from "./support.js";

const solid = (conductivity, density = 1) => ({ conductivity, density, specificHeat: 1 });
const sum = (values) => values.reduce((a, b) => a + b, 0);
const decades = (low, high) => real(low, high).map((power) => 10 ** power);
const withoutVoids = (values) => values.filter((value) => !Number.isNaN(value));
const expectOrder = (problem, coarse, fine, least = 5.6) =>
  expect(observedOrder((cells) => solve({ ...problem, cells }).error.max, coarse, fine)).toBeGreaterThan(least);

describe("sixth order", () => {
  // u = exp(-t) × a function whose flux k u' is cos(3x) on both sides of x = 0.4.
  const twoLayers = (k, resistance) => {
    const upper = `(sin(1.2) + (sin(3x) - sin(1.2)) / ${k}) / 3 + ${resistance} cos(1.2)`;
    const exact = `exp(-t) * (x < 0.4 ? sin(3x) / 3 : ${upper})`;
    return {
      layers: [
        { thickness: 0.4, diffusivity: 1, source: "exp(-t) (3 sin(3x) - sin(3x) / 3)" },
        { resistance },
        { thickness: 0.6, diffusivity: k, source: `exp(-t) (3 sin(3x) - (${upper}))` },
      ],
      initial: exact,
      exact,
      boundary: { "x-": { flux: "-exp(-t)" }, "x+": { value: exact } },
      time: 0.5,
      method: { tolerance: 1e-13 },
    };
  };

  test.each([
    [1, 0],
    [20, 0.3],
    [1e4, 0],
    [1e-3, 2],
  ])("across a join of k = 1 and %d, with a resistance of %d", (k, resistance) => {
    const { rows } = convergence(twoLayers(k, resistance), [14, 28]);
    expect(rows[1].order.max).toBeGreaterThan(5.6);
  });

  test.each(["rk6", "implicit"])("and %s agrees with the direct solve", (integrator) => {
    const problem = { ...twoLayers(3, 0.1), cells: 14 };
    expect(distance(solve({ ...problem, method: { integrator } }).values, solve(problem).values)).toBeLessThan(2e-9);
  });

  test.each([
    ["cylindrical", 2, 0],
    ["spherical", 3, 0],
    ["cylindrical", 2, 0.5],
    ["spherical", 3, 0.5],
  ])("in %s coordinates (%d dimensions) from r = %d", (coordinates, dimensions, bore) => {
    const exact = "exp(-t - 2r^2)";
    const source = `${exact} (${4 * dimensions - 1} - 16r^2)`;
    const boundary = { convection: { coefficient: 3, ambient: `${exact} (1 + (r > 1 ? -4r : 4r) / 3)` } };
    expectOrder(
      {
        coordinates,
        domain: [[bore, 1.5]],
        initial: exact,
        exact,
        source,
        boundary,
        time: 0.3,
        method: { tolerance: 1e-14 },
      },
      32,
      64,
    );
  });

  test("in r and z", () => {
    const exact = "exp(-r^2) cos(z)";
    const problem = {
      coordinates: "cylindrical",
      domain: unitBox(2),
      exact,
      source: `${exact} (5 - 4r^2)`,
      boundary: { value: exact },
    };
    expectOrder({ ...problem, time: "steady" }, 10, 20);
  });

  test("around a void, with data that is not finite inside it", () => {
    const exact = "log(hypot(x, y)) + 0 * sqrt(max(abs(x), abs(y)) - 0.9)";
    const regions = [{ x: [-1, 1], y: [-1, 1], void: true }];
    const domain = [
      [-2, 2],
      [-2, 2],
    ];
    expectOrder(
      { domain, regions, exact, boundary: { value: "log(hypot(x, y))" }, time: "steady", grading: "none" },
      32,
      64,
    );
  });

  test("with a varying conductivity in one region", () => {
    const regions = [{ x: [1, 2], diffusivity: "3 x^2" }];
    const exact = "x < 1 ? x : 1 + (1 - 1/x) / 3";
    expectOrder(
      { domain: [[0, 2]], regions, exact, boundary: { value: exact }, time: "steady", grading: "none" },
      24,
      48,
    );
  });

  test.each([1, 1e-4])("with a flow through layers of diffusivity %d", (k) => {
    const exact = "sin(3(x - t))";
    const regions = [{ x: [0.3, 1], diffusivity: k }];
    const problem = {
      domain: [[0, 1]],
      regions,
      diffusivity: k,
      velocity: 1,
      initial: exact,
      exact,
      source: `${9 * k} ${exact}`,
    };
    expectOrder(
      { ...problem, boundary: { value: exact }, time: 1, grading: "none", method: { tolerance: 1e-13 } },
      20,
      40,
      5.2,
    );
  });

  test("on a periodic axis of two materials", () => {
    const exact = "x < pi ? sin(x) : sin(x) / 7";
    const problem = { domain: [[0, "2pi"]], regions: [{ x: ["pi", "2pi"], diffusivity: 7 }], boundary: "periodic" };
    const steady = { ...problem, source: `sin(x) + (${exact}) - u`, exact, time: "steady" };
    expectOrder(steady, 20, 40);
    expectNear(solve({ ...steady, cells: 40 }).heatFlow("x-"), -1, 1e-8);
  });
});

describe("closed forms", () => {
  test("a foil of 0.2 mm in a wall", () => {
    const layers = [
      [0.2, 0.035],
      [0.0002, 160],
      [0.2, 1.4],
    ];
    const { heatFlow } = solve({
      layers: layers.map(([thickness, conductivity]) => ({ thickness, material: { conductivity } })),
      boundary: { "x-": { value: 290 }, "x+": { value: 293 } },
      cells: 15,
      time: "steady",
    });
    expectNear(heatFlow("x+"), 3 / sum(layers.map(([thickness, k]) => thickness / k)), 5e-11);
  });

  test("a bore a thousandth of the radius", () => {
    const problem = {
      coordinates: "cylindrical",
      domain: [[1e-3, 1]],
      boundary: { "r-": { value: 1 }, "r+": { value: 0 } },
    };
    const { heatFlow, warnings } = solve({ ...problem, cells: 60, time: "steady" });
    expectNear(heatFlow("r-"), (2 * Math.PI) / Math.log(1000), 2e-5);
    expect(warnings).toEqual([]);
  });

  test("a chequerboard conducts as the geometric mean", () => {
    const regions = [
      [0, 0.5],
      [0.5, 1],
    ].map((half) => ({ x: half, y: half, diffusivity: 4 }));
    const boundary = { "x-": { value: 1 }, "x+": { value: 0 }, y: "insulated" };
    const { heatFlow, warnings } = solve({
      domain: unitBox(2),
      regions,
      boundary,
      time: "steady",
      accuracy: { heatFlow: 2e-4 },
    });
    expectNear(heatFlow("x-"), 2, 2e-4);
    expect(warnings).toEqual([]);
  });

  test("a square with values on half of each side has a shape factor of one", () => {
    const patch = (name, along, range, value) => ["insulated", { name, [along]: range, value }];
    const boundary = {
      "x-": patch("hot", "y", [0, 0.5], 1),
      "y-": patch("hot", "x", [0, 0.5], 1),
      "x+": patch("cold", "y", [0.5, 1], 0),
      "y+": patch("cold", "x", [0.5, 1], 0),
    };
    const { heatFlow } = solve({ domain: unitBox(2), boundary, time: "steady", cells: 100 });
    expectNear(heatFlow("hot"), 1, 1e-4);
    expectNear(heatFlow("y+"), -0.5, 1e-4);
  });

  test.each(["-50 (u - 37)", { react: ({ u }) => -50 * (u - 37) }])(
    "a reaction acts in its own region only: %j",
    (source) => {
      const layers = [{ thickness: 1, diffusivity: 2, source }, { thickness: 0.5 }];
      const { at } = solve({
        layers,
        boundary: { "x-": "insulated", "x+": { value: 20 } },
        time: "steady",
        accuracy: 1e-7,
      });
      expectNear(at(0), 37 - 17 / (Math.cosh(5) + 0.5 * 2 * 5 * Math.sinh(5)), 1e-7);
    },
  );

  test("each field has its own materials", () => {
    const { field } = solve({
      domain: [[0, 2]],
      regions: [{ x: [1, 2], diffusivity: 3, fields: { b: { diffusivity: 1 / 3 } } }],
      fields: { a: {}, b: {} },
      boundary: { "x-": { value: 0 }, "x+": { value: 4 } },
      time: "steady",
      cells: 10,
    });
    expectNear(field("a").at(1), 3, 1e-12);
    expectNear(field("b").at(1), 1, 1e-12);
  });

  test.each([1, 2])("pieces that voids part keep their own heat, in %dD", (dimensions) => {
    const regions = [
      { x: [0.4, 0.5], void: true },
      { x: [0.7, 1], material: solid(5, 4), initial: 3 },
    ];
    const problem = { domain: unitBox(dimensions), regions, material: solid(1), initial: "x", boundary: "insulated" };
    const { at } = solve({ ...problem, cells: [20, 5].slice(0, dimensions), time: "steady" });
    const across = [0.5].slice(0, dimensions - 1);
    expectNear(at(0.4, ...across), 0.2, 1e-9);
    expectNear(at(0.5, ...across), (0.2 * 0.6 + 0.3 * 4 * 3) / (0.2 + 0.3 * 4), 1e-9);
  });

  test("a spot on the axis keeps its heat, however narrow", () => {
    const boundary = { "z+": { flux: "exp(-r^2/0.003^2) / (pi * 0.003^2)" }, "*": "insulated" };
    const { energy, warnings } = solve({
      coordinates: "cylindrical",
      domain: unitBox(2),
      cells: 12,
      initial: 0,
      boundary,
      time: 2,
    });
    expectNear(energy(), 2, 1e-8);
    expect(warnings.join()).toMatch(/flux changes faster than the grid/);
  });

  test("layers that are uniform across match the same wall in 1D", () => {
    const layers = [
      { thickness: 0.3, material: solid(1, 2) },
      { resistance: 0.1 },
      { thickness: 0.2, material: solid(30) },
    ];
    const wall = {
      layers,
      initial: 0,
      boundary: { "x-": { value: "sin(9t)" }, "*": "insulated" },
      time: { end: 2, every: 0.02 },
    };
    const [line, block] = [
      solve({ ...wall, cells: 12 }),
      solve({
        ...wall,
        domain: [
          [0, 0.5],
          [0, 1],
          [0, 2],
        ],
        cells: [12, 5, 6],
      }),
    ];
    expectNear(block.at(0.4, 0.3, 1), line.at(0.4), 1e-11);
    // Those took the same step again and again, as a matrix.
    expectNear(
      solve({ ...wall, cells: 12, time: { end: 2, outputs: [0.02] }, grading: "none" }).at(0.4),
      line.at(0.4),
      1e-6,
    );
  });

  test("modes across the layers agree with the implicit method", () => {
    const regions = [{ y: [0.3, 1], material: solid(40, 0.5), source: "cos(3x + 5t)" }];
    const problem = {
      domain: unitBox(2),
      regions,
      material: solid(1, 2),
      initial: "cos(pi*x)",
      cells: [8, 12],
      time: { end: 0.3, every: 0.1 },
    };
    const boundary = { x: { value: 0.5 }, y: { convection: { coefficient: 3, ambient: "x t" } } };
    const [direct, implicit] = ["auto", "implicit"].map((integrator) =>
      solve({ ...problem, boundary, method: { integrator } }),
    );
    expect(direct.stats.integrator).toBe("exponential");
    expect(distance(direct.values, implicit.values)).toBeLessThan(1e-8);
  });
});

describe("random layered slabs and spheres", () => {
  const layer = fc.record({
    thickness: decades(-4, -1),
    k: decades(-2, 2.6),
    capacity: decades(4, 6.6),
    resistance: fc.oneof(fc.constant(0), decades(-5, 0)),
  });
  const bodies = fc.record({
    layers: fc.array(layer, { minLength: 1, maxLength: 5 }),
    isSphere: fc.boolean(),
    time: decades(-2, 6),
    depth: real(0.001, 1),
  });
  const trial = ({ layers, isSphere, time, depth }, grid) => {
    const length = sum(layers.map(({ thickness }) => thickness));
    const { at, values, warnings } = solve({ ...layeredProblem(layers, isSphere), ...grid, time });
    const misses = [depth, 1 - depth ** 4 / 2, 1 - 1e-13].map((share) =>
      Math.abs(at(share * length) - layeredStep(layers, isSphere, share * length, time)),
    );
    return { error: Math.max(...misses), range: Math.max(...values) - Math.min(0, ...values), warnings };
  };

  test("are right to 0.3% of the range, or warn", () =>
    fc.assert(
      fc.property(bodies, fc.integer({ min: 0, max: 60 }), (body, spare) => {
        const { error, range, warnings } = trial(body, { cells: 5 * body.layers.length + spare });
        if (warnings.length === 0) expect(error).toBeLessThan(3e-3 * range + 1e-9);
      }),
      { ...SEED, numRuns: 300 },
    ));

  test("meet the accuracy that is asked for, with no warning", () =>
    fc.assert(
      fc.property(bodies, decades(-7, -2), (body, accuracy) => {
        const { error, warnings } = trial(body, { accuracy });
        expect(warnings).toEqual([]);
        expect(error).toBeLessThan(accuracy);
      }),
      { ...SEED, numRuns: 150 },
    ));
});

describe("heat is conserved", () => {
  const span = fc
    .tuple(fc.integer({ min: 0, max: 2 }), fc.integer({ min: 1, max: 2 }))
    .map(([low, width]) => [[0, 0.1, 0.5][low], [0, 0.1, 0.5, 1, 1][low + width]]);
  const contents = fc.oneof(
    fc.constant({ void: true }),
    fc.record({ material: fc.tuple(decades(-2, 2), decades(-1, 2)).map(([k, c]) => solid(k, c)), initial: real(0, 1) }),
  );

  test.each(["cartesian", "cylindrical"])(
    "and nothing grows, in random %s bodies with voids",
    (coordinates) =>
      fc.assert(
        fc.property(fc.array(fc.tuple(span, span, contents), { minLength: 1, maxLength: 3 }), (parts) => {
          const [first, second] = coordinates === "cartesian" ? "xy" : "rz";
          const regions = parts.map(([one, other, held]) => ({ [first]: one, [second]: other, ...held }));
          const problem = {
            coordinates,
            domain: unitBox(2),
            regions,
            material: solid(1),
            initial: 0.5,
            boundary: "insulated",
            cells: 15,
          };
          const {
            snapshots: [start, end],
            values,
          } = solve({ ...problem, time: { end: 1e5, outputs: [0] }, method: { tolerance: 1e-9 } });
          expectNear(end.energy() / start.energy(), 1, 1e-8);
          expect(Math.max(...withoutVoids(values).map((value) => Math.abs(value - 0.5)))).toBeLessThan(0.5001);
        }),
        { ...SEED, numRuns: 5 },
      ),
    60_000,
  );

  test.each([
    ["cartesian", "auto"],
    ["spherical", "auto"],
    ["cylindrical", "rk6"],
  ])("to rounding, in %s layers under %s", (coordinates, integrator) => {
    const layers = [
      { thickness: 0.4, material: solid(1, 3), initial: 9, source: 2 },
      { resistance: 0.2 },
      { thickness: 0.6, material: solid(0.05, 0.2) },
    ];
    const {
      snapshots: [start, end],
    } = solve({
      coordinates,
      layers,
      initial: 1,
      boundary: "insulated",
      cells: 16,
      time: { end: 0.3, outputs: [0] },
      method: { integrator },
    });
    const volume = { cartesian: 0.4, cylindrical: Math.PI * 0.4 ** 2, spherical: (4 / 3) * Math.PI * 0.4 ** 3 }[
      coordinates
    ];
    expectNear(end.energy() - start.energy(), 2 * 0.3 * volume, 1e-13 * start.energy());
  });

  test("by the named flows of a steady body in 3D", () => {
    const { heatFlow, flowNames } = solve({
      domain: unitBox(3),
      regions: [
        { name: "heater", x: [0, 0.5], y: [0, 0.5], z: [0, 0.5], diffusivity: 9, source: 8 },
        { name: "rest", x: [0.5, 1], diffusivity: [1, 2, 3] },
        {
          name: "duct",
          x: [0.5, 1],
          y: [0.5, 1],
          void: true,
          boundary: { convection: { coefficient: 5, ambient: 0 } },
        },
        { x: [0, 0.5], y: [0.5, 1], z: [0.5, 1], void: true },
      ],
      contacts: [{ between: ["heater", "rest"], resistance: 0.1 }],
      boundary: { "z-": [{ name: "pad", x: [0.5, 1], flux: 2 }], surface: { flux: 4 }, "*": "insulated" },
      cells: 10,
      time: "steady",
    });
    expect(flowNames.slice(6).toSorted()).toEqual(["duct", "heater", "pad", "rest", "surface"]);
    const expected = { heater: -1, rest: 0, pad: 0.5, "z-": 0.5, surface: 2, duct: -3.5, "x+": 0 };
    for (const [name, flow] of Object.entries(expected)) expectNear(heatFlow(name), flow, 1e-7);
  });
});

describe("the grid", () => {
  const bar = { domain: [[0, 1]], initial: 1, boundary: { value: 0 }, time: 1e-6 };

  test("of a plain box stays uniform, unless it asks", () => {
    expect(solve({ ...bar, cells: 60, regions: [] }).body).toBeUndefined();
    for (const grading of [
      "auto",
      [
        { x: 0, cell: 2e-4 },
        { x: 1, cell: 2e-4 },
      ],
    ]) {
      const { heatFlow, warnings } = solve({ ...bar, cells: 90, grading });
      expectNear(heatFlow("x-") * Math.sqrt(Math.PI * 1e-6), -1, 1e-4);
      expect(warnings).toEqual([]);
    }
  });

  test("keeps a zone's cells as narrow as asked", () => {
    const [axis] = solve({ ...bar, time: 1, cells: 60, grading: [{ x: [0.2, 0.3], cell: 0.004 }] }).axes;
    expect(axis.filter((x) => x > 0.2 && x < 0.3).length).toBeGreaterThanOrEqual(50);
    expect(axis.length).toBe(120);
  });

  test("takes edges that differ by rounding as one", () => {
    const regions = [
      { x: [0, 0.1 + 0.2], diffusivity: 2 },
      { x: [0.3, 1 + 1e-15], diffusivity: 3 },
    ];
    expect(solve({ ...bar, time: 1, cells: 10, regions }).body).toEqual({
      cuts: [[0, 0.3, 1]],
      regions: Int32Array.of(1, 2),
    });
  });

  test("is refined where the error is", () => {
    const layers = [
      { thickness: 1, source: "100 sin(20x)" },
      { thickness: 1, diffusivity: 3 },
    ];
    const [axis] = solve({ layers, boundary: { value: 0 }, time: "steady", accuracy: 1e-8 }).axes;
    expect(axis.filter((x) => x > 1).length).toBeLessThan(axis.length / 8);
  });

  test("warns of a join whose two sides have not yet met", () => {
    const layers = [
      { thickness: 1, initial: 1 },
      { thickness: 1, initial: 0 },
    ];
    const problem = { layers, boundary: "insulated", time: 1e-9 };
    expect(solve({ ...problem, cells: 10 }).warnings.join()).toMatch(/does not resolve/);
    expectNear(solve({ ...problem, accuracy: 1e-6 }).at(1), 0.5, 1e-6);
  });
});

test.each([
  [
    "layers, step by step",
    { layers: [{ thickness: 0.3, diffusivity: 5 }, { thickness: 0.7 }], cells: 12, time: { end: 1, every: 0.02 } },
  ],
  ["a search for accuracy", { coordinates: "spherical", domain: [[0.01, 1]], accuracy: 1e-6, time: 1 }],
  [
    "a void",
    { domain: unitBox(2), regions: [{ x: [0.5, 1], y: [0.5, 1], void: true }], cells: 10, time: 1, source: "-u^2" },
  ],
])("a restored body goes on with the same bits: %s", (_, problem) => {
  const original = createSimulation({ ...problem, initial: 1, boundary: { value: "cos(3t)" } });
  original.advanceTo(0.02);
  const restored = restoreSimulation(original.checkpoint());
  for (const simulation of [original, restored]) for (const time of [0.04, 0.07]) simulation.advanceTo(time);
  expect(restored.snapshot().axes).toEqual(original.snapshot().axes);
  expect(restored.snapshot().raw).toEqual(original.snapshot().raw);
  for (const simulation of [original, restored]) simulation.dispose();
});

describe("narrow and awkward data", () => {
  const ball = { coordinates: "spherical", domain: [[0, 1]], boundary: "insulated", time: 0.01, cells: 60 };
  // Each holds the heat of a point source, which has spread to a Gaussian.
  const spread = (4 * Math.PI * 0.01) ** -1.5 * ((4 * Math.PI) / 3) * 1e-2;
  test.each([
    [{ initial: "r < 1e-3 ? 1e7 : 0" }, spread],
    [{ initial: 0, source: "r < 1e-3 and t < 1e-6 ? 1e13 : 0" }, spread],
    [{ coordinates: "cylindrical", initial: "40001 exp(-(r/1e-3)^2)" }, 1],
  ])("a spot at r = 0 keeps its heat: %j", (change, expected) =>
    expectNear(solve({ ...ball, ...change }).at(0), expected, 3e-3),
  );

  test("a formula may overflow outside its own layer", () => {
    const layers = [
      { thickness: 0.5, diffusivity: 1 },
      { thickness: 0.5, diffusivity: 1, initial: "1e5 exp(-1e5 (x - 0.5))" },
    ];
    expectNear(solve({ layers, initial: 0, boundary: "insulated", time: 1, cells: 20 }).energy(), 1, 1e-4);
  });

  test("an offset does not hide a warning", () => {
    const boundary = { "*": "insulated", "y+": { value: 300 }, "y-": [{ x: [0, 0.05], value: 300.01 }] };
    expect(solve({ domain: unitBox(2), boundary, time: "steady", cells: 10 }).warnings).not.toEqual([]);
  });

  test("a region that touches a layer's face keeps the contact there", () => {
    const { heatFlow } = solve({
      layers: [{ thickness: 0.5, diffusivity: 1 }, { resistance: 1 }, { thickness: 0.5, diffusivity: 2 }],
      regions: [{ x: [0.4, 0.5], diffusivity: 1 }],
      boundary: { "x-": { value: 0 }, "x+": { value: 1 } },
      time: "steady",
      cells: 20,
    });
    expectNear(heatFlow("x+"), 1 / 1.75, 1e-10);
  });

  test("the flow through a patch with a value balances, on a grid that is graded far", () => {
    const { heatFlow } = solve({
      domain: [
        [0, 0.1],
        [0, 0.02],
      ],
      material: { conductivity: 200 },
      boundary: {
        "*": "insulated",
        "y+": { convection: { coefficient: 5, ambient: 20 } },
        "y-": [{ name: "pad", x: [0, 0.01], value: 80 }],
      },
      time: "steady",
      cells: 100,
    });
    expectNear(heatFlow("pad"), -heatFlow("y+"), 1e-3);
  });
});
