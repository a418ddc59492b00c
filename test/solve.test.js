import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createSimulation, SolveError, solve } from "../src/index.ts";
import {
  distance,
  expectNear,
  expectRefusal,
  noise,
  real,
  SEED,
  slab,
  T3,
  travellingWave,
  unitBox,
} from "./support.js";

describe("known answers", () => {
  test("NAFEMS T3", () => expectNear(solve(T3).at(0.08), 36.60311596, 1e-6));

  test("a quench, where the start and the walls disagree", () => {
    expectNear(solve({ ...slab, cells: 32, initial: 1, time: 0.05 }).at(0.5), 0.7723116068585908, 4e-10);
  });

  test("millikelvins on 297 K, over micrometres", () => {
    const problem = {
      domain: [[0, 1e-5]],
      cells: 32,
      diffusivity: 1e-14,
      initial: "297+1e-3*sin(pi*x/1e-5)",
      boundary: { value: 297 },
      time: 3600,
    };
    expectNear(solve(problem).at(5e-6), 297 + 1e-3 * Math.exp(-0.36 * Math.PI ** 2), 2e-13);
  });

  test("a long decay keeps its relative accuracy", () => {
    expectNear(solve({ ...slab, time: 10 }).at(0.5) / Math.exp(-10 * Math.PI ** 2), 1, 1e-6);
  });

  test("a clock that starts at a Unix time", () => {
    const boundary = { ...T3.boundary, "x+": { value: "100*sin(pi*(t-1.7e9)/40)" } };
    expectNear(solve({ ...T3, boundary, time: { start: 1.7e9, end: 1.7e9 + 32 } }).at(0.08), 36.60311596, 1e-5);
  });

  test("a source is heat per volume, and conductivity may differ by axis", () => {
    const material = { conductivity: [2, 6], density: 4, specificHeat: 0.5 };
    const exact = "x^2+y^2+9t";
    const boundary = { "x-": "insulated", "x+": { flux: 4 }, "y-": { value: exact }, "y+": { flux: 12 } };
    expect(
      solve({ domain: unitBox(2), cells: [5, 6], material, source: 2, initial: exact, exact, boundary, time: 0.1 })
        .error.max,
    ).toBeLessThan(1e-12);
  });

  test("numbers, formulas, functions and arrays agree", () => {
    const problem = { ...travellingWave(1), cells: 12, time: 0.3 };
    const u = (x, t) => Math.exp(Math.cos(x - t));
    const source = (x, t) => u(x, t) * (Math.sin(x - t) + Math.cos(x - t) - Math.sin(x - t) ** 2);
    for (const closure of ["extrapolated", "taylor"]) {
      const expected = solve({ ...problem, method: { closure } });
      for (const initial of [u, expected.axes[0].map((x) => u(x, 0))]) {
        const found = solve({ ...problem, initial, source, exact: u, boundary: { value: u }, method: { closure } });
        expect(distance(found.values, expected.values)).toBeLessThan(expected.error.max / 100);
      }
    }
  });
});

describe("properties", () => {
  const wall = fc.oneof(
    fc.constant("insulated"),
    real(-1, 1).map((value) => ({ value })),
    real(-1, 1).map((flux) => ({ flux: `${flux}*cos(50t)` })),
    fc.record({ convection: fc.record({ coefficient: real(0, 30), ambient: real(-1, 1) }) }),
  );
  const axis = fc.record({
    length: real(0.5, 2),
    cells: fc.integer({ min: 5, max: 8 }),
    diffusivity: real(0.2, 2),
    walls: fc.oneof(fc.tuple(wall, wall), fc.constant(["periodic", "periodic"])),
  });
  const axes = fc.array(axis, { minLength: 1, maxLength: 3 });
  const bumpy = (point) => Math.sin(point.reduce((sum, x, i) => sum + (i + 2) * x * x, 1));
  const problemOf = (list, initial) => ({
    domain: list.map(({ length }) => [0, length]),
    cells: list.map(({ cells }) => cells),
    diffusivity: list.map(({ diffusivity }) => diffusivity),
    boundary: Object.fromEntries(
      list.flatMap(({ walls }, i) => walls.map((one, side) => ["xyz"[i] + "-+"[side], one])),
    ),
    initial: (...args) => initial(args.slice(0, -1)),
    time: 0.01,
  });
  const probe = (list) => list.map(({ length }, i) => length * [0.03, 0.6, 1][i]);

  test("mirroring an axis mirrors the answer", () => {
    const holds = (list, pick) => {
      const i = pick % list.length;
      const mirror = (point) => point.with(i, list[i].length - point[i]);
      const mirrored = problemOf(list.with(i, { ...list[i], walls: list[i].walls.toReversed() }), (point) =>
        bumpy(mirror(point)),
      );
      expectNear(solve(mirrored).at(...mirror(probe(list))), solve(problemOf(list, bumpy)).at(...probe(list)), 1e-11);
    };
    fc.assert(fc.property(axes, fc.nat(2), holds), SEED);
  });

  test("permuting the axes permutes the answer", () => {
    const rotate = (list, by) => [...list.slice(by), ...list.slice(0, by)];
    const holds = (list) => {
      const rotated = problemOf(rotate(list, 1), (point) => bumpy(rotate(point, -1)));
      expectNear(solve(rotated).at(...rotate(probe(list), 1)), solve(problemOf(list, bumpy)).at(...probe(list)), 1e-11);
    };
    fc.assert(fc.property(axes, holds), SEED);
  });

  test("insulated and periodic boxes conserve heat, for any c and rough data", () => {
    const holds = (list, c) => {
      const closed = list.map((one) =>
        one.walls[0] === "periodic"
          ? one
          : { ...one, cells: one.cells * (list.length > 1 ? 1 : 5), walls: ["insulated", "insulated"] },
      );
      const initial = noise(closed.reduce((product, { cells }) => product * 2 * cells, 1));
      const { snapshots } = solve({ ...problemOf(closed), initial, time: { end: 0.02, every: 0.02 }, method: { c } });
      expectNear(snapshots[1].integral(), snapshots[0].integral(), 1e-13);
    };
    fc.assert(fc.property(axes, real(-5, 1), holds), SEED);
  });

  test("a flux delivers exactly its heat", () => {
    const heated = solve({
      ...T3,
      cells: 8,
      initial: 20,
      boundary: { "x-": { flux: 1000 }, "x+": "insulated" },
      time: 3600,
    });
    expectNear(heated.integral(), 2 + (1000 * 3600) / (7200 * 440.5), 1e-12);
  });
});

