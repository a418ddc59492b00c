import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Arena } from "../src/engine/arena.ts";
import { SERIAL } from "../src/engine/partition.ts";
import { Equation } from "../src/equation/equation.ts";
import { makeSpaces } from "../src/equation/space.ts";
import { Axis, evenSpacing } from "../src/mesh/axis.ts";
import { interpolate, readingAt } from "../src/mesh/interpolation.ts";
import { radauTableau } from "../src/numerics/radau-tableau.ts";
import { firstPartEnd, Pace, StepSize } from "../src/numerics/step-size.ts";
import { finish } from "../src/numerics/task.ts";
import { dot, extent } from "../src/numerics/vectors.ts";
import { checkProblem } from "../src/problem/check.ts";
import { errorNorms } from "../src/run/norms.ts";
import { recipeFor } from "../src/time/catalogue.ts";
import { Controller } from "../src/time/controller.ts";
import { Warnings } from "../src/warnings.ts";
import { expectNear, real, SEED } from "./support.js";

const RULE = { order: 5, leastGrowth: 0, mostGrowth: 4, mostOnRetry: 0.8 };

describe("the length of a step", () => {
  test("finds the longest that passes, from far on either side", () => {
    fc.assert(
      fc.property(real(-6, 6), (decades) => {
        const size = new StepSize(10 ** decades);
        for (let turn = 0; turn < 14; turn++) {
          const excess = size.length ** RULE.order;
          if (excess <= 1) size.passed(size.length, excess, RULE, false);
          else size.failed(size.length, excess, RULE);
        }
        expectNear(size.length, 0.85, 1e-12);
      }),
      SEED,
    );
  });

  test("is kept past an output, and cut tenfold by a failure with no estimate", () => {
    const size = new StepSize(1);
    size.passed(1e-3, 0.5, RULE, true);
    expect(size.length).toBe(1);
    size.failed(1, Number.NaN, RULE);
    expect(size.length).toBe(0.1);
  });

  test("divides a span evenly, and lands on its end", () => {
    fc.assert(
      fc.property(real(-50, 50), real(0.01, 9), real(0.02, 3), (start, span, longest) => {
        const widths = [];
        for (let time = start; time < start + span; time += widths.at(-1))
          widths.push(firstPartEnd(time, start + span, longest) - time);
        expect(Math.max(...widths)).toBeLessThanOrEqual(longest * (1 + 1e-8));
        expect(Math.max(...widths) / Math.min(...widths)).toBeLessThan(1 + 1e-9);
      }),
      SEED,
    );
  });

  test("a pace foresees the steps that are left", () => {
    const pace = new Pace(0);
    expect([1, 2, 3, 3.5, 4, 4.5].map((time) => pace.stepsLeft(time, 9, 3))).toEqual([
      undefined,
      undefined,
      6,
      undefined,
      undefined,
      9,
    ]);
  });
});

describe("the controller", () => {
  const run = {
    tolerance: 1e-6,
    duration: 1,
    partition: SERIAL,
    extent,
    reachOfData: () => 0,
    reactions: ["none", "none"],
  };
  const fields = (...lists) => lists.map((list) => Float64Array.from(list));
  const passes = (controller, state, trial, errors) => controller.judge(state, { trial, errors }, 0.1, RULE, false);

  test("judges each field by the range that it has had", () => {
    const controller = new Controller(run, fields([300, 302], [0, 1e-3]), 0.1);
    const later = fields([301, 301], [0, 1]);
    expect(
      [
        [1.9e-6, 0],
        [2.1e-6, 0],
        [0, 9e-7],
        [0, 2e-6],
        [Number.NaN, 0],
      ].map((errors) => passes(controller, later, later, errors)),
    ).toEqual([true, false, true, false, false]);
  });

  test("learns a flat field's range from a sound step, and not from one that has run away", () => {
    const flat = fields([0, 0]);
    const controller = new Controller(run, flat, 1e-9);
    expect(passes(controller, flat, fields([1e30, 0]), [1e31])).toBe(false);
    controller.size.length = 1e-9;
    expect([passes(controller, flat, fields([1e20, 0]), [1e20]), controller.scale(0)]).toEqual([false, 0]);
    expect([passes(controller, flat, fields([2, 0]), [1e-6]), controller.scale(0)]).toEqual([true, 2]);
  });
});

