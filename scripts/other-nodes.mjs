// Runs tests under later releases of Node, from the npm package `node`. With --all, all the tests that need only Node.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";

const VERSIONS = ["22.23.3", "24.21.0"];
/** What leans on Node or V8: workers, limits on memory, signals, files, messages and stored checkpoints. */
const PART = [
  "threads",
  "studies/thread-bits",
  "clusters",
  "checkpoint",
  "studies/resuming",
  "cli",
  "command-mishaps",
  "files",
  "refusals",
  "solve",
];

const { all } = parseArgs({ options: { all: { type: "boolean" } } }).values;
const succeed = (cwd, program, ...args) => execFileSync(program, args, { cwd, stdio: ["ignore", "pipe", 2] });

/** Each has a folder of its own, as in our node_modules it would become the `node` of every npm script. */
function fetchNode(version) {
  const folder = resolve(".nodes", version);
  const installed = join(folder, "node_modules/node");
  const program = join(installed, "bin/node");
  if (!existsSync(program)) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), "{}");
    succeed(folder, "npm", "install", "--ignore-scripts", "--no-audit", "--no-fund", `node@${version}`);
    // The package's own install script, which fetches the binary for this system.
    succeed(installed, process.execPath, "installArchSpecificPackage.js");
  }
  const found = `${succeed(".", program, "--version")}`.trim();
  if (found !== `v${version}`) throw new Error(`${program} is ${found}`);
  return program;
}

function passes(program, files, variables) {
  const env = {
    ...process.env,
    ...variables,
    OTHER_NODE: process.execPath,
    PATH: dirname(program) + delimiter + process.env.PATH,
  };
  const args = [
    "node_modules/vitest/vitest.mjs",
    "run",
    ...["core", "studies", "nodes"].flatMap((name) => ["--project", name]),
    ...files,
  ];
  return spawnSync(program, args, { env, stdio: "inherit" }).status === 0;
}

const files = [...PART, "nodes/crossing"].map((name) => `test/${name}.test.js`);
// Vitest passes over a name that matches nothing.
for (const file of files) if (!existsSync(file)) throw new Error(`${file} is missing`);

for (const version of VERSIONS) {
  const program = fetchNode(version);
  console.log(`Node ${version}`);
  if (!(all ? passes(program, []) : passes(program, files, { BUILT: "1" }))) {
    console.error(`Tests failed under Node ${version}.`);
    process.exitCode = 1;
  }
}
