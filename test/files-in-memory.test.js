import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { solve } from "../src/index.ts";
import { loadProblem, parseProblem, toNpy } from "../src/io/index.ts";

const folder = mkdtempSync(join(tmpdir(), "blockheat-memory-"));
afterAll(() => rmSync(folder, { recursive: true }));

const ROD = { domain: [[0, 1]], cells: 8, initial: 1, boundary: "insulated", time: 1 };
const onWall = (options) => ({ boundary: { value: { file: "data", ...options } } });
const parse = (change, readFile) => parseProblem(JSON.stringify({ ...ROD, ...change }), { readFile });

test.each([
  ["options", onWall({ column: "b", timeScale: 60, valueOffset: 2, missing: 7 }), "t (min),a,b\n0,1,2\n1,1,7\n2,1,4\n"],
  ["a table over u", { diffusivity: { file: "data" } }, "T,k\n0,1\n2,3\n"],
  ["a table over r", { coordinates: "spherical", initial: { file: "data" } }, "0,5\n1,6\n"],
  ["UTF-16", onWall(), Buffer.from("\ufefft;air (°C)\n0;1,5\n1;2,5\n", "utf16le")],
  ["an array", { initial: { file: "data" } }, toNpy(solve({ ...ROD, initial: "x" }))],
])("a file in memory reads as it does on disk: %s", (_, change, contents) => {
  writeFileSync(join(folder, "data"), contents);
  writeFileSync(join(folder, "problem.json"), JSON.stringify({ ...ROD, ...change }));
  const problem = parse(change, (name) => ({ data: contents })[name]);
  expect(problem).toEqual(loadProblem(join(folder, "problem.json")));
  expect(solve(problem).time).toBe(1);
});

test("onRead is told what was read", () => {
  const lines = [];
  parseProblem(readFileSync("examples/weather-wall.toml", "utf8"), {
    readFile: (name) => readFileSync(join("examples", name)),
    onRead: (line) => lines.push(line),
  });
  expect(lines).toEqual([expect.stringMatching(/^boundary.x-.convection.ambient: weather-synthetic.csv, .*337 rows/)]);
});

test.each([
  [() => undefined, "boundary.value: cannot read data: there is no such file."],
  [async () => "0,1", "boundary.value: cannot read data: readFile must return a string or a Uint8Array"],
  [() => "t,u\n0,1\n1,oops\n2,3\n", "boundary.value: data, line 3"],
  ["examples", "readFile: expected a function"],
])("what cannot be read is refused by name: %#", (readFile, message) => {
  expect(() => parse(onWall(), readFile)).toThrow(message);
});

test("without readFile, a reference is left as it is", () => {
  expect(parse(onWall()).boundary).toEqual({ value: { file: "data" } });
});
