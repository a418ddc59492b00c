import fc from "fast-check";
import { expect, test } from "vitest";
import { createSimulation, solve } from "../src/index.ts";
import { unitBox } from "./support.js";

const expectPlace = (found, place, slack) =>
  expect(Math.hypot(...place.map((coordinate, axis) => coordinate - found[axis]))).toBeLessThan(slack);

/** A steady problem whose solution is `top - Σ (x - centre)²`, with a cross term. */
function dome(centre, more = {}) {
  const offsets = centre.map((at, axis) => `(${"xyz"[axis]} - ${at})`);
  const cross = centre.length > 1 ? ` - 1.6 ${offsets[0]}*${offsets[1]}` : "";
  const exact = `5 - ${offsets.map((offset) => `${offset}^2`).join(" - ")}${cross}`;
  const domain = unitBox(centre.length);
  return { domain, cells: 6, time: "steady", source: 2 * centre.length, boundary: { value: exact }, ...more };
}

test("a maximum is found anywhere between the points, beside a wall too", () => {
  const coordinate = fc.integer({ min: 2, max: 998 }).map((value) => value / 1000);
  const property = fc.property(fc.array(coordinate, { minLength: 1, maxLength: 3 }), (centre) => {
    const { value, at } = solve(dome(centre)).max();
    expect(value).toBeCloseTo(5, 10);
    expectPlace(at, centre, 1e-5);
  });
  fc.assert(property, { seed: 1, numRuns: 40, examples: [[[0.002]], [[0.99, 0.03]]] });
});

test("an extreme on a wall is the wall's own value, also where a singular corner makes interpolation overshoot", () => {
  const plate = solve({
    domain: unitBox(2),
    cells: 12,
    time: "steady",
    boundary: { "y+": { value: 100 }, "*": { value: 0 } },
  });
  expect([plate.min().value, plate.max().value, plate.max().at[1]]).toEqual([0, 100, 1]);
  const wave = solve({ domain: unitBox(2), cells: 12, time: "steady", boundary: { value: "exp(3y) sin(3x)" } });
  expect(wave.max().value).toBeCloseTo(Math.exp(3), 11);
  expectPlace(wave.max().at, [Math.PI / 6, 1], 1e-6);
});

test("a slab with a source has its extremes inside and on its convecting wall, and their mean", () => {
  const slab = solve({
    domain: [[0, 1]],
    cells: 8,
    time: "steady",
    source: 6,
    boundary: { "x-": { value: 10 }, "x+": { convection: { coefficient: 4, ambient: 5 } } },
  });
  const u = (x) => 10 - 0.4 * x - 3 * x * x;
  expect(slab.max()).toEqual({ value: 10, at: [0] });
  expect(slab.min()).toEqual({ value: expect.closeTo(u(1), 10), at: [1] });
  expect(slab.mean()).toBeCloseTo(10 - 0.2 - 1, 10);
});

test("on a periodic axis the search crosses the seam", () => {
  const ring = solve({ domain: [[0, "2pi"]], cells: 32, initial: "cos(x + 0.01)", boundary: "periodic", time: 1 });
  expect(ring.max().value).toBeCloseTo(Math.exp(-1), 8);
  expectPlace(ring.max().at, [2 * Math.PI - 0.01], 1e-5);
});

test("of many peaks that the points rank wrongly, the highest wins", () => {
  const initial = "cos(20 x) (1 + 0.001 x)";
  const { value, at } = solve({ domain: [[0.1, 3]], cells: 100, initial, boundary: "insulated", time: 1e-7 }).max();
  expectPlace(at, [0.9 * Math.PI], 1e-4);
  expect(value).toBeCloseTo((1 + 0.0009 * Math.PI) * Math.exp(-4e-5), 6);
});

test("each side of a contact has its own extreme, and regions their own means", () => {
  const wall = solve({
    layers: [
      { name: "hot", thickness: 1, diffusivity: 1 },
      { resistance: 1 },
      { name: "cold", thickness: 2, diffusivity: 1 },
    ],
    cells: 12,
    time: "steady",
    boundary: { "x-": { value: 4 }, "x+": { value: 0 } },
  });
  expect(wall.regionNames).toEqual(["hot", "cold"]);
  expect(wall.min("hot")).toEqual({ value: expect.closeTo(3, 10), at: [1] });
  expect(wall.max("cold")).toEqual({ value: expect.closeTo(2, 10), at: [1] });
  expect([wall.mean("hot"), wall.mean("cold"), wall.mean()]).toEqual(
    [3.5, 1, 5.5 / 3].map((u) => expect.closeTo(u, 10)),
  );
  expect(() => wall.max("hoot")).toThrow(/^region: .*Did you mean "hot"/);
  expect(() => solve(dome([0.5])).mean("hot")).toThrow(/Give a layer or a region a name/);
});

