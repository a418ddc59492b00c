import { existsSync, readdirSync, readFileSync } from "node:fs";
import Ajv from "ajv/dist/2020.js";
import { decode } from "fast-png";
import { describe, expect, test } from "vitest";
import { probe, solve } from "../src/index.ts";
import { loadProblem, parseProblem, readNpy, save, toCsv, toNpy } from "../src/io/index.ts";
import { plotProbes, plotSnapshot } from "../src/plot/index.ts";
import { blockheat, scratchFolder } from "./command.js";
import { manufactured } from "./manufactured.js";
import { expectNear, expectRefusal, slab, unitBox } from "./support.js";

const file = scratchFolder();
const plate = {
  ...slab,
  domain: [
    [0, 1],
    [0, 2],
  ],
  cells: [5, 6],
  initial: "x+y^2",
  boundary: "insulated",
  time: 0.01,
};
const problemFile = (problem) => file("problem.json", JSON.stringify(problem));

describe("a result goes out and comes back in, to the bit", () => {
  const solution = solve(plate);
  test.each(["npy", "csv"])("as %s", (extension) => {
    save(file(`plate.${extension}`), solution);
    const again = solve(loadProblem(problemFile({ ...plate, initial: { file: `plate.${extension}` }, time: 0 })));
    for (const [i, value] of again.values.entries())
      expectNear(value, solution.values[i], extension === "npy" ? 0 : 1e-15);
  });

  test("a wrong shape or a truncated file is refused", () => {
    const bytes = toNpy(solution);
    file("plate.npy", bytes);
    const load = (change) => () => loadProblem(problemFile({ ...plate, initial: { file: "plate.npy" }, ...change }));
    expectRefusal(
      load({ cells: [6, 5] }),
      "initial",
      /plate.npy: its shape is \(10, 12\), but the grid's is \(12, 10\)/,
    );
    expectRefusal(load({ initial: { file: "gone.npy" } }), "initial", /no such file/);
    expectRefusal(load({ initial: { file: "plate.npy", colum: 1 } }), "initial.colum", /column/);
    expectRefusal(() => readNpy(bytes.subarray(0, -8)), "", /truncated.*\(10, 12\) needs 120 values, and it holds 119/);
    expectRefusal(() => readNpy(bytes.subarray(0, 30)), "", /truncated/);
    expectRefusal(() => readNpy(Buffer.from("t,u\n0,1")), "", /not an .npy/);
  });
});

describe("the heat balance closes", () => {
  const FACES = ["x-", "x+", "y-", "y+"];
  test("to rounding, in a steady state with every kind of wall", () => {
    const boundary = {
      "x-": { value: "y" },
      "x+": { convection: { coefficient: 9, ambient: 2 } },
      "y-": { flux: "x < 0.37" },
      "y+": { robin: { a: 1, b: 2, value: 3 } },
    };
    const { heatFlow } = solve({
      domain: [
        [0, 1],
        [0, 2],
      ],
      cells: 12,
      material: { conductivity: [2, 3], density: 5, specificHeat: 7 },
      source: "4x",
      boundary,
      time: "steady",
    });
    expectNear(heatFlow("y-"), 0.37, 1e-12);
    expectNear(
      FACES.reduce((sum, face) => sum + heatFlow(face), 4),
      0,
      1e-9,
    );
    expectRefusal(() => heatFlow("z-"), "heatFlow", /x-, x\+, y-, y\+/);
  });

  test("over time, in a quench", () => {
    const [before, now, after] = solve({
      ...slab,
      domain: unitBox(2),
      diffusivity: 2,
      initial: 1,
      time: { end: 0.01001, outputs: [0.00999, 0.01] },
    }).snapshots;
    expectNear(
      FACES.reduce((sum, face) => sum + now.heatFlow(face), 0) / ((after.integral() - before.integral()) / 2e-5),
      1,
      1e-6,
    );
  });

  test("and each face has its exact flow, in a varying medium and across a periodic seam", () => {
    const walls = ["value", "convection", "periodic", "periodic"];
    const { heatFlow } = solve({
      ...manufactured("exp(x)*(2+sin(2pi y))", { walls, k: "1+x" }),
      cells: 24,
      time: "steady",
    });
    const across = 2 * Math.PI * Math.E;
    for (const [i, exact] of [-2, 4 * Math.E, -across, across].entries()) expectNear(heatFlow(FACES[i]), exact, 2e-6);
  });
});

