import { cpSync, mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../command.js";
import { COMMAND, environment, IS_OPEN_MPI, MPIRUN, solveOn, start } from "./ranks.js";

const file = scratchFolder();
const BASE = {
  domain: [
    [0, 1],
    [0, 1],
  ],
  cells: [6, 15],
  initial: "x",
  boundary: { value: 0 },
  time: { end: 1, every: 0.1 },
  probes: [[0.5, 0.5]],
};
const stored = (change, name = "problem.json") => file(name, JSON.stringify({ ...BASE, ...change }));
const messagesIn = ({ stderr }) => stderr.match(/^error: .*/gm);

function expectOneRefusal(result, pattern) {
  expect(messagesIn(result)).toEqual([expect.stringMatching(pattern)]);
  expect(result.status).toBe(2);
}

test.each([
  [/^error: domain: .* 1D/, { domain: [[0, 1]], cells: 20, probes: undefined }],
  [/^error: body: .* curved/, { body: "hypot(x - 0.5, y - 0.5) < 0.4", cells: 16 }],
  [/^error: diffusivity: .* changes with a field/, { diffusivity: "1 + u^2" }],
  [/^error: boundary.radiation/, { boundary: { radiation: { emissivity: 1, ambient: 300 } }, temperatureUnit: "K" }],
  [/^error: accuracy: .* --set cells=/, { cells: undefined, accuracy: 1e-6 }],
  [/^error: cells: 11 along y are too few for 3 ranks, which need 12.* at most 2 ranks/, { cells: 11 }],
  [/^error: cells: .* GiB .* more processes/, { cells: 1e8 }],
  [/^error: --out: .* Write .npy/, {}, "--out", "field.png"],
  [/^error: --out: cannot write/, {}, "--out", "nowhere/field.npy"],
  [/^error: unknown option/, {}, "--jsno"],
  [/^error: threads/, {}, "--threads", "0"],
])("it is refused before any work, once: %s", async (pattern, change, ...flags) => {
  const result = await solveOn(3, [stored(change), ...flags]);
  expectOneRefusal(result, pattern);
  expect(result.stdout).toBe("");
});

test.each([
  ["a start that is not finite in the last slab", 2, { initial: "sqrt(0.9 - y)" }],
  ["a conductivity that is negative in two slabs", 2, { diffusivity: "0.5 - y" }],
  ["a steady source that is not finite in the middle one", 2, { source: "log(abs(y - 0.5) - 0.05)", time: "steady" }],
  ["a table that is short at both ends", 2, { initial: { y: [0.3, 0.7], values: [1, 2] } }],
  [
    "a source that fails later, in the last",
    1,
    { source: "y > 0.9 && t > 0.35 ? sqrt(-y*t) : 0", method: { integrator: "rk6" } },
  ],
  ["a blow-up", 1, { source: "400*y^8*exp(u)", initial: 1, method: { integrator: "rk6" } }],
])("%s ends the job as it does a serial run", async (_, status, change) => {
  const args = [stored(change)];
  const [serial, shared] = [await solveOn(0, args), await solveOn(3, args)];
  // The last digits before a blow-up follow the rounding.
  const gist = (result) => messagesIn(result).map((message) => message.replace(/(?<=\d{4})\d+|reaches \S+/g, ""));
  expect([serial.status, shared.status]).toEqual([status, status]);
  expect(gist(shared)).toEqual(gist(serial));
  expect(shared.stdout).toBe(serial.stdout);
});

test("a part of a source that is infinite in one slab is no fault if the whole is guarded", async () => {
  const args = [stored({ source: "y > 0.5 ? t*log(y - 0.4) : 0" })];
  const [serial, shared] = [await solveOn(0, args), await solveOn(3, args)];
  expect([shared.status, shared.stdout]).toEqual([0, serial.stdout]);
});

/** Two ranks, each with arguments of its own. */
const unlikeRanks = (first, second) =>
  start(MPIRUN, ["-n", 1, ...first, "--mpi", ":", "-n", 1, ...second, "--mpi"]).done;

test("ranks that have read different problems are refused", async () => {
  const [one, other] = [stored({}), stored({ initial: "y" }, "other.json")];
  expectOneRefusal(await unlikeRanks([...COMMAND, one], [...COMMAND, other]), /different problems/);
});

test("a file that only one rank cannot read ends the job", async () => {
  expectOneRefusal(
    await unlikeRanks([...COMMAND, stored({})], [...COMMAND, file("absent.json")]),
    /cannot read .*absent/,
  );
});

test("a piece that one rank cannot write ends the job, and leaves no index", async () => {
  mkdirSync(file("pieces/field.1.vti"), { recursive: true });
  const result = await solveOn(3, [stored({}), "--out", file("pieces/field.pvti")]);
  expect(messagesIn(result)).toEqual([expect.stringMatching(/cannot write .*field\.1\.vti/)]);
  expect(result.status).toBeGreaterThan(0);
  expect(readdirSync(file("pieces"))).not.toContain("field.pvti");
});

test("without the library, the error says what to install", async () => {
  const env = { ...environment(), BLOCKHEAT_MPI_LIBRARY: file("libmpi.so") };
  expectOneRefusal(await solveOn(2, [stored({})], env), /apt install openmpi-bin/);
});

test("without koffi, the error says what to install, and the rest of the command works", async () => {
  for (const name of ["dist", "package.json"]) cpSync(name, file(`bare/${name}`), { recursive: true });
  mkdirSync(file("bare/node_modules"));
  symlinkSync(resolve("node_modules/commander"), file("bare/node_modules/commander"));
  const args = [file("bare/dist/cli.js"), "solve", stored({})];
  expect((await start(process.execPath, args).done).status).toBe(0);
  expectOneRefusal(await start(MPIRUN, ["-n", 2, process.execPath, ...args, "--mpi"]).done, /npm install koffi/);
});

test("processes that the library does not see as one job are refused, and do not each solve it", async () => {
  const env = {
    ...environment(),
    SLURM_STEP_NUM_TASKS: "4",
    BLOCKHEAT_MPI_LIBRARY: IS_OPEN_MPI ? "libmpi.so.40" : "libmpich.so.12",
  };
  const result = await start(COMMAND[0], [...COMMAND.slice(1), stored({}), "--mpi"], env).done;
  expectOneRefusal(result, /4 processes were started, but .* sees 1/);
});
