import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { createSimulation, restoreSimulation } from "../src/index.ts";
import { decodeCheckpoint, encodeCheckpoint } from "../src/run/checkpoint.ts";
import { blockheat, scratchFolder } from "./command.js";
import { distance, expectNear, expectRefusal, noise, slab, T3, travellingWave } from "./support.js";

const file = scratchFolder();
const reacting = {
  ...slab,
  fields: { a: { source: "b*cos(9t)", boundary: { value: "sin(20t)" } }, b: { source: "-a^2", velocity: 1 } },
};

describe.each(["rk6", "exponential", "implicit"])("under %s", (integrator) => {
  test.each([
    ["moving data", { ...travellingWave(2), cells: 8, time: 0.1 }],
    ["a level", { ...slab, initial: noise(32).map((value) => 297 + value / 1000), boundary: { value: 297 } }],
    ["a table", { ...slab, source: { t: [0, 0.03, 0.06, 1], values: [1, 5, -2, 0] } }],
    ["a long axis", { ...slab, cells: 400, domain: [[0, 30]], boundary: { flux: "sin(50t)" } }],
    ["a search for accuracy", { ...slab, cells: undefined, accuracy: 1e-7 }],
    ["reactions", reacting],
  ])("a restored run goes on with the same bits: %s", (_, problem) => {
    const original = createSimulation({ ...problem, method: { integrator } });
    for (const time of [0, 0.04]) {
      original.advanceTo(time);
      const restored = restoreSimulation(original.checkpoint());
      expect([restored.time, restored.stats.steps]).toEqual([time, original.stats.steps]);
      for (const simulation of [original, restored]) simulation.advanceTo(time + 0.04);
      expect(distance(restored.snapshot().raw, original.snapshot().raw)).toBe(0);
      restored.dispose();
    }
    original.dispose();
  });

  test.each([slab, reacting])("the fields alone are enough to go on from", (problem) => {
    const original = createSimulation({ ...problem, method: { integrator } });
    original.advanceTo(0.04);
    const stored = decodeCheckpoint(original.checkpoint());
    const restored = restoreSimulation(
      encodeCheckpoint({ ...stored, state: { ...stored.state, memo: { of: "some other version" } } }),
    );
    for (const simulation of [original, restored]) simulation.advanceTo(0.1);
    expect(distance(restored.snapshot().raw, original.snapshot().raw)).toBeLessThan(1e-10);
  });
});

test("functions are passed again", () => {
  const boundary = { ...T3.boundary, "x+": { value: (_, t) => 100 * Math.sin((Math.PI * t) / 40) } };
  const original = createSimulation({ ...T3, initial: () => 0, boundary });
  original.advanceTo(10);
  expectRefusal(() => restoreSimulation(original.checkpoint()), "boundary.x+.value", /Pass it again/);
  const restored = restoreSimulation(original.checkpoint(), { boundary });
  restored.advanceTo(32);
  expectNear(restored.snapshot().at(0.08), 36.60311596, 1e-6);
});

describe("the stored checkpoint of version 1", () => {
  const bytes = readFileSync("test/fixtures/version-1.checkpoint");

  test("opens, with its table, and gives NAFEMS T3", () => {
    const simulation = restoreSimulation(bytes);
    expect(simulation.time).toBe(16);
    simulation.advanceTo(32);
    expectNear(simulation.snapshot().at(0.08), 36.60311596, 1e-5);
    expect(bytes.readUInt32LE(bytes.length - 4)).toBe(crc32(bytes.subarray(0, -4)));
  });

  test("is refused when damaged anywhere, cut short, or newer", () => {
    for (let at = 12; at < bytes.length; at += 97)
      expectRefusal(() => restoreSimulation(bytes.with(at, bytes[at] ^ 4)), "checkpoint", /damaged/);
    for (const length of [9, 100, bytes.length - 1])
      expectRefusal(() => restoreSimulation(bytes.subarray(0, length)), "checkpoint", /cut short/);
    expectRefusal(() => restoreSimulation(bytes.with(8, 2)), "checkpoint", /version 2.*Upgrade/);
    for (const other of [Buffer.from("{}"), new Uint8Array(0), "text", undefined])
      expectRefusal(() => restoreSimulation(other), "checkpoint", /not a blockheat/);
  });
});

test.each([
  ["plain-rk6", 61, 297.0005850845104],
  ["plain-exponential", 2, 297.0005850845104],
  ["reacting-rk6", 148, 0.5685275823204867],
  ["reacting-exponential", 11, 0.5685275823176317],
])(
  "the first release's %s checkpoint goes on with the steps and the value that it gave there",
  (name, steps, value) => {
    const simulation = restoreSimulation(readFileSync(`test/fixtures/version-1-${name}.checkpoint`));
    simulation.advanceTo(0.1);
    expect(simulation.stats.steps).toBe(steps);
    // Transforms round otherwise than they did, and a reacting run takes hundreds.
    expectNear(simulation.snapshot().at(0.3), value, (name === "reacting-exponential" ? 1e-13 : 1e-15) * value);
    simulation.dispose();
  },
);

test("the command may lengthen a run, but not change it", () => {
  const [problem, saved] = ["examples/nafems-t3.toml", file("t3.checkpoint")];
  blockheat("solve", problem, "--set", "time=20", "--checkpoint", saved);
  expect(blockheat("solve", problem, "--resume", saved).stdout).toMatch(/32 +36\.6031/);
  expect(blockheat("solve", problem, "--resume", saved, "--set", "cells=40")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/cells: differs/),
  });
  expect(blockheat("solve", "--resume", problem)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/not a blockheat checkpoint/),
  });
});