describe("the command writes", () => {
  test("every format, and series", () => {
    const problem = problemFile({
      ...plate,
      time: { end: 0.01, every: 0.005 },
      probes: [
        [0, 0],
        [1, 2],
      ],
    });
    const outs = ["a.csv", "a.npy", "a.json", "a.vti", "a.png", "a.svg", "b.pvd", "c{n}.npy"].flatMap((name) => [
      "--out",
      file(name),
    ]);
    const { status, stdout } = blockheat(
      "solve",
      problem,
      ...outs,
      "--out-probes",
      file("p.csv"),
      "--out-probes",
      file("p.svg"),
      "--json",
    );
    expect(status).toBe(0);
    const solution = solve(loadProblem(problem));
    expect(readFileSync(file("a.csv"), "utf8")).toBe(toCsv(solution));
    expect(JSON.parse(readFileSync(file("a.json"), "utf8"))).toMatchObject({
      time: 0.01,
      shape: [10, 12],
      values: [...solution.values],
    });
    expect(readNpy(readFileSync(file("c0001.npy"))).values).toEqual(solution.snapshots[1].values);
    expect(readFileSync(file("b.pvd"), "utf8")).toContain('timestep="0.005" part="0" file="b_0001.vti"');
    expect(readFileSync(file("p.csv"), "utf8")).toBe(
      toCsv(
        probe(solution, [
          [0, 0],
          [1, 2],
        ]),
      ),
    );
    expect(readFileSync(file("p.csv"), "utf8")).toMatch(/^t,u@0:0,u@1:2\n0,/);
    expect(JSON.parse(stdout).fields[0].heatFlow["x-"]).toBeCloseTo(0, 12);
    expect(readdirSync(file("")).filter((name) => name.endsWith(".tmp"))).toEqual([]);
  });

  test.each([
    [["--out", file("none/a.csv")], /cannot write.*no such file/],
    [["--out", file("a.xlsx")], /Choose from: .csv/],
    [["--out", file("problem.json")], /overwritten/],
    [["--out-probes", file("q.csv")], /probes: is missing/],
    [["--checkpoint", file("none/c")], /cannot write/],
  ])("nothing, and before a long run, given %j", (flags, message) => {
    const endless = problemFile({ ...slab, cells: 1000, time: 40, method: { integrator: "rk6" } });
    expect(blockheat("solve", endless, ...flags)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  test("what a failed run had reached, and leaves an older result as it was", () => {
    const problem = problemFile({
      ...slab,
      boundary: "insulated",
      initial: 1,
      source: "u^2",
      time: { end: 2, every: 0.4 },
      probes: [0.5],
    });
    const { status, stdout } = blockheat(
      "solve",
      problem,
      "--out",
      file("old.csv", "kept"),
      "--out",
      file("f.pvd"),
      "--out-probes",
      file("f.csv"),
    );
    expect([status, readFileSync(file("old.csv"), "utf8"), existsSync(file("f_0002.vti"))]).toEqual([1, "kept", true]);
    expect(stdout).toMatch(/0\.8 +5\.00000/);
    expect(readFileSync(file("f.pvd"), "utf8").match(/<DataSet/g)).toHaveLength(3);
    expect(readFileSync(file("f.csv"), "utf8").trim().split("\n")).toHaveLength(4);
  });
});

describe("pictures", () => {
  test.each([1, 2, 3])("in %dD have their axes and the time, also of a flat field", (dimensions) => {
    for (const initial of ["x", 7]) {
      const solution = solve({
        ...slab,
        domain: unitBox(dimensions),
        cells: 5,
        initial,
        boundary: "insulated",
        time: { end: 0.25, every: 0.125 },
      });
      for (const svg of [
        plotSnapshot(solution).svg(),
        plotProbes(probe(solution, [Array(dimensions).fill(0.5)])).svg(),
      ]) {
        expect(svg).not.toMatch(/NaN|Infinity|undefined/);
        expect(svg).toMatch(/>[xt]<\/text>/);
      }
      expect(plotSnapshot(solution).svg()).toContain("t = 0.25");
    }
  });

  test("a heat map has y upwards, and x to the right", () => {
    const { width, height, data } = decode(
      plotSnapshot(solve({ ...plate, domain: unitBox(2), initial: "x+3y", time: 0 })).png(),
    );
    const brightness = (across, down) =>
      data
        .subarray(3 * (Math.round(down * height) * width + Math.round(across * width)))
        .slice(0, 3)
        .reduce((a, b) => a + b);
    const corners = [brightness(0.25, 0.8), brightness(0.7, 0.8), brightness(0.25, 0.12), brightness(0.7, 0.12)];
    expect(corners).toEqual(corners.toSorted((a, b) => a - b));
  });
});

test("the JSON Schema takes every example, and catches slips", () => {
  const valid = new Ajv({ strict: false }).compile(JSON.parse(readFileSync("dist/problem.schema.json", "utf8")));
  for (const name of readdirSync("examples").filter((one) => one.endsWith(".toml"))) {
    expect(valid(parseProblem(readFileSync(`examples/${name}`, "utf8"))), name).toBe(true);
  }
  expect(valid({ ...slab, $schema: "problem.schema.json", source: { t: [0, 1], values: [1, 2] } })).toBe(true);
  const slips = [
    { cels: 8 },
    { domain: [0, 1] },
    { boundary: { x: { valeu: 0 } } },
    { source: true },
    { fields: { a: { sorce: 1 } } },
    { parameters: { a: [] } },
    { source: { fle: "a" } },
  ];
  for (const slip of slips) expect(valid({ ...slab, ...slip }), JSON.stringify(slip)).toBe(false);
});
