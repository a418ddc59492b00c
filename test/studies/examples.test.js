import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { solve } from "../../src/index.ts";
import { loadProblem } from "../../src/io/index.ts";
import { layeredStep } from "../layered-exact.js";
import { neumann, rootOf } from "../stefan.js";
import { expectNear } from "../support.js";

const sum = (values) => values.reduce((a, b) => a + b, 0);

/** The centre of a slab under convection, as a share of its start: the classical series. */
function slabCentre(biot, fourier) {
  return sum(
    Array.from({ length: 30 }, (_, n) => {
      let root = n * Math.PI + 1;
      for (let pass = 0; pass < 200; pass++) root = n * Math.PI + Math.atan(biot / root);
      return ((4 * Math.sin(root)) / (2 * root + Math.sin(2 * root))) * Math.exp(-root * root * fourier);
    }),
  );
}

/** The same of a sphere. */
function sphereCentre(biot, fourier) {
  return sum(
    Array.from({ length: 30 }, (_, n) => {
      const root = rootOf(
        (z) => -((-1) ** n) * (z * Math.cos(z) + (biot - 1) * Math.sin(z)),
        n * Math.PI + 1e-6,
        (n + 1) * Math.PI,
      );
      return (
        ((4 * (Math.sin(root) - root * Math.cos(root))) / (2 * root - Math.sin(2 * root))) *
        Math.exp(-root * root * fourier)
      );
    }),
  );
}

/** The same of a cylinder. The midpoint rule gives Bessel's integral to rounding. */
function cylinderCentre(biot, fourier) {
  const angles = Array.from({ length: 64 }, (_, i) => (Math.PI * (i + 0.5)) / 64);
  const bessel = (order, z) => sum(angles.map((angle) => Math.cos(order * angle - z * Math.sin(angle)))) / 64;
  return sum(
    Array.from({ length: 6 }, (_, n) => {
      const root = rootOf((z) => (-1) ** n * (z * bessel(1, z) - biot * bessel(0, z)), n * Math.PI, (n + 1) * Math.PI);
      return (
        ((2 * bessel(1, root)) / root / (bessel(0, root) ** 2 + bessel(1, root) ** 2)) *
        Math.exp(-root * root * fourier)
      );
    }),
  );
}

