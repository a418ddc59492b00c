// Workers start from dist/, so these tests use the built package.
import { spawnSync } from "node:child_process";
import { ProblemError, SolveError, solve, solveAsync } from "blockheat";
import { expect, test } from "vitest";
import { blockheat } from "./command.js";
import { expectNear, slab, T3, unitBox } from "./support.js";

const rk6 = { integrator: "rk6" };
/** Hours of work: a test that ends has stopped it. */
const endless = { ...slab, domain: unitBox(2), cells: 100, time: 200, method: rk6 };

function script(code) {
  const input = `
    import { solveAsync } from "blockheat";
    const endless = ${JSON.stringify(endless)};
    const workers = [];
    process.on("worker", (worker) => workers.push(worker));
    ${code}
  `;
  return spawnSync(process.execPath, ["--input-type=module"], { input, encoding: "utf8", timeout: 60_000 });
}

test("small problems and functions run on one thread", async () => {
  const value = (_, t) => 100 * Math.sin((Math.PI * t) / 40);
  const runs = [
    solveAsync(T3),
    solveAsync(T3, { threads: 2 }),
    solveAsync({ ...T3, boundary: { ...T3.boundary, "x+": { value } } }, { threads: 2 }),
  ];
  for (const { at, stats } of await Promise.all(runs)) {
    expectNear(at(0.08), 36.60311596, 1e-6);
    expect(stats.threads).toBe(1);
  }
});

test.each([
  ["on workers", endless, 2],
  ["after a trial on this thread", { ...endless, cells: 20 }, undefined],
  ["given as functions", { ...endless, initial: (x) => x }, 2],
])("a run %s leaves timers running, reports progress and can be aborted", async (_, problem, threads) => {
  const controller = new AbortController();
  const onProgress = ({ time }) => time > 0 && setTimeout(() => controller.abort());
  await expect(solveAsync(problem, { threads, onProgress, signal: controller.signal })).rejects.toMatchObject({
    name: "AbortError",
  });
  await expect(solveAsync(T3, { signal: controller.signal })).rejects.toMatchObject({ name: "AbortError" });
  expectNear((await solveAsync(T3, { threads: 2 })).at(0.08), 36.60311596, 1e-6);
});

test("progress from a worker ends at one, and many snapshots arrive whole", async () => {
  const seen = [];
  const problem = { ...slab, domain: unitBox(2), cells: 100, time: { end: 2e-4, every: 1e-6 } };
  const { snapshots } = await solveAsync(problem, { threads: 1, onProgress: ({ fraction }) => seen.push(fraction) });
  expect([seen[0], seen.at(-1), snapshots.length]).toEqual([0, 1, 201]);
});

test("errors cross from the worker with their class and fields", async () => {
  const failure = (change, options) =>
    solveAsync({ ...slab, ...change }, { threads: 2, ...options }).catch((error) => error);
  const refused = await failure({ initial: "log(-x)" });
  expect(refused).toBeInstanceOf(ProblemError);
  expect(refused).toMatchObject({ path: "initial", message: expect.stringMatching(/^initial: is NaN/) });
  const failed = await failure({ source: "sqrt(0.05-t)" });
  expect(failed).toBeInstanceOf(SolveError);
  expect(failed.time).toBeGreaterThan(0.05);
  expect(await failure({}, { threads: 0 })).toMatchObject({ path: "threads" });
  const onProgress = () => {
    throw new RangeError("mine");
  };
  expect(await failure({}, { onProgress })).toBeInstanceOf(RangeError);
});

test.each([0, 1])("the death of worker %d rejects the promise", (victim) => {
  const { stdout, status } = script(`
    const onProgress = ({ time }) => time > 0 && workers[${victim}].terminate();
    await solveAsync(endless, { threads: 2, onProgress }).catch((error) => console.log(error.name, error.message));
  `);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/^SolveError a worker thread failed/)]);
});

test("idle workers do not keep Node alive", () => {
  const { stdout } = script(`
    await solveAsync({ ...endless, time: 1e-4 }, { threads: 2 });
    // Idle workers are ended after a few seconds. Node must leave before that, with both still there.
    process.on("exit", () => console.log(workers.map(({ threadId }) => threadId > 0)));
  `);
  expect(stdout).toBe("[ true, true ]\n");
});

test("--threads", () => {
  const args = [
    "solve",
    "examples/nafems-t3.toml",
    "--json",
    "--set",
    "domain=[[0,0.1],[0,0.1]]",
    "--set",
    "boundary.y=periodic",
  ];
  const report = JSON.parse(
    blockheat(...args, "--set", "probes=[[0.08,0]]", "--set", "method.integrator=rk6", "--threads", "2").stdout,
  );
  expect(report.stats.threads).toBe(2);
  expectNear(report.probes[0].values[0], 36.60311596, 1e-6);
  expect(blockheat(...args.slice(0, 2), "--threads", "many")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/threads: expected a whole/),
  });
});

test("onSnapshot gets each snapshot once, in order, and throwing from it stops the run", async () => {
  const problem = { ...slab, time: { end: 0.1, every: 0.025 } };
  for (const run of [solve, solveAsync, (given, options) => solveAsync(given, { ...options, threads: 1 })]) {
    const seen = [];
    const { snapshots } = await run(problem, { onSnapshot: (snapshot) => seen.push(snapshot) });
    expect(seen).toHaveLength(5);
    expect(seen).toEqual(snapshots);
    const onSnapshot = () => {
      throw new RangeError("enough");
    };
    await expect((async () => run(endless, { onSnapshot: 1 }))()).rejects.toThrow(/^onSnapshot: /);
    await expect((async () => run({ ...endless, time: { end: 200, every: 100 } }, { onSnapshot }))()).rejects.toThrow(
      RangeError,
    );
  }
});
