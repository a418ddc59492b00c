import { describe, expect, test } from "vitest";
import { createSimulation, restoreSimulation, solve, solveAsync } from "../src/index.ts";
import { unitBox } from "./support.js";

/** It decays as exp(-π² t). */
const ROD = { domain: [[0, 1]], cells: 24, initial: "sin(pi x)", boundary: { value: 0 }, time: 10 };
const HALF_LIFE = Math.LN2 / Math.PI ** 2;
/** It has no part in space, so that only the time can be off. */
const LUMP = { domain: [[0, 1]], cells: 5, boundary: "insulated" };

describe.each(["rk6", "exponential", "implicit", "auto"])("%s", (integrator) => {
  test.each([
    [{ at: 0.5, fallsTo: 0.5 }, HALF_LIFE],
    [{ of: "max", fallsTo: 0.25 }, 2 * HALF_LIFE],
    [{ of: "mean", fallsTo: "1/pi" }, HALF_LIFE],
  ])("stops at %j", (stop, time) => {
    const rod = solve({ ...ROD, stop, method: { integrator } });
    expect(rod.time).toBeCloseTo(time, 8);
    expect([rod.stopped, rod.warnings]).toEqual([{ time: rod.time, index: 0 }, []]);
  });

  test("finds the time of a reaction to the tolerance, and leaves the state of a plain run to that time", () => {
    const problem = {
      ...LUMP,
      initial: 0.01,
      source: "u*(1 - u)",
      diffusivity: 1e-3,
      time: 100,
      method: { integrator },
    };
    const grown = solve({ ...problem, stop: { of: "min", risesTo: 0.5 } });
    expect(grown.time).toBeCloseTo(Math.log(99), 8);
    const driven = {
      ...problem,
      boundary: { "x-": { value: "0.01 + 0.1 sin(t)^2" }, "x+": "insulated" },
      cells: 16,
      diffusivity: 0.1,
    };
    const stopped = solve({ ...driven, stop: { at: 1, risesTo: 0.3 } });
    const plain = solve({ ...driven, time: stopped.time });
    expect(plain.at(1)).toBeCloseTo(0.3, 9);
    expect(stopped.warnings).toEqual(plain.warnings);
  });
});

test("the outputs before the stop are kept, and the stop is the last", () => {
  const rod = solve({
    ...ROD,
    time: { end: 10, every: 0.03 },
    stop: [
      { at: 0.1, risesTo: 2 },
      { at: 0.5, fallsTo: 0.5 },
    ],
  });
  expect(rod.snapshots.map(({ time }) => time)).toEqual([0, 0.03, 0.06, rod.time]);
  expect(rod.snapshots.map(({ stopped }) => stopped?.index)).toEqual([undefined, undefined, undefined, 1]);
});

test("a crossing that returns within one exact step is seen, however long the run, and the first of the two is taken", () => {
  // At the wall u = exp(-t) - exp(-4t), whose top is 0.47247.
  const hump = { domain: [[0, "pi"]], cells: 64, initial: "cos(x) - cos(2x)", boundary: "insulated", time: 1e9 };
  const { time } = solve({ ...hump, stop: { at: 0, risesTo: 0.47246 } });
  expect(Math.exp(-time) - Math.exp(-4 * time)).toBeCloseTo(0.47246, 8);
  expect(time).toBeLessThan(Math.log(4) / 3);
  expect(solve({ ...hump, stop: { at: 0, risesTo: 0.47248 } }).stopped).toBeUndefined();
});

test.each([
  ["a late pulse", "abs(t - 700) < 0.5 ? 1 : abs(t - 702) < 0.5 ? -1 : 0", 0.75, 700.25],
  ["a smooth pulse", "-2(t - 500) exp(-(t - 500)^2)", 0.9, 500 - Math.sqrt(-Math.log(0.9))],
  ["a growing wave", "(sin(t) + t cos(t))/100", (20.4 * Math.PI * Math.sin(0.4 * Math.PI)) / 100, 20.4 * Math.PI],
  ["a table", { t: [0, 300, 301, 303, 304, 1000], values: [0, 0, 1, -1, 0, 0] }, 0.875, 301.5],
])("%s is not stepped over", (_, source, level, time) => {
  const lump = solve({ ...LUMP, initial: 0, source, time: 1000, stop: { of: "mean", risesTo: level } });
  expect(lump.time).toBeCloseTo(time, 6);
});

test("a value that starts past its level must come back to cross it", () => {
  const swing = { ...LUMP, initial: 0, source: "cos(t)", time: 20 };
  expect(solve({ ...swing, stop: { at: 0, fallsTo: 0.5 } }).time).toBeCloseTo((5 * Math.PI) / 6, 8);
  expect(solve({ ...swing, stop: { at: 0, risesTo: 0 } }).time).toBeCloseTo(2 * Math.PI, 8);
});

