import { describe, expect, test } from "vitest";
import { solve } from "../../src/index.ts";
import { FAMILIES, trial } from "../closed-forms.js";
import { expectNear, expectRefusal, slab, unitBox } from "../support.js";

const rod = { domain: [[0, 1]], cells: 32 };
const cooled = (coefficient, ambient = 0) => ({ convection: { coefficient, ambient } });

function quietly(problem) {
  const solution = solve(problem);
  expect(solution.warnings).toEqual([]);
  return solution;
}

test.each(Object.keys(FAMILIES))("%s is right or warns, and is quiet if plainly resolved", (family) => {
  for (let seed = 1; seed <= 12; seed++) {
    const { verdict, problem } = trial(solve, family, seed, false);
    expect(verdict, JSON.stringify(problem)).toMatch(/^(right|warned|refused)$/);
  }
});

test.each(["a quenched slab", "a jump beside a wall", "a spot that spreads"])("%s meets accuracy", (family) => {
  for (let seed = 1; seed <= 4; seed++) {
    const { verdict, problem } = trial(solve, family, seed, true);
    expect(verdict, JSON.stringify(problem)).toBe("right");
  }
});

describe("a steady state", () => {
  const steady = { ...rod, time: "steady", boundary: "insulated" };

  test.each([1, 2])("with a weak hold gives off what it gets, in %dD", (dimensions) => {
    const boundary = { "x+": cooled(1e-5), "*": "insulated" };
    const { at, heatFlow } = quietly({
      ...steady,
      domain: unitBox(dimensions),
      diffusivity: "exp(4x)",
      source: 2,
      boundary,
    });
    expectNear(at(...[1, 0.5].slice(0, dimensions)), 2e5, 0.1);
    expectNear(heatFlow("x+"), -2, 1e-6);
  });

  test.each([
    [0.2, 0],
    [0.4, 1],
  ])("from %d is the stable root %d", (initial, root) => {
    expectNear(quietly({ ...steady, initial, source: "u*(1 - u)*(u - 0.3)" }).at(0.5), root, 1e-8);
  });

  test("of an uptake that saturates is positive, and is where time ends", () => {
    const uptake = {
      ...steady,
      initial: 1,
      source: "-8u/(0.05 + u)",
      boundary: { "x-": "insulated", "x+": { value: 1 } },
    };
    const end = quietly({ ...uptake, time: 50 }).at(0);
    expect(end).toBeGreaterThan(0);
    expectNear(quietly(uptake).at(0), end, 1e-8);
  });

  test("that is unstable says so", () => {
    const { warnings } = solve({ ...steady, source: "1 + 12u", boundary: { value: 0 } });
    expect(warnings).toEqual([expect.stringMatching(/unstable.* 0\.47/)]);
  });

  test.each([1e-10, 1, 1e9])("keeps the total of an exchange at the rate %d", (k) => {
    const fields = {
      a: { initial: "1 + cos(pi x)", source: `${k} (b - a)` },
      b: { initial: 0, source: `${k} (a - b)` },
    };
    expectNear(
      quietly({ ...steady, fields })
        .field("b")
        .at(0.3),
      0.5,
      1e-8,
    );
  });

  test.each([
    [1e6, steady.cells, 2],
    [1e5, 23, 2],
    [3e6, 16, 1.3],
    [1e9, 23, 1.3],
  ])("of a reaction at a rate of %d that uses up one of two fields", (rate, cells, initial) => {
    const source = `-${rate} a b`;
    const { field } = quietly({
      ...steady,
      cells,
      fields: { a: { initial, source }, b: { initial: "1 + cos(pi x)", source } },
    });
    expectNear(field("a").at(0.3), initial - 1, 1e-8);
    expectNear(field("b").at(0.3), 0, 1e-12);
  });

  test("with a flow between insulated walls is the start's mean, weighted by exp(-x)", () => {
    expectNear(quietly({ ...steady, initial: "x", velocity: [1] }).at(0.5), 1 - 1 / Math.expm1(1), 1e-7);
  });

  test("with a flow round a ring keeps the mean", () => {
    const ring = {
      ...steady,
      initial: 1,
      diffusivity: 1e-3,
      velocity: [1],
      source: "cos(2pi x)",
      boundary: "periodic",
    };
    expectNear(quietly(ring).at(0.25), 1 + 1 / (2 * Math.PI) / (1 + (2e-3 * Math.PI) ** 2), 1e-7);
  });

  test("keeps what one field has fed another on the way", () => {
    const fields = { a: { initial: 1, source: "-a", boundary: { value: 0 } }, b: { initial: 0, source: "a" } };
    expectNear(
      quietly({ ...steady, fields })
        .field("b")
        .at(0.3),
      1 - 2 * Math.tanh(0.5),
      1e-7,
    );
  });

  test("of a cure that stops when the heat has gone", () => {
    const fields = {
      T: { initial: "300 + sin(pi x)", boundary: { value: 300 } },
      c: { initial: 1, diffusivity: 0, source: "-15 c*(T - 300)" },
    };
    expectNear(
      quietly({ ...steady, fields })
        .field("c")
        .at(0.5),
      Math.exp(-15 / Math.PI ** 2),
      1e-6,
    );
  });

  test("of a solid cylinder, whose conductivity vanishes on the axis", () => {
    const material = { conductivity: "x", density: "x", specificHeat: 1 };
    expectNear(
      quietly({ ...steady, material, source: "4x", boundary: { "x-": "insulated", "x+": { value: 0 } } }).at(0.5),
      0.75,
      1e-9,
    );
  });

  test("that is level along a long insulated axis", () => {
    const boundary = { x: "insulated", y: { value: 0 } };
    const { at } = quietly({ ...steady, domain: unitBox(2), cells: 160, source: "sin(pi y)", boundary });
    expectNear(at(0.3, 0.5), Math.PI ** -2, 1e-11);
  });
});

