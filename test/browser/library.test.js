import { readFileSync } from "node:fs";
import { solve } from "blockheat";
import { loadProblem } from "blockheat/io";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { distance, largest, slab, T3, travellingWave, unitBox } from "../support.js";
import { launch, open, serve } from "./harness.js";

const STRICT = { "content-security-policy": "script-src 'self' 'wasm-unsafe-eval'" };
const ISOLATED = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" };

const rk6 = { integrator: "rk6" };
const wide = { ...travellingWave(2), cells: [70, 41], time: 0.002, method: rk6 };
/** Hours of work: a test that ends has stopped it. */
const endless = { ...slab, domain: unitBox(2), cells: 100, time: 200, method: rk6 };
const PROBLEMS = {
  "NAFEMS T3": T3,
  "RK6 in 2D": wide,
  "the exponential integrator in 3D": { ...travellingWave(3), cells: [20, 21, 19], time: 0.1 },
  "a steady state": loadProblem("examples/nafems-t4.toml"),
  "a reaction": { ...loadProblem("examples/allen-cahn.toml"), time: 2 },
  "an edge, and accuracy": { ...slab, cells: undefined, accuracy: 1e-7, initial: "x < 0.37 ? 1 : 0" },
};

let browser;
const servers = [];
beforeAll(async () => {
  browser = await launch();
});
afterAll(async () => {
  await browser?.close();
  for (const server of servers) server.close();
});

/** A page that loads the shipped files from a plain module script. */
async function pageWith(headers, { from = "./", pages = {} } = {}) {
  const server = await serve("dist", {
    headers,
    pages: {
      "index.html": '<!doctype html><link rel="icon" href="data:,"><script type="module" src="page.js"></script>',
      "page.js": `
        import * as core from "${from}index.js";
        import * as io from "${from}io.js";
        import * as plot from "${from}plot.js";
        window.blockheat = { ...core, ...io, ...plot };`,
      ...pages,
    },
  });
  servers.push(server);
  return open(browser, server.url);
}

const solveIn = (page, call, problem, options) =>
  page.evaluate(
    async ([call, problem, options]) => {
      const { values, stats } = await window.blockheat[call](problem, options);
      return { values: [...values], stats };
    },
    [call, problem, options],
  );

/** Engines may differ in the last bit of a sine. */
const expectAsInNode = ({ values }, problem) => {
  const expected = solve(problem).values;
  expect(distance(values, expected)).toBeLessThan(1e-11 * largest(expected));
};

describe.each([
  ["with", { ...STRICT, ...ISOLATED }, 2],
  ["without", STRICT, 1],
])("%s cross-origin isolation, under a strict policy", (_, headers, threads) => {
  let [page, faults, workers] = [];
  beforeAll(async () => {
    ({ page, faults, workers } = await pageWith(headers));
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(threads > 1);
  });
  afterAll(() => expect(faults).toEqual([]));

  test.each(Object.entries(PROBLEMS))("%s matches Node, and a worker gives the same bits", async (_, problem) => {
    const here = await solveIn(page, "solve", problem);
    expectAsInNode(here, problem);
    expect(distance((await solveIn(page, "solveAsync", problem, { threads: 2 })).values, here.values)).toBe(0);
    expect(workers.length).toBeGreaterThan(0);
  });

  test("it uses the threads that it may", async () => {
    expect((await solveIn(page, "solveAsync", wide, { threads: 2 })).stats.threads).toBe(threads);
  });

  test("500 solves in one page, by each route, all agree", async () => {
    const answers = await page.evaluate(async (problem) => {
      const { solve, solveAsync, createSimulation } = window.blockheat;
      const found = new Set();
      for (let i = 0; i < 500; i++) {
        // Never disposed, as a careless page would leave them.
        const simulation = createSimulation(problem);
        simulation.advanceTo(problem.time);
        const others = [solve(problem), await solveAsync(problem), await solveAsync(problem, { threads: 2 })];
        for (const { at } of [simulation.snapshot(), ...others]) found.add(at(0.5).toFixed(6));
      }
      return [...found];
    }, slab);
    expect(answers).toEqual([Math.exp(-0.1 * Math.PI ** 2).toFixed(6)]);
  });

  test("cancelling stops a run, again and again, and the next one works", async () => {
    const names = await page.evaluate(async (problem) => {
      const found = new Set();
      for (const initial of [() => 1, ...Array(20).fill("x")]) {
        const controller = new AbortController();
        const onProgress = ({ fraction }) => fraction > 0 && setTimeout(() => controller.abort());
        const run = window.blockheat.solveAsync(
          { ...problem, initial },
          { threads: 2, signal: controller.signal, onProgress },
        );
        found.add(await run.catch(({ name }) => name));
      }
      return [...found];
    }, endless);
    expect(names).toEqual(["AbortError"]);
    expectAsInNode(await solveIn(page, "solveAsync", wide, { threads: 2 }), wide);
  });

  test("files, pictures and checkpoints work on bytes", async () => {
    const found = await page.evaluate((problem) => {
      const { createSimulation, restoreSimulation, readCsv, readNpy, toNpy, plotSnapshot } = window.blockheat;
      const initial = readCsv("x;u\n0;0,5\n1;0,5\n");
      const simulation = restoreSimulation(createSimulation({ ...problem, initial }).checkpoint());
      const snapshot = simulation.snapshot();
      const signature = String.fromCharCode(...plotSnapshot(snapshot).png().slice(1, 4));
      return [readNpy(toNpy(snapshot)).values[3], signature];
    }, slab);
    expect(found).toEqual([0.5, "PNG"]);
  });
});

test("from another origin, as from a CDN, it still gets its workers", async () => {
  const cdn = await serve("dist", { headers: { "access-control-allow-origin": "*" } });
  servers.push(cdn);
  const { page } = await pageWith(ISOLATED, { from: cdn.url });
  const found = await solveIn(page, "solveAsync", wide, { threads: 2 });
  expectAsInNode(found, wide);
  expect(found.stats.threads).toBe(2);
});

test.each([
  ["forbidden", { "content-security-policy": "worker-src 'none'" }, {}],
  ["missing", {}, { "worker.js": null }],
])("if the worker is %s, the page's own thread does the work", async (_, headers, pages) => {
  const { page } = await pageWith(headers, { pages });
  expectAsInNode(await solveIn(page, "solveAsync", wide, { threads: 2 }), wide);
});

describe("where WebAssembly cannot run, the error says so", () => {
  async function expectExplained(page) {
    for (const [call, problem, options] of [
      ["solve", T3],
      ["solve", PROBLEMS["a reaction"]],
      ["solveAsync", T3],
      ["solveAsync", wide, { threads: 2 }],
    ])
      await expect(solveIn(page, call, problem, options)).rejects.toThrow(
        /WebAssembly with SIMD is blocked or missing/,
      );
  }

  test("blocked by the page's policy", async () => {
    await expectExplained((await pageWith({ "content-security-policy": "script-src 'self'" })).page);
  });

  test("absent", async () => {
    const without = (file) => `delete globalThis.WebAssembly;${readFileSync(file, "utf8")}`;
    const pages = { "index.js": without("dist/index.js"), "worker.js": without("dist/worker.js") };
    await expectExplained((await pageWith({}, { pages })).page);
  });
});
