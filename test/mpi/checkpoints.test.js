import { copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { restoreSimulation } from "blockheat";
import { expect, test } from "vitest";
import { scratchFolder } from "../command.js";
import { CASES } from "./cases.js";
import { gapsBetween, ranksOf, resultOn, solveOn, startRanks } from "./ranks.js";

const file = scratchFolder();
const stored = (name, { within, ...problem }) => file(name, JSON.stringify(problem));
const worstGap = (...results) => Math.max(...Object.values(gapsBetween(...results)));

function timeIn(checkpoint) {
  const simulation = restoreSimulation(readFileSync(checkpoint));
  simulation.dispose();
  return simulation.time;
}

test.each([
  ["RK6 between mixed walls", [3, 2, 0]],
  ["exact steps between mixed walls", [0, 5, 1]],
  ["reactions under collocation", [2, 0, 3]],
])("%s goes on through checkpoints on %j ranks", async (name, [first, second, third]) => {
  const end = CASES[name].time.end ?? CASES[name].time;
  const problem = stored("legs.json", { ...CASES[name], time: { end, every: end / 4 } });
  const [checkpoint, until] = [file(`${first}.checkpoint`), (share) => ["--set", `time.end=${share * end}`]];
  const line = [problem, "--checkpoint", checkpoint, "--resume", checkpoint];
  expect((await solveOn(first, [...line, ...until(0.25)])).status).toBe(0);
  expect((await solveOn(second, [...line, ...until(0.5)])).status).toBe(0);
  const [resumed, whole] = [
    await resultOn(third, line, file("resumed.npy")),
    await resultOn(0, [problem], file("whole.npy")),
  ];
  expect(resumed.probes[0].times).toHaveLength(5);
  // A longer run plans its steps anew.
  expect(worstGap(whole, resumed)).toBeLessThan(1e-8);
});

const LONG = {
  rk6: { ...CASES["RK6 with moving data"], cells: [40, 60], time: { end: 0.02, every: 0.001 } },
  auto: { ...CASES["two fields, by whatever method"], time: { end: 100, every: 5 } },
  implicit: {
    ...CASES["a stiff reaction, implicitly"],
    source: "-30*u^3",
    time: { end: 0.01, every: 0.002 },
    method: { integrator: "implicit", tolerance: 1e-6 },
    within: 1e-6,
  },
};

/** Starts a run that saves at every chance, and returns once it has saved after its start. */
async function underWay(ranks, problem, checkpoint) {
  rmSync(checkpoint, { force: true });
  const job = startRanks(ranks, [problem, "--checkpoint", checkpoint, "--checkpoint-every", 0.001]);
  while (job.exitCode === null && !(existsSync(checkpoint) && timeIn(checkpoint) > 0)) await sleep(5);
  return job;
}

test.each([
  ["rk6", 0, 2],
  ["auto", 2, 0],
  ["implicit", 1, 2],
])(
  "under %s, killing rank %d ends the job, and its checkpoint goes on to the same result on %d",
  async (method, victim, ranks) => {
    const [problem, checkpoint] = [stored("long.json", LONG[method]), file("killed.checkpoint")];
    const job = await underWay(3, problem, checkpoint);
    process.kill(ranksOf(job)[victim], "SIGKILL");
    const { status } = await job.done;
    expect(job.killed).toBe(false);
    expect(status).toBeGreaterThan(0);
    expect(timeIn(checkpoint)).toBeLessThan(LONG[method].time.end);
    const [resumed, whole] = [
      await resultOn(ranks, ["--resume", checkpoint], file("resumed.npy")),
      await resultOn(0, [problem], file("whole.npy")),
    ];
    expect(resumed.stats.steps).toBe(whole.stats.steps);
    expect(worstGap(whole, resumed)).toBeLessThan(LONG[method].within ?? 5e-12);
  },
);

test("SIGTERM to one rank saves the run, and stops them all", async () => {
  const checkpoint = file("stopped.checkpoint");
  const job = await underWay(3, stored("long.json", LONG.rk6), checkpoint);
  process.kill(ranksOf(job)[1], "SIGTERM");
  const { status, stderr } = await job.done;
  expect(status).toBe(130);
  expect(stderr.match(/stopped and saved at t = \S+/g)).toEqual([`stopped and saved at t = ${timeIn(checkpoint)}.`]);
});

test("a checkpoint of the first release goes on on ranks", async () => {
  copyFileSync("test/fixtures/version-1-box.checkpoint", file("old.checkpoint"));
  const args = ["--resume", file("old.checkpoint")];
  expect(
    worstGap(await resultOn(0, args, file("serial.npy")), await resultOn(2, args, file("shared.npy"))),
  ).toBeLessThan(5e-12);
});

test.each([
  ["a changed byte", (bytes) => bytes.with(bytes.length - 100, ~bytes.at(-100))],
  ["a lost end", (bytes) => bytes.subarray(0, -8)],
])("a checkpoint with %s is refused, once", async (_, damage) => {
  writeFileSync(
    file("damaged.checkpoint"),
    damage(new Uint8Array(readFileSync("test/fixtures/version-1-box.checkpoint"))),
  );
  const { status, stderr } = await solveOn(2, ["--resume", file("damaged.checkpoint")]);
  expect([status, stderr.match(/^error: .{25}/gm)]).toEqual([2, ["error: checkpoint: it is damaged"]]);
});