describe("a peak keeps its heat", () => {
  const closed = { ...rod, initial: 0, time: 1, boundary: "insulated" };

  test.each([1e-8, 1e-4, 0.01, 0.02, 0.03, 0.05, 0.1])("at a wall, at the width %d", (width) => {
    const peak = `exp(-(x/${width})^2) * 2/sqrt(pi)/${width}`;
    expectNear(solve({ ...closed, source: peak }).integral(), 1, 1e-3);
    expectNear(solve({ ...closed, initial: peak }).integral(), 1, 1e-3);
  });

  test("while it crosses the body in a moment of the run", () => {
    const source = "exp(-((x + 0.5 - 100 (t - 1))/1e-3)^2)/sqrt(pi)/1e-3";
    expectNear(solve({ ...closed, cells: 16, source, time: 100 }).integral(), 0.01, 1e-6);
  });

  test("without swinging by the wall, if it is smooth", () => {
    const { raw, axes } = solve({ ...closed, initial: "exp(-(x/0.05)^2)", time: { end: 1, outputs: [0] } })
      .snapshots[0];
    for (const [i, x] of axes[0].entries()) expectNear(raw[i], Math.exp(-((x / 0.05) ** 2)), 0.02);
  });

  test.each([2, 3])("between the points, in %dD", (dimensions) => {
    const square = ["(x - 0.413)^2", "(y - 0.5)^2", "(z - 0.77)^2"].slice(0, dimensions).join(" + ");
    const source = `exp(-(${square})/1e-8)/(pi*1e-8)^${dimensions / 2}`;
    const { integral, warnings } = solve({ ...closed, domain: unitBox(dimensions), cells: 12, source });
    expectNear(integral(), 1, 1e-6);
    expect(warnings[0]).toMatch(/Its heat is kept/);
  });
});

describe("a warning comes, and its remedy works,", () => {
  test("for a layer at a wall", () => {
    const pulse = { ...rod, initial: "-300 x", time: 1e-6, boundary: { "x-": { flux: 1e4 }, "x+": { value: -300 } } };
    expect(solve(pulse).warnings.join()).toMatch(/layer at x-.*more cells along x/);
    expectNear(quietly({ ...pulse, cells: 4000 }).at(0), 2 * 9700 * Math.sqrt(1e-6 / Math.PI), 1e-4);
  });

  test("for a steep material", () => {
    const tube = {
      domain: [[0.002, 1]],
      diffusivity: "x",
      time: "steady",
      boundary: { "x-": { value: 1 }, "x+": { value: 0 } },
    };
    expect(solve({ ...tube, cells: 32 }).warnings.join()).toMatch(/too steep/);
    expectNear(quietly({ ...tube, cells: 2000 }).at(0.5), Math.log(0.5) / Math.log(0.002), 1e-4);
  });

  test("for a material that loses some of a wall's flux", () => {
    const wall = {
      ...rod,
      diffusivity: "1 + 256 x",
      initial: 0,
      time: 100,
      boundary: { "x-": { flux: 1 }, "x+": "insulated" },
    };
    expect(solve({ ...wall, cells: 256 }).warnings.join()).toMatch(/too steep/);
    expectNear(quietly({ ...wall, cells: 1024 }).integral(), 100, 0.1);
  });

  test("for a wave carried round the shortest ring", () => {
    const ring = { ...rod, diffusivity: 0, velocity: [1], initial: "sin(2pi x)", boundary: "periodic", time: 20 };
    expect(solve({ ...ring, cells: 4 }).warnings.join()).toMatch(/smeared/);
    expectNear(quietly({ ...ring, cells: 16 }).at(0.25), 1, 1e-4);
  });

  test("for a sliver of heat at a held wall", () => {
    const sliver = { ...slab, initial: "x < 0.001", time: 2e-4, cells: 100 };
    expect(solve(sliver).warnings.join()).toMatch(/sharp beside a wall/);
    const dipole = ((1e-6 / 2) * 0.02 * Math.exp(-0.5)) / (2 * Math.sqrt(Math.PI) * 2e-4 ** 1.5);
    expectNear(quietly({ ...sliver, cells: 400 }).at(0.02), dipole, 2e-3 * dipole);
  });
});

