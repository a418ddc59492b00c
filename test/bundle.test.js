import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import * as built from "blockheat";
import { build } from "esbuild";
import { expect, test } from "vitest";
import * as source from "../src/index.ts";
import { unitBox } from "./support.js";

/** Every shipped file that a page fetches for these entries. Fails on any import that a browser cannot follow. */
async function filesOf(...entries) {
  const { metafile } = await build({
    entryPoints: entries.map((name) => `dist/${name}.js`),
    bundle: true,
    format: "esm",
    platform: "browser",
    outdir: "dist",
    write: false,
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

test("the core and its worker are at most 200 kB gzipped, file by file", async () => {
  const sizes = (await filesOf("index", "worker")).map((file) => gzipSync(readFileSync(file)).length);
  expect(sizes.reduce((a, b) => a + b)).toBeLessThanOrEqual(200_000);
});

test.each(["index", "worker", "io", "plot"])("%s imports only its own files", async (name) => {
  expect((await filesOf(name)).filter((file) => !file.startsWith("dist/"))).toEqual([]);
});

test.each([
  [
    "blockheat",
    "ProblemError SolveError applyFilter convergence createSimulation heatFlowHistory laplacian probe restoreSimulation solve solveAsync",
  ],
  ["blockheat/io", "loadProblem parseProblem readCsv readNpy save toCsv toNpy toVti toVtr"],
  ["blockheat/plot", "Figure plotConvergence plotLines plotMap plotProbes plotSnapshot"],
])("%s exports what is promised, and no more", async (name, exports) => {
  expect(Object.keys(await import(name)).sort()).toEqual(exports.split(" "));
});

test.each([
  ["rk6", {}],
  ["exponential", {}],
  ["rk6", { source: "-u^2" }],
  ["exponential", { source: "-u^2" }],
  ["implicit", { source: "-u^2", diffusivity: "1 + u^2" }],
  ["exponential", { stop: { of: "max", risesTo: 2 } }],
  ["rk6", { stop: { at: [0.9, 0.5], fallsTo: 0.89999 } }],
  ["auto", { source: "-1e4*u^3" }],
  ["implicit", { body: "hypot(x - 0.5, y - 0.5) < 0.45", diffusivity: "1 + u^2" }],
])("no shortened name gets into a checkpoint: %s, with %j", (integrator, change) => {
  const problem = {
    domain: unitBox(2),
    cells: 8,
    initial: "x",
    boundary: { value: "x*cos(9t)" },
    time: 0.02,
    ...change,
  };
  const [fromSource, fromBuild] = [source, built].map(({ createSimulation }) => {
    const simulation = createSimulation({ ...problem, method: { integrator, tolerance: 1e-6 } });
    simulation.advanceTo(0.01);
    const checkpoint = simulation.checkpoint();
    simulation.dispose();
    return Buffer.from(checkpoint).toString("latin1");
  });
  expect(fromBuild).toBe(fromSource);
});
