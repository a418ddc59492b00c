import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import { probe, solve } from "../src/index.ts";
import { expectNear, slab } from "./support.js";

const decay = (time) => Math.exp(-(Math.PI ** 2) * time);
const series = (more) => solve({ ...slab, time: { end: 0.1, every: 0.001 }, ...more }).snapshots;
const shown = (snapshot) => Object.entries(snapshot).map(([key, value]) => [key, typeof value]);

describe("a late snapshot of a long series", () => {
  test("answers as the closed form does, with or without its arrays", () => {
    const snapshots = series();
    for (const [i, snapshot] of snapshots.entries()) {
      if (i % 2) expectNear(snapshot.values[7], decay(snapshot.time) * Math.sin(Math.PI * snapshot.axes[0][7]), 1e-7);
      const { at, integral, heatFlow, energy, melted, field, time } = snapshot;
      expectNear(time, i / 1000, 1e-15);
      expectNear(at(0.5), decay(time), 1e-7);
      expectNear(integral(), (2 / Math.PI) * decay(time), 1e-7);
      expectNear(heatFlow("x-"), -Math.PI * decay(time), 1e-4);
      expect([energy(), melted(), field("u") === snapshot]).toEqual([integral(), 0, true]);
    }
  });

  test("looks like an early one, however it is first looked at", () => {
    const [first, ...later] = series().toSpliced(1, 40);
    expect(shown(later[0])).toEqual(shown(first));
    expect(shown({ ...later[1] })).toEqual(shown(first));
    expect(Object.keys(JSON.parse(JSON.stringify(later[2])))).toEqual(Object.keys(JSON.parse(JSON.stringify(first))));
    expect("values" in later[3]).toBe(true);
    expect(inspect(later[4])).toMatch(/time: 0.045.*values: Float64Array\(32\)/s);
    expect(Object.freeze(later[5]).shape).toEqual([32]);
    expect(new Proxy(later[6], {}).values).toHaveLength(32);
    later[7].values = "mine";
    expect([later[7].values, later[7].raw.length]).toEqual(["mine", 32]);
  });

  test("owns its arrays, each in a buffer of its own", () => {
    const snapshots = series();
    const { values, raw, axes } = snapshots[50];
    for (const array of [values, raw, axes[0]]) {
      expect(array.buffer.byteLength).toBe(array.byteLength);
      array.fill(7);
    }
    expect(snapshots[50].values).toBe(values);
    series({ initial: 5 });
    for (const i of [49, 51]) expectNear(snapshots[i].at(0.5), decay(i / 1000), 1e-7);
    expect(snapshots[51].axes[0][0]).toBe(1 / 64);
  });

  test("leads to the other fields", () => {
    const snapshots = series({
      initial: undefined,
      fields: { a: { initial: "sin(pi x)" }, b: { initial: "2 sin(pi x)" } },
    });
    const [, { values, times }] = probe({ snapshots }, [0.5]);
    for (const [i, value] of values.entries()) expectNear(value, 2 * decay(times[i]), 1e-7);
    expect(snapshots[70].field("b").field("a")).toBe(snapshots[70]);
  });
});