describe("a flow", () => {
  const pipe = {
    ...rod,
    velocity: [1],
    initial: "1 + exp(-((x - 0.4)/0.1)^2)",
    boundary: { "x-": { value: 1 }, "x+": "insulated" },
  };

  test.each([1e-2, 3e-3, 1e-3, 1e-6, 0])("washes the start out, at the diffusivity %d", (diffusivity) => {
    expectNear(quietly({ ...pipe, diffusivity, time: 40 }).at(0.5), 1, 1e-8);
  });

  test("with no diffusion carries a shape whole", () => {
    expectNear(quietly({ ...pipe, diffusivity: 0, cells: 64, time: 0.3 }).at(0.7), 2, 1e-4);
  });

  test.each(["auto", "implicit", "rk6"])("that runs only for a moment is not stepped over by %s", (integrator) => {
    const ring = {
      ...rod,
      diffusivity: 0,
      initial: "sin(2pi x)",
      boundary: "periodic",
      time: 100,
      method: { integrator },
    };
    expectNear(quietly({ ...ring, velocity: ["70 < t < 71 ? 0.25 : 0"] }).at(0.5), 1, 1e-6);
  });
});

describe("a field is judged on its own scale", () => {
  const tank = { ...rod, cells: 8, boundary: "insulated" };

  test("beside a huge one", () => {
    const fields = { T: { initial: 1, source: "-T^2" }, n: { initial: 1e30 } };
    expectNear(quietly({ ...tank, fields, time: 9 }).at(0.5), 0.1, 1e-9);
  });

  test("when it has faded and grows back", () => {
    expectNear(quietly({ ...tank, initial: 1, source: "t < 40 ? -u : u", time: 80 }).at(0.5), 1, 1e-5);
  });
});

describe("accuracy", () => {
  const { cells: _, ...free } = slab;
  const decay = Math.exp(-0.1 * Math.PI ** 2);

  test("of heat flow", () => {
    const { heatFlow, stats } = quietly({ ...free, accuracy: { heatFlow: 1e-8 } });
    expectNear(heatFlow("x-"), -Math.PI * decay, stats.estimatedErrors.heatFlow);
    expect(stats.estimatedErrors.heatFlow).toBeLessThan(1e-8);
  });

  test.each([0.005, 0.011, 0.0115, 0.014, 0.03, 0.06])(
    "of the flow into a quench, %d deep, is not met by luck",
    (depth) => {
      const flow = 1 / depth / Math.sqrt(Math.PI);
      const quench = { ...free, initial: 0, boundary: { "x-": { value: 1 }, "x+": "insulated" }, time: depth ** 2 };
      for (const share of [1e-2, 1e-3])
        expectNear(quietly({ ...quench, accuracy: { heatFlow: share * flow } }).heatFlow("x-"), flow, share * flow);
    },
  );

  test("goes past grids so coarse that the run fails", () => {
    const front = { domain: [[0, 200]], source: "u*(1 - u)", initial: "exp(-x^2/25)", boundary: "insulated", time: 20 };
    expectNear(quietly({ ...front, accuracy: 0.01 }).at(40), quietly({ ...front, cells: 400 }).at(40), 0.01);
  });

  test("at a probe, away from singular corners", () => {
    const lid = {
      domain: unitBox(2),
      time: "steady",
      probes: [[0.5, 0.5]],
      boundary: { "y+": { value: 1 }, "*": { value: 0 } },
    };
    expectNear(quietly({ ...lid, accuracy: { probes: 1e-6 } }).at(0.5, 0.5), 0.25, 1e-6);
  });

  test("of each field, in its own units", () => {
    const fields = { big: { initial: "1e6 sin(pi x)" }, small: { initial: "1e-9 sin(3pi x)", diffusivity: 1 / 9 } };
    const { field } = quietly({ ...free, fields, accuracy: { fields: { big: 1, small: 1e-17 } } });
    expectNear(field("big").at(0.5), 1e6 * decay, 1);
    expectNear(field("small").at(0.5), -1e-9 * decay, 1e-17);
  });

  test.each([
    [{}, "accuracy", /is empty/],
    [{ probes: 1 }, "accuracy.probes", /no probes/],
    [{ fields: { v: 1 } }, "accuracy.fields.v", /no such field/],
  ])("%j is refused", (accuracy, path, message) => {
    expectRefusal(() => solve({ ...free, accuracy }), path, message);
  });
});

test.each(["auto", "implicit"])("under %s, a blow-up in a part of the domain is reported as one", (integrator) => {
  const problem = {
    domain: [
      [0, 1],
      [0, 1],
    ],
    cells: [6, 12],
    initial: 10,
    boundary: "insulated",
    time: 0.02,
  };
  expect(() => solve({ ...problem, source: "y > 0.8 ? 100 u^2 : 0", method: { integrator, tolerance: 1e-4 } })).toThrow(
    /blows up/,
  );
});

test("a signal that stops being finite is reported where it acts", () => {
  const problem = { domain: [[0, 1]], cells: 10, initial: 0, boundary: "insulated", time: 0.02 };
  expect(() => solve({ ...problem, source: "x > 0.8 ? sqrt(0.01 - t) : 0" })).toThrow(/is NaN at x = 0\.[89]/);
});
