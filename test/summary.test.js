import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { heatFlowHistory, solve } from "../src/index.ts";
import { toCsv } from "../src/io/index.ts";
import { blockheat, scratchFolder } from "./command.js";
import { slab, unitBox } from "./support.js";

const file = scratchFolder();
const solved = (problem, ...flags) =>
  blockheat("solve", file("problem.json", JSON.stringify(problem)), ...flags).stdout;
const balanceOf = (problem, field = 0) => JSON.parse(solved(problem, "--json")).fields[field].balance;
const near = (value, digits = 7) => expect.closeTo(value, digits);

describe("the heat balance", () => {
  // u = t + x²: 2k comes in at x = 1, ρc = 6 is stored, and the source makes up the rest.
  const warming = {
    domain: [[0, 1]],
    cells: 8,
    time: 2,
    initial: "x^2",
    source: 2,
    material: { conductivity: 2, density: 3, specificHeat: 2 },
    boundary: { "x-": "insulated", "x+": { value: "t + 1" } },
  };
  const expected = {
    through: { "x-": near(0), "x+": near(4) },
    sources: near(2),
    carried: 0,
    stored: near(6),
    leftOver: near(0),
  };

  test.each([
    ["exact steps", { method: { integrator: "exponential" } }],
    ["RK6", { method: { integrator: "rk6" } }],
    ["implicit steps", { method: { integrator: "implicit" } }],
    ["layers", { layers: [{ thickness: 0.3 }, { thickness: 0.7 }], cells: 12 }],
    ["a reaction", { source: "2 + u - t - x^2" }],
    ["a wall that is not linear", { boundary: { "x-": "insulated", "x+": { flux: "4 - (u - t - 1)^3" } } }],
    ["a search for accuracy", { cells: undefined, accuracy: 1e-8 }],
  ])("has each term of a closed form, with %s", (_, change) => {
    expect(balanceOf({ ...warming, ...change })).toEqual(expected);
  });

  test("counts a moving source under exact steps", () => {
    const torch = {
      domain: unitBox(2),
      cells: 24,
      initial: 0,
      boundary: "insulated",
      time: 1,
      source: "t exp(-((x - 0.4 - 0.1t)^2 + (y - 0.5)^2)/0.01)",
    };
    expect(balanceOf(torch)).toMatchObject({
      sources: near(Math.PI / 100),
      stored: near(Math.PI / 100),
      leftOver: near(0, 12),
    });
  });

  test.each([
    ["a value", { value: "t < 1 ? 5 : 0" }, { value: 5 }],
    [
      "an ambient",
      { convection: { coefficient: 5, ambient: "t < 1 ? 1 : 0" } },
      { convection: { coefficient: 5, ambient: 1 } },
    ],
    [
      "a coefficient",
      { convection: { coefficient: "t < 1 ? 5 : 50", ambient: 1 } },
      { convection: { coefficient: 5, ambient: 1 } },
    ],
  ])("is that of just before a jump in %s at the very end, and so is the maximum", (_, jumping, steady) => {
    const [got, wanted] = [jumping, steady].map((wall) => {
      const rod = { domain: [[0, 1]], cells: 12, initial: 0, time: 1, boundary: { "x-": wall, "x+": "insulated" } };
      const [{ balance, max }] = JSON.parse(solved(rod, "--json")).fields;
      return [balance.through["x-"], balance.stored, max.value];
    });
    expect(got).toEqual(wanted.map((value) => near(value, 6)));
  });

  test("counts what a flow carries", () => {
    const duct = { domain: [[0, 1]], cells: 16, time: "steady", velocity: 2, source: 6, boundary: { value: "3x" } };
    expect(balanceOf(duct)).toEqual({
      through: { "x-": near(-3), "x+": near(3) },
      sources: near(6),
      carried: near(-6),
      stored: 0,
      leftOver: near(0),
    });
  });

  test("counts each void once, named or not", () => {
    const regions = [
      { x: [0.2, 0.4], y: [0.2, 0.4], void: true, boundary: { flux: 5 } },
      { name: "duct", x: [0.6, 0.8], y: [0.6, 0.8], void: true },
      { x: [0.2, 0.4], y: [0.6, 0.8], void: true },
    ];
    const plate = {
      domain: unitBox(2),
      cells: 25,
      time: "steady",
      regions,
      boundary: { surface: { flux: 1 }, "x-": { value: 0 }, "*": "insulated" },
    };
    expect(balanceOf(plate)).toMatchObject({
      through: { "regions[0]": near(4), surface: near(1.6), "x-": near(-5.6, 5) },
      leftOver: near(0, 5),
    });
  });

  test("closes on a curved body", () => {
    const regions = [{ where: "hypot(x, y) < 0.4", void: true, boundary: { flux: "-0.8" } }];
    const ring = {
      domain: [
        [-1.1, 1.1],
        [-1.1, 1.1],
      ],
      body: "hypot(x, y) < 1",
      regions,
      cells: 24,
      time: 0.01,
      initial: "x^2 + y^2",
      source: 1,
      boundary: { flux: 2 },
    };
    const area = 0.84 * Math.PI;
    expect(balanceOf(ring)).toMatchObject({ sources: near(area, 4), stored: near(5 * area, 4), leftOver: near(0, 4) });
  });
});