test("a run stops short of an explosion, or of data that fails", () => {
  const runaway = { ...LUMP, initial: 1, source: "u^2", time: 5 };
  expect(solve({ ...runaway, stop: { of: "max", risesTo: 1000 } }).time).toBeCloseTo(0.999, 8);
  expect(() => solve({ ...runaway, stop: { of: "max", fallsTo: 0 } })).toThrow(/blows up/);
  const rooted = { ...LUMP, initial: 0, source: "1.5 sqrt(1 - t)", time: 5 };
  expect(solve({ ...rooted, stop: { at: 0, risesTo: 0.999 } }).time).toBeCloseTo(0.99, 7);
});

test("a flash that heats a layer thinner than a cell is found with accuracy, and doubted without", () => {
  const [k, capacity] = [45, 7850 * 480];
  const plate = {
    domain: [[0, 0.02]],
    material: { conductivity: k, density: 7850, specificHeat: 480 },
    initial: 20,
    time: 600,
    boundary: { "x-": { flux: "2e5 + (5 < t < 5.001 ? 2e8 : 0)" }, "x+": "insulated" },
    stop: { at: 0, risesTo: 400 },
  };
  const before = 20 + 4e5 * Math.sqrt(5 / Math.PI / k / capacity);
  expect(solve({ ...plate, cells: 14 }).warnings).toEqual([
    expect.stringMatching(/may have been met unseen at t = 5.00/),
  ]);
  const { time, warnings } = solve({ ...plate, accuracy: 0.1 });
  expect(warnings).toEqual([]);
  expect(time).toBeCloseTo(5 + Math.PI * k * capacity * ((400 - before) / 4e8) ** 2, 5);
});

test("the ripples after a jump do not stop a run", () => {
  const step = {
    domain: [[0, 1]],
    cells: 32,
    boundary: "insulated",
    initial: "x < 0.47 ? 100 : 0",
    source: 10,
    time: 10,
  };
  expect(solve({ ...step, stop: { of: "max", risesTo: 102 } }).time).toBeCloseTo(5.5, 6);
  expect(solve({ ...step, source: 0, stop: { of: "max", fallsTo: 103 } }).stopped).toBeUndefined();
  const boundary = { "x-": { value: "t < 1 ? 1000 : -1000" }, "x+": "insulated" };
  expect(solve({ ...step, source: 0, initial: 20, boundary, stop: { of: "min", fallsTo: 15 } }).time).toBeCloseTo(1, 4);
});

test("the end of melting needs a level beyond the melting point, and the one that is offered gives it", () => {
  const ice = {
    domain: [[0, 0.02]],
    cells: 20,
    initial: 0,
    time: 1e5,
    boundary: { flux: 200 },
    material: { conductivity: 2.2, density: 1000, specificHeat: 2100, melting: { temperature: 0, latentHeat: 334000 } },
  };
  expect(() => solve({ ...ice, stop: { of: "min", risesTo: 0 } })).toThrow(
    /^stop.risesTo: the min rests at 0 .* such as 0.5/,
  );
  const thawed = solve({ ...ice, stop: { of: "min", risesTo: 0.5 } });
  expect(thawed.melted()).toBeCloseTo(0.02, 10);
  expect(thawed.time / ((0.02 * 1000 * 334000) / 400)).toBeCloseTo(1, 1);
});

test("smooth pulses are watched in a bounded number of steps", () => {
  const boundary = { "x-": { value: "sin(9.88t)^21 * t/10" }, "x+": { value: 0 } };
  const { time, stats } = solve({ ...ROD, cells: 12, initial: 0, boundary, stop: { of: "max", risesTo: 0.27 } });
  expect((Math.sin(9.88 * time) ** 21 * time) / 10).toBeCloseTo(0.27, 8);
  expect(time).toBeLessThan(2.71);
  expect(stats.steps).toBeLessThan(2000);
});

test("a run that does not stop, or that only creeps up to its level, says so", () => {
  const late = solve({ ...ROD, time: 0.01, stop: { at: 0.5, fallsTo: 0.5 } });
  expect([late.time, late.stopped]).toEqual([0.01, undefined]);
  expect(late.warnings).toEqual([
    expect.stringMatching(/did not stop: stop waits for 0.5, but the value is 0.906018 .* Lengthen/),
  ]);
  expect(solve({ ...ROD, stop: { at: 0.5, risesTo: -1 } }).warnings[0]).toMatch(/never below that. Check the level/);
  const creeping = solve({
    ...ROD,
    initial: "100 - sin(pi x)",
    boundary: { value: 100 },
    stop: { at: 0.5, risesTo: 100 },
  });
  expect(creeping.warnings).toEqual([expect.stringMatching(/the time is not sure|did not stop/)]);
  expect(solve({ ...ROD, time: 1e4, stop: { of: "max", fallsTo: 0 } }).warnings).toEqual([
    expect.stringMatching(/the time is not sure|did not stop/),
  ]);
});

