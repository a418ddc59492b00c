// Uses an installed copy of the package as other projects do: through tsc, esbuild and webpack.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import webpack from "webpack";

const ENTRIES = ["", "/reference", "/analysis", "/plot", "/io"].map((path) => `blockheat${path}`);
const EXTENSIONS = { esm: "mjs", cjs: "cjs" };

const PROGRAM = `
import { solve, solveAsync } from "blockheat";
import { parseProblem, readCsv, toCsv } from "blockheat/io";
import { plotSnapshot } from "blockheat/plot";
const plate = parseProblem(\`
  domain = [[0, 1], [0, 1]]
  cells = 64
  initial = "sin(pi*x)*sin(pi*y)"
  source = "-u^2"
  boundary = { value = 0 }
  time = 1e-4
  method = { integrator = "rk6" }
\`);
const here = solve(plate);
solveAsync(plate, { threads: 2 }).then((there) => {
  const figure = plotSnapshot(there);
  console.log(JSON.stringify({
    threads: there.stats.threads,
    same: toCsv(there) === toCsv(here),
    results: [there.at(0.5, 0.5), figure.svg().length, figure.png().length, readCsv("t,u\\n0,1\\n1,2\\n")],
  }));
});
`;

const node = (cwd, ...args) =>
  execFileSync(process.execPath, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", 2], timeout: 120_000 });

/** With no types but the language's own, and then with the DOM's, under which a signal must be accepted. */
export function checkTypes(project) {
  const imports = ENTRIES.map((entry, i) => `export * as entry${i} from "${entry}";`).join("\n");
  const signal = 'export const options: import("blockheat").AsyncOptions = { signal: AbortSignal.abort() };';
  for (const [lib, source] of [
    [["ES2023"], imports],
    [["ES2023", "DOM"], signal],
  ]) {
    const compilerOptions = { strict: true, skipLibCheck: false, noEmit: true, module: "NodeNext", types: [], lib };
    writeFileSync(join(project, "types.ts"), source);
    writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["types.ts"] }));
    execFileSync(process.execPath, [resolve("node_modules/typescript/bin/tsc"), "-p", project], { stdio: "inherit" });
  }
}

export async function checkBundles(project) {
  const entry = join(project, "program.js");
  writeFileSync(entry, PROGRAM);
  const expected = JSON.parse(node(project, entry));
  assert.deepEqual([expected.threads, expected.same], [2, true]);

  const folder = join(project, "bundles");
  mkdirSync(folder);
  writeFileSync(
    join(folder, "worker.js"),
    `import { writeFileSync } from "node:fs"; writeFileSync("ran", ""); setInterval(() => {}, 1000);`,
  );
  const check = (name, threads) => {
    assert.deepEqual(JSON.parse(node(folder, name)), { ...expected, threads }, name);
    assert.ok(!existsSync(join(folder, "ran")), `${name} ran the user's own worker.js`);
  };

  for (const [format, extension] of Object.entries(EXTENSIONS)) {
    for (const minify of [false, true]) {
      const outfile = join(folder, `esbuild-${minify}.${extension}`);
      await build({ entryPoints: [entry], outfile, bundle: true, platform: "node", format, minify });
      check(outfile, 1);
    }
    const filename = `webpack.${extension}`;
    const module = format === "esm";
    const stats = await promisify(webpack)({
      mode: "production",
      target: "node20",
      context: project,
      entry,
      experiments: { outputModule: module },
      output: { path: folder, filename, chunkFilename: `[id].${extension}`, module },
    });
    assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString());
    // Webpack writes in the place of the installed package, whose worker serves for as long as it is there.
    check(filename, 2);
  }
}