test("the summary leaves out rounding and periodic faces, and --json keeps them", () => {
  const problem = {
    domain: unitBox(2),
    cells: 12,
    initial: "sin(2pi x + 1) cos(pi y)",
    boundary: { x: "periodic", y: "insulated" },
    time: 0.01,
    probes: [[0.3, 0.5]],
  };
  const text = solved(problem);
  expect(text).not.toMatch(/e-\d\d|x[-+]/);
  expect(text).toMatch(/^heat balance: nothing comes in/m);
  expect(text).toMatch(/^mean +0\.0+$/m);
  expect(Math.abs(JSON.parse(solved(problem, "--json")).fields[0].heatFlow["x-"])).toBeLessThan(1e-12);
});

test("it says when a run stopped and why, in hours too, and every file is of that time", () => {
  const day = {
    ...slab,
    diffusivity: "log(2)/pi^2/9000",
    cells: 24,
    time: { end: 86_400, every: 3600 },
    timeUnit: "s",
    stop: { of: "max", fallsTo: 0.5 },
  };
  const text = solved(
    day,
    "--out",
    file("last.json"),
    "--out",
    file("series.pvd"),
    "--checkpoint",
    file("stopped.checkpoint"),
  );
  expect(text).toMatch(/^time +9000 s \(2\.5 h\)\nstopped +when the max of u fell to 0\.5$/m);
  expect(text).toMatch(/^max +0\.500000 at x = 0\.5$/m);
  expect(JSON.parse(readFileSync(file("last.json"), "utf8")).time).toBeCloseTo(9000, 3);
  const times = [...readFileSync(file("series.pvd"), "utf8").matchAll(/timestep="(.*?)"/g)].map(([, time]) =>
    Number(time),
  );
  expect(times).toEqual([0, 3600, 7200, near(9000, 3)]);
  expect(blockheat("solve", "--resume", file("stopped.checkpoint")).stdout).toBe(text);
});

test("heat flows have histories, like probes", () => {
  const boundary = { "x-": { value: 0 }, "x+": [{ name: 'cold, "wet"', value: 0 }] };
  const problem = { ...slab, cells: 24, boundary, time: { end: 0.2, outputs: [0.1] } };
  const histories = heatFlowHistory(solve(problem));
  const values = [0.1, 0.2].map((time) => near(-Math.PI * Math.exp(-time * Math.PI ** 2), 6));
  expect(histories).toEqual(
    ["x-", "x+", 'cold, "wet"'].map((through) => ({ through, field: "u", times: [0.1, 0.2], values })),
  );
  expect(() => heatFlowHistory(solve(problem), ["y-"])).toThrow(/no face, patch or region "y-"/);
  solved(problem, "--out-flows", file("flows.csv"), "--out-flows", file("flows.svg"));
  expect(readFileSync(file("flows.csv"), "utf8")).toBe(toCsv(histories));
  expect(toCsv(histories).split("\n")[0]).toBe('t,u heat in x-,u heat in x+,"u heat in cold, ""wet"""');
  expect(readFileSync(file("flows.svg"), "utf8")).toContain("x-");
});

test("a long table of probes is cut on a terminal, and whole in a pipe", () => {
  const problem = { ...slab, time: { end: 0.1, every: 0.001 }, probes: [0.5] };
  const rowsIn = (text) => text.match(/^ *[\d.]+ +[\d.]+$/gm).length;
  expect(rowsIn(solved(problem))).toBe(101);
  const asTerminal = [
    "--import",
    "data:text/javascript,process.stdout.isTTY=true",
    "dist/cli.js",
    "solve",
    file("problem.json"),
  ];
  const { stdout } = spawnSync(process.execPath, asTerminal, { encoding: "utf8" });
  expect(rowsIn(stdout)).toBe(16);
  expect(stdout).toMatch(/^ *0\.1 +0\.372708\n85 rows are left out.*--out-probes/m);
});

describe("init", () => {
  const inFolder = (...args) =>
    spawnSync(process.execPath, [resolve("dist/cli.js"), ...args], { cwd: file("new"), encoding: "utf8" });

  test("lists every example with what it is", () => {
    const { stdout } = blockheat("init");
    for (const name of readdirSync("examples").filter((own) => own.endsWith(".toml")))
      expect(stdout).toMatch(new RegExp(`^${name.slice(0, -5)}  +[A-Z].{10,}[.?]$`, "m"));
  });

  test("copies one with its data, and replaces nothing", () => {
    mkdirSync(file("new"));
    const [, next] = /Next: blockheat (.*)/.exec(inFolder("init", "weather-wall").stdout);
    expect([inFolder(...next.split(" ")).status, existsSync(file("new/result.png"))]).toEqual([0, true]);
    file("new/weather-wall.toml", "mine");
    expect(inFolder("init", "weather-wall")).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/exists already.*mine\.toml/),
    });
    expect(readFileSync(file("new/weather-wall.toml"), "utf8")).toBe("mine");
    expect(inFolder("init", "weather-wall", "mine.toml").stdout).toMatch(/^Wrote mine\.toml\. /);
    file("new/weather-synthetic.csv", "mine");
    expect([inFolder("init", "building-wall").status, existsSync(file("new/building-wall.toml"))]).toEqual([2, false]);
    expect(inFolder("init", "../chip").stderr).toMatch(/no example "..\/chip".*Choose from/);
  });
});
