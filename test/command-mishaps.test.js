import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { draftOf } from "../src/io/drafts.js";
import { checkProblem } from "../src/problem/check.js";
import { blockheat, scratchFolder } from "./command.js";

const file = scratchFolder();
const T3 = "examples/nafems-t3.toml";
const rod = { domain: [[0, 1]], cells: 16, initial: "x", boundary: "insulated", probes: [[0.3]] };

test("a signal that comes twice at once still saves", async () => {
  const endless = {
    ...rod,
    domain: [
      [0, 1],
      [0, 1],
    ],
    cells: 100,
    probes: [],
    time: 200,
    method: { integrator: "rk6" },
  };
  const saved = file("twice.checkpoint");
  const child = spawn(process.execPath, [
    "dist/cli.js",
    "solve",
    file("twice.json", JSON.stringify(endless)),
    "--checkpoint",
    saved,
  ]);
  const [closed, said] = [once(child, "close"), child.stderr.toArray()];
  while (!existsSync(saved) && child.exitCode === null) await sleep(2);
  // Two of one kind might be merged by the system.
  child.kill("SIGINT");
  child.kill("SIGTERM");
  expect(await closed).toEqual([130, null]);
  expect((await said).join("")).toMatch(/^stopped and saved at t =/);
});

test.each([0o600, 0o666])("a rewritten file keeps its permissions, %d", (mode) => {
  const out = file("kept.csv", "");
  chmodSync(out, mode);
  expect(blockheat("solve", T3, "--out", out).status).toBe(0);
  expect([statSync(out).mode & 0o777, statSync(out).size > 0]).toEqual([mode, true]);
});

test("only the drafts of this host's dead processes are cleared", () => {
  const { pid } = spawnSync(process.execPath, ["-v"]);
  const live = draftOf(process, file("old_0007.csv"));
  const dead = live.replace(/\d+\.tmp$/, `${pid}.tmp`);
  const foreign = dead.replace(/-[0-9a-f]{16}-/, `-${"0".repeat(16)}-`);
  const files = [dead, live, foreign, file(`.new.csv.${pid}.tmp`)];
  for (const name of files) writeFileSync(name, "");
  blockheat("solve", T3, "--out", file("new.csv"));
  expect(files.map(existsSync)).toEqual([false, true, true, true]);
});

test("time.every and time.outputs count together", () => {
  const time = { end: 200_000, every: 1 };
  expect(checkProblem({ ...rod, time: { ...time, outputs: [7] } }).time.outputs).toHaveLength(200_001);
  expect(() => checkProblem({ ...rod, time: { ...time, outputs: [0.5] } })).toThrow(
    /^time.outputs: .* limit is 200000/,
  );
});

describe.runIf(process.platform === "linux")("with no room to write", () => {
  const problem = () => file("long.json", JSON.stringify({ ...rod, cells: 200, time: { end: 1, every: 0.005 } }));
  const inShell = (script, ...args) =>
    spawnSync("sh", ["-c", script, "sh", process.execPath, "dist/cli.js", ...args], { encoding: "utf8" });
  const refusal = { status: 1, stderr: expect.stringMatching(/^error: cannot write [^\n]+\n$/) };

  test.each([["solve", T3], ["analyze"], ["--help"]])("the output of %s fails in one line", (...args) => {
    expect(inShell('exec "$@" > /dev/full', ...args)).toMatchObject(refusal);
  });

  test("output that is cut short is not a success", () => {
    expect(inShell(`ulimit -f 1; exec "$@" > ${file("cut.json")}`, "solve", problem(), "--json")).toMatchObject(
      refusal,
    );
  });

  test.each(["--out", "--out-probes", "--checkpoint"])("%s fails in one line, and leaves nothing", (flag) => {
    expect(inShell('ulimit -f 1; exec "$@"', "solve", problem(), flag, file("full.csv"))).toMatchObject(refusal);
    expect(readdirSync(file("")).filter((name) => name.startsWith(".full"))).toEqual([]);
  });
});
