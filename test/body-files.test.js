import { existsSync, readFileSync } from "node:fs";
import { solve, solveAsync } from "blockheat";
import { loadProblem, save, toCsv, toVti } from "blockheat/io";
import { plotSnapshot } from "blockheat/plot";
import { decode } from "fast-png";
import { expect, test } from "vitest";
import { blockheat, scratchFolder } from "./command.js";
import { expectNear, unitBox } from "./support.js";

const file = scratchFolder();
const bracket = {
  domain: unitBox(2),
  regions: [
    { name: "<air>", x: [0.25, 1], y: [0.5, 1], void: true, boundary: { value: 1 } },
    { name: "foot", y: [0, 0.1], diffusivity: 5 },
  ],
  boundary: { "y-": { value: 0 }, "*": "insulated" },
  cells: 25,
  time: "steady",
};

test("CSV and JSON leave the void out", () => {
  const solution = solve(bracket);
  const rows = toCsv(solution)
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(",").map(Number));
  expect(rows.map(([, , u]) => u)).toEqual([...solution.values].filter(Number.isFinite));
  expect(rows.some(([x, y]) => x > 0.25 && y > 0.5)).toBe(false);
  save(file("a.json"), solution);
  const { values, body } = JSON.parse(readFileSync(file("a.json"), "utf8"));
  expect(values.map((value) => value ?? Number.NaN)).toEqual([...solution.values]);
  expect(body.cuts).toEqual(solution.body.cuts);
});

test("a .vti is refused, by the command before any work", () => {
  expect(() => toVti(solve(bracket))).toThrow(/Write .vtr/);
  const { status, stderr } = blockheat("solve", file("a.json", JSON.stringify(bracket)), "--out", file("a.vti"));
  expect([status, existsSync(file("a.vti"))]).toEqual([2, false]);
  expect(stderr).toMatch(/--out: .*Write .vtr/);
});

test("the command prints the named flows", () => {
  const problem = file("b.json", JSON.stringify(bracket));
  const { heatFlow } = JSON.parse(blockheat("solve", problem, "--json").stdout).fields[0];
  expect(heatFlow["<air>"]).toBe(solve(bracket).heatFlow("<air>"));
  expect(blockheat("solve", problem).stdout).toMatch(/^foot .* 0$.*in through <air> +2\.\d+$/ms);
});

test("a map leaves the void empty, and outlines the regions", () => {
  const svg = plotSnapshot(solve(bracket)).svg();
  const { data, width, height, channels } = decode(Buffer.from(svg.match(/base64,([^"]+)/)[1], "base64"));
  const isEmpty = (x, y) =>
    data
      .subarray(channels * (Math.floor((1 - y) * height) * width + Math.floor(x * width)))
      .slice(0, 3)
      .every((level) => level === 255);
  expect([isEmpty(0.26, 0.51), isEmpty(0.24, 0.51), isEmpty(0.26, 0.49)]).toEqual([true, false, false]);
  expect(svg).toContain("#4fb3bf");
});

test("a round body reads and writes r", () => {
  file("start.csv", "r,T\n0,3\n1,1\n");
  const problem = {
    coordinates: "spherical",
    domain: [[0, 1]],
    cells: 8,
    initial: { file: "start.csv" },
    boundary: "insulated",
    time: 0,
  };
  const solution = solve(loadProblem(file("ball.json", JSON.stringify(problem))));
  expectNear(solution.at(0.25), 2.5, 1e-12);
  expect(toCsv(solution)).toMatch(/^r,u\n/);
  expect(plotSnapshot(solution).svg()).toContain(">r<");
});

test.each([
  ["a void", bracket],
  ["layers", { ...bracket, regions: bracket.regions.slice(1), initial: "x", time: 0.1 }],
])("threads give the same bits: %s", async (_, problem) => {
  const [serial, threaded] = [solve(problem), await solveAsync(problem, { threads: 2 })];
  expect(threaded.values).toEqual(serial.values);
  expect([threaded.stats.threads, threaded.heatFlow("foot")]).toEqual([2, serial.heatFlow("foot")]);
});
