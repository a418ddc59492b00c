import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { decodeCheckpoint } from "../../src/run/checkpoint.ts";
import { blockheat, scratchFolder } from "../command.js";
import { unitBox } from "../support.js";

const file = scratchFolder();
const common = { domain: unitBox(2), cells: 40, initial: "random()", probes: [[0.3, 0.3]] };
test.each([
  ["rk6", "SIGKILL", { boundary: { value: "sin(9t)" }, time: { end: 0.4, every: 0.1 } }],
  ["exponential", "SIGINT", { boundary: { value: "sin(900t)" }, time: { end: 9, every: 2 } }],
  ["rk6", "SIGTERM", { boundary: { flux: "cos(9t)" }, source: "u-u^3", time: { end: 0.15, every: 0.04 } }],
  ["exponential", "SIGKILL", { boundary: "insulated", source: "9sin(5t)*(u-u^3)", time: { end: 1, every: 0.3 } }],
  ["rk6", "SIGINT", { boundary: { value: 0 }, time: { end: 9, every: 0.05 }, stop: { of: "mean", fallsTo: 0.001 } }],
  ["implicit", "SIGKILL", { boundary: "insulated", source: "9sin(5t)*(u-u^3)", time: { end: 1, every: 0.3 } }],
])("the command under %s resumes after %s with the uninterrupted result", async (integrator, signal, change) => {
  const problem = file(`${integrator}${signal}.json`, JSON.stringify({ ...common, ...change, method: { integrator } }));
  const saved = `${problem}.checkpoint`;
  const flags = ["--checkpoint", saved, "--resume", saved, "--checkpoint-every", "0.01", "--threads", "1", "--json"];
  const child = spawn(process.execPath, ["dist/cli.js", "solve", problem, ...flags]);
  const exited = once(child, "exit");
  const savedTime = () => (existsSync(saved) ? (decodeCheckpoint(readFileSync(saved)).state?.time ?? 0) : 0);
  while (savedTime() <= change.time.every && child.exitCode === null) await sleep(2);
  child.kill(signal);
  expect(await exited).toEqual(signal === "SIGKILL" ? [null, signal] : [130, null]);
  expect(savedTime()).toBeLessThan(change.time.end);
  const whole = blockheat("solve", problem, "--threads", "1", "--json").stdout;
  expect(blockheat("solve", problem, ...flags).stdout).toBe(whole);
  expect(blockheat("solve", "--resume", saved, "--threads", "1", "--json").stdout).toBe(whole);
});