/** Each example against mathematics where there is some, and otherwise against a stored value and a finer grid. */
const CHECKS = {
  "boiled-egg"({ stopped }) {
    expectNear(
      sphereCentre((1200 * 0.022) / 0.54, ((0.54 / 1040 / 3400) * stopped.time) / 0.022 ** 2),
      30 / 96,
      0.001 / 96,
    );
  },
  "tin-of-food"({ stopped }) {
    const numbers = (length) => [(500 * length) / 0.55, ((0.55 / 1050 / 3600) * stopped.time) / length ** 2];
    expectNear(121 - 51 * cylinderCentre(...numbers(0.0365)) * slabCentre(...numbers(0.055)), 115, 1e-5);
  },
  "nafems-t3": ({ at }) => expectNear(at(0.08), 36.60311596, 1e-6),
  "nafems-t4": ({ at }) => expectNear(at(0.6, 0.2), 18.25375654, 1e-5),
  "quenched-block": ({ at }) =>
    expectNear(
      at(0.05, 0.03, 0.02),
      60 +
        [0.05, 0.03, 0.02].reduce(
          (share, half) => share * slabCentre((1500 * half) / 30, ((30 / 7850 / 600) * 60) / half ** 2),
          790,
        ),
      1e-5,
    ),
  chip({ at, heatFlow }, finer) {
    expectNear(heatFlow("z-"), -25, 1e-5);
    expectNear(at(0.003, 0.006, 0.0005), 75.4424, 1e-4);
    expectNear(at(0.003, 0.006, 0.0005), finer([64, 64, 10]).at(0.003, 0.006, 0.0005), 1e-4);
  },
  "weather-wall"({ at }, finer) {
    expectNear(at(0.3), 16.5098, 1e-4);
    expectNear(at(0), finer(60).at(0), 1e-4);
  },
  "welding-torch"({ integral, at, values }, finer) {
    // The plate keeps all the torch's heat, to within the problem's tolerance of the range.
    const mean = 20 + (1000 * 40) / (0.12 ** 2 * 0.005 * 7850 * 480);
    expectNear(integral() / 0.12 ** 2, mean, 1e-6 * (Math.max(...values) - Math.min(...values)));
    expectNear(at(0.06, 0.092), finer(48).at(0.06, 0.092), 1e-3);
  },
  "building-wall"({ at }, finer) {
    expectNear(at(0.3827), 19.4928, 1e-4);
    expectNear(at(0), finer(96).at(0), 1e-4);
  },
  "lagged-pipe"({ heatFlow }) {
    const resistance = 1 / (900 * 0.025) + Math.log(28 / 25) / 50 + Math.log(78 / 28) / 0.04 + 1 / (10 * 0.078);
    expectNear(heatFlow("r-"), (2 * Math.PI * 160) / resistance, 1e-6);
  },
  "plate-with-a-hole"({ at, heatFlow }, finer) {
    expectNear(at(0.075, 0.05) + at(0.125, 0.05), 120, 1e-8);
    // Rayleigh's series for a square array of holes, in series with a square of plain plate, is a close upper bound.
    const share = (Math.PI * 0.025 ** 2) / 0.1 ** 2;
    const array = 1 - (2 * share) / (1 + share - 0.305827 * share ** 4);
    expectNear(heatFlow("x-") / ((45 * 80) / (1 + 1 / array)), 0.998, 0.002);
    expectNear(heatFlow("x-"), finer([96, 48]).heatFlow("x-"), 0.01);
  },
  "buried-pipe"({ heatFlow }) {
    // The handbook's resistances in series are for a ground without end, which takes a little more.
    const resistance = (Math.log(0.3 / 0.18) / 0.03 + Math.acosh(1.1 / 0.3) / 1.5) / (2 * Math.PI);
    expectNear((2 * heatFlow("pipe")) / (75 / resistance), 0.99, 0.01);
    expectNear(heatFlow("pipe"), 12.716, 0.003);
    expectNear(heatFlow("pipe") + heatFlow("y+"), 0, 0.003);
  },
  "cooled-blade"({ at, heatFlow }) {
    expectNear(heatFlow("surface") + heatFlow("channels"), 0, 2);
    expectNear(heatFlow("surface"), 63_292, 2);
    expectNear(at(0, -0.003), 987.93, 0.01);
  },
  "quenched-ball"({ at }) {
    const ball = [{ thickness: 0.025, k: 45, capacity: 7850 * 480, resistance: 1 / 1500 }];
    expectNear(at(0.01), 850 - 790 * layeredStep(ball, true, 0.01, 60), 1e-6);
  },
  "chip-on-spreader"({ at, heatFlow }) {
    for (const name of ["die", "z-"]) expectNear(heatFlow(name), -25 / 4, 1e-3);
    expectNear(at(0, 0, 0.00255), 43.414, 0.005);
  },
  "iso-10211-case-2"({ at, heatFlow }) {
    expectNear(heatFlow("y-"), 9.49145, 1e-3);
    for (const [x, y, published] of [
      [0, 0.0475, 7.1],
      [0.5, 0.0475, 0.8],
      [0.015, 0.0415, 6.3],
      [0, 0, 16.8],
      [0.5, 0, 18.3],
    ])
      expectNear(at(x, y), published, 0.1);
  },
  "iso-10211-case-4"({ at, heatFlow }) {
    expectNear(4 * heatFlow("y-"), -0.54, 5e-4);
    expectNear(at(0, 0, 0), 0.805, 0.005);
  },
  "nafems-t2": ({ at }) =>
    expectNear(
      at(0.1),
      rootOf((u) => 0.98 * 5.670374419e-8 * (u ** 4 - 300 ** 4) - 556 * (1000 - u), 300, 1000),
      1e-7,
    ),
  "column-in-a-fire"({ at }, finer) {
    expectNear(at(0.04, 0.04), 611.34, 0.01);
    expectNear(at(0.04, 0.04), finer(27).at(0.04, 0.04), 0.2);
  },
  "freezing-ground"({ at, melted, time }) {
    const phases = { near: { k: 2.2, capacity: 1900 * 1000 }, far: { k: 1.6, capacity: 1900 * 1300 } };
    const exact = neumann({ ...phases, latent: 1900 * 0.15 * 334000, wall: -10, start: 4 }, time);
    expectNear(8 - melted(), exact.front, 1e-3);
    for (const x of [0.25, 0.5, 1.5]) expectNear(at(x), exact.at(x), 0.03);
  },
  "roof-under-sun-and-sky"({ at, heatFlow }, finer) {
    // At midnight, the surface loses what the air and the sky take.
    const air = 22 - 6 * Math.SQRT1_2;
    const radiated = 0.9 * 5.670374419e-8 * ((air - 15 + 273.15) ** 4 - (at(0) + 273.15) ** 4);
    expectNear(heatFlow("x-"), 15 * (air - at(0)) + radiated, 1e-4);
    expect(at(0)).toBeLessThan(air - 3);
    expectNear(at(0.305), finer(48).at(0.305), 1e-5);
  },
  "cooling-fin": ({ error }) => expect(error.max).toBeLessThan(3e-10),
  "fisher-kpp": ({ error }) => expect(error.max).toBeLessThan(3e-9),
  plume({ at }) {
    // All that the outfall puts in leaves with the stream.
    const across = Array.from({ length: 400 }, (_, i) => (i + 0.5) / 400);
    expectNear(sum(across.map((y) => 4 * y * (1 - y) * at(3, y))) / 400, 1, 1e-4);
    expectNear(at(1, 0.35), 3.75308, 1e-5);
  },
  "allen-cahn"({ snapshots, at }) {
    const potentials = snapshots.slice(1).map(({ values }) => sum(values.map((u) => (u * u - 1) ** 2)));
    expect(potentials).toEqual(potentials.toSorted((a, b) => b - a));
    expect(snapshots.at(-1).values.every((u) => Math.abs(u) < 1.0001)).toBe(true);
    expectNear(at(0.5, 0.5), -0.8256, 1e-3);
  },
  "gray-scott"({ field }) {
    expectNear(field("v").at(0.5, 0.5), 0.05612, 1e-4);
    expectNear(field("u").at(0.5, 0.5), 0.70705, 2e-4);
  },
};

test.each(readdirSync("examples").filter((name) => name.endsWith(".toml")))("%s", (name) => {
  const problem = loadProblem(`examples/${name}`);
  const solution = solve(problem);
  expect(solution.warnings).toEqual([]);
  CHECKS[name.replace(".toml", "")](solution, (cells) => solve({ ...problem, cells }));
});
