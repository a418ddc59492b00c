import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";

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
    "ProblemError SolveError applyFilter convergence createSimulation laplacian probe restoreSimulation solve solveAsync",
  ],
  ["blockheat/io", "loadProblem parseProblem readCsv readNpy save toCsv toNpy toVti toVtr"],
  ["blockheat/plot", "Figure plotConvergence plotLines plotMap plotProbes plotSnapshot"],
])("%s exports what is promised, and no more", async (name, exports) => {
  expect(Object.keys(await import(name)).sort()).toEqual(exports.split(" "));
});