describe("snapshots", () => {
  test("fall on exactly the times asked for", () => {
    const times = (time) => solve({ ...slab, time }).snapshots.map((snapshot) => snapshot.time);
    expect(times({ end: 0.45, every: 0.1 })).toEqual([0, 0.1, 0.2, 0.3, 0.4, 0.45]);
    expect(times({ end: 0.9, every: 0.3 })).toEqual([0, 0.3, 0.6, 0.9]);
    expect(times({ start: -1, end: "1/2", outputs: [0.25, -0.5, 0.25] })).toEqual([-0.5, 0.25, 0.5]);
    expect(times(0)).toEqual([0]);
  });

  test("hold the right values, and the start is unfiltered", () => {
    const { snapshots } = solve({ ...slab, exact: "exp(-pi^2 t) sin(pi x)", time: { end: 0.2, every: 0.05 } });
    expect(snapshots[0].values).toEqual(snapshots[0].axes[0].map((x) => Math.sin(Math.PI * x)));
    for (const { error } of snapshots) expect(error.max).toBeLessThan(1e-8);
  });

  test("own their arrays", () => {
    const first = solve({ ...slab, method: { filter: "none" } });
    const copy = first.values.slice();
    solve({ ...slab, initial: 7 });
    first.raw.fill(0);
    expect(first.values).toEqual(copy);
    expect(first.values.buffer).toBeInstanceOf(ArrayBuffer);
  });

  test("refuse points outside the domain, and unknown fields", () => {
    const { at, field, values } = solve(slab);
    expectRefusal(() => at(1.001), "at", /x = 1.001 is outside/);
    expectRefusal(() => at(Number.NaN), "at", /outside/);
    expectRefusal(() => at(0.5, 0.5), "at", /1D/);
    expectRefusal(() => field("v"), "field", /Choose from: u/);
    expect(field("u").values).toBe(values);
  });

  test("progress rises to one", () => {
    const seen = [];
    solve({ ...slab, cells: 64, method: { integrator: "rk6" } }, { onProgress: ({ fraction }) => seen.push(fraction) });
    expect(seen.length).toBeGreaterThan(3);
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect(seen.at(-1)).toBe(1);
  });
});

describe("createSimulation", () => {
  test("several run side by side, in legs and past the end", () => {
    const simulations = [1, 2, 3, 4, 5, 6].map((k) => createSimulation({ ...slab, diffusivity: k }));
    for (const time of [0.01, 0.01, 0.07, 0.15]) {
      simulations.forEach((simulation, i) => {
        simulation.advanceTo(time);
        expect(simulation.time).toBe(time);
        expectNear(simulation.snapshot().at(0.5), Math.exp(-(i + 1) * Math.PI ** 2 * time), 1e-8);
      });
    }
    for (const simulation of simulations) simulation.dispose();
  });

  test("refuses to go back, or to work once disposed", () => {
    const simulation = createSimulation(slab);
    simulation.advanceTo(0.05);
    expectRefusal(() => simulation.advanceTo(0.01), "time", /no earlier than 0.05/);
    expectRefusal(() => simulation.advanceTo(Number.NaN), "time", /finite/);
    simulation.dispose();
    simulation.dispose();
    expect(() => simulation.snapshot()).toThrow(SolveError);
  });

  test("goes on after an exception in a user's function", () => {
    let broken = true;
    const value = (_, t) => {
      if (broken && t > 20) throw new RangeError("logger offline");
      return 100 * Math.sin((Math.PI * t) / 40);
    };
    const problem = { ...T3, boundary: { ...T3.boundary, "x+": { value } } };
    expect(() => solve(problem)).toThrow(RangeError);
    const simulation = createSimulation(problem);
    simulation.advanceTo(10);
    expect(() => simulation.advanceTo(32)).toThrow("logger offline");
    broken = false;
    simulation.advanceTo(32);
    expectNear(simulation.snapshot().at(0.08), 36.60311596, 1e-6);
    simulation.dispose();
  });

  test("a user's function may itself solve", () => {
    const outer = solve({ ...slab, cells: 8, initial: (x) => solve(slab).at(x) });
    expectNear(outer.at(0.5), Math.exp(-0.2 * Math.PI ** 2), 1e-6);
  });
});