test.each([
  ["cylindrical", 4, 1 / 2],
  ["spherical", 6, 2 / 5],
])("the mean of a %s body is by volume", (coordinates, source, mean) => {
  const round = solve({ coordinates, domain: [[0, 1]], cells: 8, time: "steady", source, boundary: { value: 0 } });
  expect(round.mean()).toBeCloseTo(mean, 9);
  expect(round.max()).toEqual({ value: expect.closeTo(1, 10), at: [expect.closeTo(0, 5)] });
});

test("a void has no part in them, and its wall has", () => {
  const regions = [{ name: "duct", x: [0.4, 0.6], y: [0.4, 0.6], void: true, boundary: { value: "x + 2y" } }];
  const plate = solve({ domain: unitBox(2), cells: 20, time: "steady", regions, boundary: { value: "x + 2y" } });
  expect(plate.max()).toEqual({ value: 3, at: [1, 1] });
  expect(plate.mean()).toBeCloseTo(1.5, 8);
  expect(() => plate.max("duct")).toThrow(/no solid region "duct"/);
});

test("a melting front's kink and a start's jump make no false peak", () => {
  const pond = createSimulation({
    domain: [[0, 0.1]],
    cells: 30,
    initial: "x < 0.05 ? 0.001 : 0.0005",
    time: 3600,
    material: { conductivity: 2.2, density: 1000, specificHeat: 2100, melting: { temperature: 0, latentHeat: 334000 } },
    boundary: { "x-": { value: -20 }, "x+": "insulated" },
  });
  expect([pond.snapshot().min().value, pond.snapshot().max().value]).toEqual([0.0005, 0.001]);
  for (const time of [1000, 2000, 3600]) {
    pond.advanceTo(time);
    const now = pond.snapshot();
    expect(now.max().value).toBeCloseTo(Math.max(...now.values), 3);
    expect(now.min()).toEqual({ value: -20, at: [0] });
  }
  pond.dispose();
});

test("at the start they are those of the formula", () => {
  const start = solve({
    domain: [[0, 1]],
    cells: 5,
    initial: "sin(pi x)",
    boundary: { value: 7 },
    time: { end: 1, every: 1 },
  }).snapshots[0];
  expect([start.min().value, start.max().value]).toEqual([0, 1].map((u) => expect.closeTo(u, 12)));
});

test.each([2, 3])("on a curved surface in %iD the extreme lies between the crossings", (dimensions) => {
  const direction = dimensions === 2 ? [0.6, 0.8] : [2 / 7, 3 / 7, 6 / 7];
  const along = direction.map((share, axis) => `${share}*${"xyz"[axis]}`).join(" + ");
  const ball = solve({
    domain: direction.map(() => [-1.1, 1.1]),
    body: `hypot(${"x,y,z".slice(0, 2 * dimensions - 1)}) < 1`,
    cells: dimensions === 2 ? 14 : 7,
    time: "steady",
    boundary: { convection: { coefficient: 1, ambient: `3 + 2(${along})` } },
  });
  expect(ball.max().value).toBeCloseTo(4, 7);
  expectPlace(ball.max().at, direction, 1e-4);
  expect(ball.min().value).toBeCloseTo(2, 7);
  expect(ball.mean()).toBeCloseTo(3, 5);
  expect(ball.at(...ball.min().at)).toBe(ball.min().value);
});

test("a curved body's peak inside, its held surface, and an inclusion's own", () => {
  const regions = [
    { name: "core", where: "hypot(x - 0.3, y) < 0.4" },
    { name: "hidden", where: "hypot(x - 0.3, y) < 0.2" },
  ].reverse();
  const disc = solve({
    domain: [
      [-1.1, 1.1],
      [-1.1, 1.1],
    ],
    body: "x^2 + y^2 < 1",
    cells: 24,
    time: "steady",
    source: 4,
    regions,
    boundary: { value: 0 },
  });
  expect(disc.max().value).toBeCloseTo(1, 7);
  expectPlace(disc.max().at, [0, 0], 1e-4);
  expect(disc.min().value).toBe(0);
  expect(disc.min("core").value).toBeCloseTo(1 - 0.49, 7);
  expectPlace(disc.min("core").at, [0.7, 0], 1e-4);
  expect([disc.mean(), disc.mean("core")]).toEqual([0.5, 1 - 0.09 - 0.08].map((u) => expect.closeTo(u, 6)));
  for (const method of ["max", "mean"]) expect(() => disc[method]("hidden")).toThrow(/other regions cover/);
});

test("where a curved surface meets a face, the extreme is in the corner", () => {
  const quarter = solve({
    domain: [
      [0, 1.1],
      [0, 1.1],
    ],
    body: "x^2 + y^2 < 1",
    cells: 14,
    time: "steady",
    boundary: {
      "x-": { derivative: -1 },
      "y-": { derivative: 1 },
      surface: { convection: { coefficient: 1, ambient: "2(x - y)" } },
    },
  });
  expect(quarter.max().value).toBeCloseTo(1, 6);
  expectPlace(quarter.max().at, [1, 0], 1e-6);
});
