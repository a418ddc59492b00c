// Checks the package as users get it: packed, and from a git URL, each installed outside the checkout.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { checkBundles, checkTypes } from "./consumers.mjs";

const scratch = mkdtempSync(join(tmpdir(), "blockheat-package-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: "utf8", stdio: ["ignore", "pipe", 2] });

const PROGRAM = `
import { solve } from "blockheat";
const wall = solve({
  domain: [[0, 0.1]], cells: 32, initial: 0, time: 32,
  material: { conductivity: 35, density: 7200, specificHeat: 440.5 },
  boundary: { "x-": { value: 0 }, "x+": { value: "100*sin(pi*t/40)" } },
});
console.log(wall.at(0.08).toFixed(4));
`;

assert.doesNotMatch(readFileSync("package-lock.json", "utf8"), /"resolved":/, "the lock file names a registry");

const tarball = join(scratch, run(".", "npm", "pack", "--silent", "--pack-destination", scratch).trim());
console.log(run(".", "npx", "publint", "run", tarball, "--strict"));
console.log(run(".", "npx", "attw", tarball, "--profile", "esm-only", "--format", "ascii"));

for (const [name, source] of Object.entries({ packed: tarball, git: `git+${pathToFileURL(".")}` })) {
  const project = join(scratch, name);
  mkdirSync(project);
  writeFileSync(join(project, "package.json"), '{ "type": "module" }');
  writeFileSync(join(project, "t3.js"), PROGRAM);
  run(project, "npm", "install", "--prefer-offline", source);
  assert.equal(run(project, process.execPath, "t3.js"), "36.6031\n");
  assert.match(
    run(project, "npx", "--no", "blockheat", "solve", "node_modules/blockheat/examples/nafems-t3.toml"),
    /36\.6031/,
  );
  console.log(`${name}: the import and the command both solve NAFEMS T3`);
}

checkTypes(join(scratch, "packed"));
await checkBundles(join(scratch, "packed"));
console.log("packed: strict tsc, esbuild and webpack all take it");
