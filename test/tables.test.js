import { describe, expect, test } from "vitest";
import { createSimulation, solve } from "../src/index.ts";
import { distance, expectNear, expectRefusal, noise, slab, unitBox } from "./support.js";

const pot = { domain: [[0, 1]], cells: 6, initial: 0, boundary: "insulated" };

describe("tables", () => {
  test.each(["rk6", "exponential"])("steps land on the kinks, under %s", (integrator) => {
    const t = Array.from(noise(200), (jitter, i) => (i && i + 0.4 * jitter) / 100);
    const values = noise(200, 5);
    const area = t.slice(1).reduce((sum, time, i) => sum + ((time - t[i]) * (values[i] + values[i + 1])) / 2, 0);
    for (const more of [{}, { fields: { u: {}, v: { source: "u" } } }]) {
      const { integral, stats } = solve({
        ...pot,
        ...more,
        source: { t, values },
        time: t.at(-1),
        method: { integrator },
      });
      expectNear(integral(), area, 1e-13);
      if (integrator === "exponential" && !more.fields) expect(stats.steps).toBe(199);
    }
  });

  test("the axis listed first runs fastest, and a cubic table is exact for cubics", () => {
    const [x, y, t] = [
      [0, 0.1, 0.5, 0.7, 1],
      [0, 0.3, 0.4, 1],
      [0, 0.2, 0.5, 1],
    ];
    const f = (a, b, c) => a ** 3 - a * b * b * c + c ** 3;
    const box = { ...pot, domain: unitBox(2), time: 1 };
    const expected = solve({ ...box, source: "x^3 - x y^2 t + t^3" }).values;
    const byX = t.flatMap((c) => y.flatMap((b) => x.map((a) => f(a, b, c))));
    const byT = x.flatMap((a) => y.flatMap((b) => t.map((c) => f(a, b, c))));
    for (const source of [
      { x, y, t, values: byX },
      { t, y, x, values: byT },
    ]) {
      expect(distance(solve({ ...box, source: { ...source, interpolation: "cubic" } }).values, expected)).toBeLessThan(
        1e-12,
      );
    }
  });

  test("serve for a start and along a wall", () => {
    const ramp = { y: [0, 1], values: [1, 3] };
    expect(
      solve({ ...pot, domain: unitBox(2), initial: ramp, boundary: { value: ramp }, exact: "1+2y", time: 0.1 }).error
        .max,
    ).toBeLessThan(1e-12);
  });

  test("a year of hourly wall data takes one step an hour", () => {
    const t = Array.from({ length: 8761 }, (_, hour) => 3600 * hour);
    const exact = "10 + 8 exp(-k x) sin(w t - k x)";
    const value = {
      t,
      values: t.map((time) => 10 + 8 * Math.sin((2 * Math.PI * time) / 86_400)),
      interpolation: "cubic",
    };
    const soil = {
      domain: [[0, 1]],
      cells: 32,
      diffusivity: 5e-7,
      parameters: { w: "2pi/86400", k: "sqrt(w/1e-6)" },
      initial: exact,
      exact,
    };
    const { stats, error } = solve({ ...soil, boundary: { "x-": { value }, "x+": { value: exact } }, time: t.at(-1) });
    expect([stats.steps, error.max < 2e-3]).toEqual([8760, true]);
  });

  test.each([
    [{ source: { t: [0, 0.05], values: [1, 2] } }, "source", /range is t = 0 to 0.05, but the run needs t = 0 to 0.1/],
    [{ boundary: { value: { t: [0.01, 1], values: [1, 2] } } }, "boundary.value", /Extend the table/],
    [{ initial: { x: [0, 0.7], values: [1, 2] } }, "initial", /x = 0 to 0.7/],
    [{ source: { t: [0, 1, 1], values: [1, 2, 3] } }, "source.t[2]", /increasing/],
    [{ source: { t: [0, 1], values: [1] } }, "source.values", /1 values/],
    [{ source: { t: [0, 1], values: [1, null] } }, "source.values[1]", /finite/],
    [{ source: { t: [0, 1], values: [1, 2], interpolation: "cubic" } }, "source.t", /needs 4/],
    [{ source: { time: [0, 1], values: [1, 2] } }, "source.time", /unknown key/],
    [{ source: { y: [0, 1], values: [1, 2] } }, "source.y", /1D/],
    [{ source: { file: "a.csv" } }, "source", /loadProblem/],
    [{ source: { t: [0, 1], values: [1, 2] }, time: "steady" }, "source", /steady/],
  ])("refusal %#", (change, path, message) => expectRefusal(() => solve({ ...slab, ...change }), path, message));

  test("a simulation will not go beyond one", () => {
    const simulation = createSimulation({ ...slab, source: { t: [0, 1], values: [1, 2] } });
    expectRefusal(() => simulation.advanceTo(2), "source", /range/);
    expect(simulation.time).toBe(0);
  });
});