test("Radau's nodes are the published ones, and its slopes are exact to its degree and no higher", () => {
  radauTableau(3).nodes.forEach((node, i) => {
    expectNear(node, [(4 - Math.sqrt(6)) / 10, (4 + Math.sqrt(6)) / 10, 1][i], 1e-15);
  });
  const { nodes, slopes } = radauTableau(7);
  const miss = (degree) =>
    Math.max(
      ...slopes.map((row, i) =>
        Math.abs(
          dot(
            row,
            nodes.map((node) => node ** degree),
          ) -
            degree * nodes[i] ** (degree - 1),
        ),
      ),
    );
  expect([1, 4, 7].map((degree) => miss(degree) < 1e-12)).toEqual([true, true, true]);
  expect(miss(8)).toBeGreaterThan(1e-3);
});

describe("an error estimate", () => {
  /** One step from t = 0 on a uniform field, whose solution is known. */
  function oneStep(kind, source, exact, duration) {
    const spaces = makeSpaces(
      checkProblem({
        domain: [[0, 1]],
        cells: 5,
        diffusivity: 0,
        initial: exact(0),
        source,
        time: duration,
        method: { tolerance: 1e-14 },
      }),
    );
    const { form, build } = recipeFor(kind, spaces);
    const arena = Arena.acquire();
    const equation = new Equation(spaces, arena, form);
    finish(equation.fitData(0, duration));
    const { estimate } = finish(
      build(equation).attempt({
        from: 0,
        to: duration,
        duration,
        target: duration,
        renewed: true,
        allowed: [1e-12],
        ranges: [1],
        tolerance: 1e-14,
      }),
    );
    const result = { estimate: estimate.errors[0], error: Math.abs(estimate.trial[0][0] - exact(duration)) };
    arena.release();
    return result;
  }

  test.each([
    ["butcher", 5, 0.05],
    ["collocation", 7, 0.2],
    ["radau", 8, 0.2],
  ])("of %s goes as the power %d of the step, and is above the error", (kind, power, duration) => {
    const [long, short] = [duration, duration / 2].map((length) =>
      oneStep(kind, "u*cos(t/9)", (t) => Math.exp(9 * Math.sin(t / 9)), length),
    );
    expectNear(Math.log2(long.estimate / short.estimate), power, 0.4);
    expect(long.error).toBeLessThan(long.estimate);
  });

  test.each([1e3, 1e6])("of the implicit method is near the error where a rate of %d follows moving data", (rate) => {
    const { estimate, error } = oneStep(
      "radau",
      `${rate}(sin(3t+1)-u+3cos(3t+1)/${rate})`,
      (t) => Math.sin(3 * t + 1),
      1.2,
    );
    expect(error / estimate).toBeGreaterThan(1);
    expect(error / estimate).toBeLessThan(10);
  });
});

test("an axis of two stretches weighs and interpolates by each one's spacing, and is not taken for uniform", () => {
  const axis = new Axis([0, 1, 5], [5, 6], false);
  const kinked = (x) => (x < 1 ? x ** 3 : 1 / 2 + x ** 2 / 2);
  for (const x of [0, 0.99, 1.01, 5])
    expectNear(interpolate(readingAt([axis], [x]), axis.coordinates.map(kinked)), kinked(x), 1e-12);
  expectNear(
    errorNorms(
      [axis],
      axis.coordinates.map((x) => +(x < 1)),
      SERIAL,
    ).l2,
    Math.sqrt(1 / 5),
    1e-15,
  );
  expect(() => axis.uniformSpacing).toThrow(/uniform/);
  expect(evenSpacing(axis.coordinates)).toBeUndefined();
});

test("warnings are given once, and keep their kind through a checkpoint", () => {
  const [first, second] = [new Warnings(), new Warnings()];
  for (const message of ["noisy", "noisy again"]) first.add("noise", "source", message);
  expect(first.records).toEqual([{ kind: "noise", subject: "source", message: "noisy" }]);
  second.restore([...first.save(), ["resolution in u", "it rings"]]);
  expect(second.records).toEqual([...first.records, { kind: "unresolved-field", subject: "u", message: "it rings" }]);
});
