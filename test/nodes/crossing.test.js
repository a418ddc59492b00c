// Run by scripts/other-nodes.mjs, which names a second release of Node in OTHER_NODE.
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { scratchFolder } from "../command.js";
import { expectNear } from "../support.js";

const file = scratchFolder();
const [ours, other] = [process.execPath, process.env.OTHER_NODE];
const FRONT = "(1 + exp(x/sqrt(6) - 5t/6))^(-2)";
const front = {
  domain: [[-5, 5]],
  cells: 64,
  initial: FRONT,
  source: "u*(1 - u)",
  boundary: { value: FRONT },
  probes: [[1]],
};

test("the two releases differ", () => {
  expect(`${execFileSync(other, ["--version"])}`.trim()).not.toBe(process.version);
});

test.each(["rk6", "exponential", "implicit"])("a checkpoint goes to another Node and back, under %s", (integrator) => {
  const problem = file(`${integrator}.json`, JSON.stringify({ ...front, time: 1, method: { integrator } }));
  const saved = `${problem}.checkpoint`;
  const runTo = (node, time, ...flags) =>
    JSON.parse(
      execFileSync(node, [
        "dist/cli.js",
        "solve",
        problem,
        "--set",
        `time=${time}`,
        "--json",
        "--checkpoint",
        saved,
        ...flags,
      ]),
    );
  runTo(ours, 0.4);
  runTo(other, 0.8, "--resume", saved);
  const { probes } = runTo(ours, 1.2, "--resume", saved);
  expectNear(probes[0].values.at(-1), (1 + Math.exp(1 / Math.sqrt(6) - 1)) ** -2, 1e-8);
});
