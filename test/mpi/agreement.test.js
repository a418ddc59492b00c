import { expect, test } from "vitest";
import { scratchFolder } from "../command.js";
import { CASES } from "./cases.js";
import { environment, gapsBetween, resultOn, solveOn } from "./ranks.js";

const file = scratchFolder();

async function expectAgreement(name, ranks, flags = [], env = undefined) {
  const { within, ...problem } = CASES[name];
  const args = [file("problem.json", JSON.stringify(problem))];
  const [serial, shared] = await Promise.all([
    resultOn(0, [...args, "--threads", 1], file("serial.npy")),
    resultOn(ranks, [...args, ...flags], file("shared.npy"), env),
  ]);
  expect(shared.stats).toMatchObject({ ...serial.stats, threads: flags.length > 0 ? 2 : 1, ranks });
  expect(shared.field.shape).toEqual(serial.field.shape);
  expect(shared.warnings).toEqual(serial.warnings);
  expect(shared.stderr).toBe(serial.stderr);
  for (const [what, gap] of Object.entries(gapsBetween(serial, shared)))
    expect(gap, what).toBeLessThan(within ?? 5e-12);
}

test.each(Object.keys(CASES).map((name, i) => [name, [3, 2, 5][i % 3]]))(
  "%s: %d ranks match the serial run",
  (name, ranks) => expectAgreement(name, ranks),
);

test.each([
  ["RK6 between mixed walls", 1],
  ["exact steps on a ring", 1],
  // Each is the other's neighbour on both sides.
  ["a flow round a ring", 2],
  // A cut lies on the floor of the void.
  ["a steady body with a void", 5],
])("%s: so do %d", (name, ranks) => expectAgreement(name, ranks));

test.each([
  ["RK6 between mixed walls", 5],
  ["exact steps between mixed walls", 3],
  ["layers along the last axis", 2],
  ["a steady box", 1],
])("%s: so do %d over TCP", (name, ranks) => expectAgreement(name, ranks, [], environment("tcp")));

test.each(["RK6 between mixed walls", "exact steps between mixed walls"])("%s: so do ranks of two threads", (name) =>
  expectAgreement(name, 2, ["--threads", 2]),
);

test("a transposition in many batches gives the closed form", async () => {
  const shape = "sin(pi*x)*sin(2pi*y)*cos(pi*z)";
  const problem = {
    domain: Array(3).fill([0, 1]),
    cells: [24, 25, 26],
    initial: shape,
    boundary: { "z-": "insulated", "z+": "insulated", "*": { value: 0 } },
    time: 0.01,
    exact: `exp(-6*pi^2*t)*${shape}`,
    method: { integrator: "exponential" },
  };
  const { error } = await resultOn(3, [file("mode.json", JSON.stringify(problem))], file("mode.npy"));
  expect(error.max).toBeLessThan(1e-7);
});

test("the summary for people is the serial one, once", async () => {
  const args = [file("summary.json", JSON.stringify({ ...CASES["a steady box"], probes: undefined }))];
  const [serial, shared] = [await solveOn(0, args), await solveOn(3, args)];
  expect(serial.stdout).toMatch(/max/);
  expect(shared).toEqual(serial);
});

test.each(["rk6", "exponential", "implicit"])(
  "%s: ranks stop together, at the closed form's time",
  async (integrator) => {
    const problem = {
      domain: Array(2).fill([0, 1]),
      cells: 24,
      initial: "sin(pi*x)*sin(pi*y)",
      boundary: { value: 0 },
      time: 1,
      stop: { of: "max", fallsTo: 0.5 },
      method: { integrator },
    };
    const { stopped, fields } = await resultOn(2, [file("stop.json", JSON.stringify(problem))], file("stop.npy"));
    expect(stopped.time).toBeCloseTo(Math.LN2 / (2 * Math.PI ** 2), 8);
    expect(fields[0].max.at).toEqual([expect.closeTo(0.5, 5), expect.closeTo(0.5, 5)]);
  },
);