test("with accuracy, the value at the time that is found is that good", () => {
  const quench = {
    ...ROD,
    cells: undefined,
    initial: 1,
    time: { end: 1, every: 0.01 },
    probes: [0.5],
    stop: { at: 0.5, fallsTo: 0.5 },
  };
  const centre = (t) =>
    [1, 3, 5, 7, 9].reduce(
      (sum, n) => sum + ((4 * Math.sin((n * Math.PI) / 2)) / (n * Math.PI)) * Math.exp(-((n * Math.PI) ** 2) * t),
      0,
    );
  for (const change of [{ accuracy: 1e-7 }, { accuracy: { probes: 1e-9 }, time: 1 }]) {
    const { time, stats, warnings } = solve({ ...quench, ...change });
    expect(warnings).toEqual([]);
    expect(Math.abs(centre(time) - 0.5)).toBeLessThan(stats.estimatedError);
  }
});

test.each([
  [
    "layers",
    { layers: [{ name: "a", thickness: 0.5, diffusivity: 3 }, { thickness: 0.5 }], domain: unitBox(2) },
    { of: "min", region: "a" },
  ],
  [
    "radiation",
    {
      domain: unitBox(1),
      temperatureUnit: "C",
      diffusivity: "1 + u/200",
      boundary: { radiation: { emissivity: 0.1, ambient: 300 } },
    },
    { of: "min" },
  ],
  ["a disc", { domain: unitBox(2), body: "hypot(x - 0.5, y - 0.5) < 0.47" }, { of: "min" }],
  [
    "a second field",
    { domain: unitBox(1), fields: { a: {}, b: { source: "a - b", diffusivity: 0 } } },
    { of: "max", field: "b" },
  ],
])("%s: a plain run to the time of the stop is at the level", (_, change, what) => {
  const problem = {
    cells: 10,
    initial: 0,
    boundary: { convection: { coefficient: 5, ambient: 100 } },
    time: 50,
    method: { tolerance: 1e-8 },
    ...change,
  };
  const { time } = solve({ ...problem, stop: { ...what, risesTo: 70 } });
  const plain = solve({ ...problem, time }).field(what.field ?? "u");
  expect(plain[what.of](what.region).value).toBeCloseTo(70, 5);
});

test("a simulation stops, can go on to the next crossing, and keeps its watch in a checkpoint", () => {
  const problem = { ...LUMP, initial: 0, source: "cos(t)", time: 20, stop: { at: 0, risesTo: 0.5 } };
  const first = createSimulation(problem);
  first.advanceTo(20);
  expect(first.stopped.time).toBeCloseTo(Math.PI / 6, 9);
  first.advanceTo(3);
  expect([first.time, first.stopped]).toEqual([3, undefined]);
  const both = [first, restoreSimulation(first.checkpoint())];
  for (const one of both) one.advanceTo(20);
  expect(both[1].time).toBe(first.time);
  expect(first.snapshot().stopped.time).toBeCloseTo((13 * Math.PI) / 6, 8);
  for (const one of both) one.dispose();
});

test("solveAsync stops with the same bits, and its progress ends", async () => {
  const problem = { ...ROD, stop: { at: 0.5, fallsTo: 0.5 } };
  const fractions = [];
  const { stopped } = await solveAsync(problem, { onProgress: ({ fraction }) => fractions.push(fraction) });
  expect([stopped, fractions.at(-1)]).toEqual([solve(problem).stopped, 1]);
});

test.each([
  [{ at: 0.5 }, /^stop: give either risesTo or fallsTo/],
  [{ at: 0.5, risesTo: 1, fallsTo: 0 }, /^stop: give either risesTo/],
  [{ risesTo: 1 }, /^stop: give either at/],
  [[{ at: 0.5, of: "max", risesTo: 1 }], /^stop\[0\]: give either at/],
  [{ at: 2, risesTo: 1 }, /^stop\.at: x = 2 is outside/],
  [{ of: "hottest", risesTo: 1 }, /^stop\.of: .*min/],
  [{ at: 0.5, above: 1 }, /^stop\.above: .*risesTo/],
  [{ of: "max", region: "die", risesTo: 1 }, /^stop\.region: there is no solid region/],
  [{ of: "max", field: "T", risesTo: 1 }, /^stop\.field: .*Choose from: u/],
])("%j is refused", (stop, message) => {
  expect(() => solve({ ...ROD, stop })).toThrow(message);
});

test("a steady state is refused a stop", () => {
  expect(() => solve({ ...ROD, time: "steady", stop: { at: 0, risesTo: 1 } })).toThrow(/^stop: a steady state/);
});
