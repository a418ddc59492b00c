import { readFileSync } from "node:fs";
import { solve } from "blockheat";
import { loadProblem } from "blockheat/io";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { layeredProblem, layeredStep } from "../layered-exact.js";
import { distance, expectNear, largest, slab, T3, travellingWave, unitBox } from "../support.js";
import { inEachBrowser, WATCH } from "./browsers.js";
import { serve } from "./harness.js";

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

const LAYERS = [
  { thickness: 0.4, k: 1, capacity: 2, resistance: 0.3 },
  { thickness: 0.6, k: 5, capacity: 1, resistance: 0.1 },
];
const DISC = "exp(-t)*cos(0.6x + 0.8y)";
const FRONT = "(1 + exp(x/sqrt(6) - 5t/6))^(-2)";
/** Each has a point, and the value there in closed form. */
const KNOWN = [
  [
    "a layered sphere",
    { ...layeredProblem(LAYERS, true), cells: 40, time: 0.2 },
    [0.2],
    layeredStep(LAYERS, true, 0.2, 0.2),
  ],
  [
    "a curved body",
    {
      domain: [
        [-1.1, 1.1],
        [-1.1, 1.1],
      ],
      body: "x^2 + y^2 < 1",
      cells: 20,
      initial: DISC,
      boundary: { value: DISC },
      time: 0.1,
    },
    [0.3, 0.4],
    Math.exp(-0.1) * Math.cos(0.5),
  ],
  [
    "a reaction front, compiled in the page",
    {
      domain: [
        [-5, 5],
        [0, 5],
      ],
      cells: [64, 32],
      initial: FRONT,
      source: "u*(1 - u)",
      boundary: { x: { value: FRONT }, y: "periodic" },
      time: 0.3,
      method: rk6,
    },
    [1, 2],
    (1 + Math.exp(1 / Math.sqrt(6) - 0.25)) ** -2,
  ],
];

const servers = [];
afterAll(() => {
  for (const server of servers) server.close();
});

/** A page that loads the shipped files from a plain module script. */
async function pageWith(browser, headers, { from = "./", pages = {} } = {}) {
  const server = await serve("dist", {
    headers,
    pages: {
      "index.html":
        '<!doctype html><link rel="icon" href="data:,">' +
        '<script src="watch.js"></script><script type="module" src="page.js"></script>',
      "watch.js": WATCH,
      "page.js": `
        import * as core from "${from}index.js";
        import * as io from "${from}io.js";
        import * as plot from "${from}plot.js";
        window.blockheat = { ...core, ...io, ...plot };`,
      ...pages,
    },
  });
  servers.push(server);
  return browser.open(server.url);
}

async function otherOrigin(pages = {}) {
  const server = await serve("dist", { headers: { "access-control-allow-origin": "*" }, pages });
  servers.push(server);
  return server.url;
}

/** The entries, as in a browser that lacks a global. */
const without = (name) => ({
  "without.js": `delete globalThis.${name};`,
  "index.js": `import "./without.js";${readFileSync("dist/index.js", "utf8")}`,
  "worker.js": `import "./without.js";${readFileSync("dist/worker.js", "utf8")}`,
});

const solveIn = (page, call, problem, options = {}, point) =>
  page.evaluate(
    async (call, problem, options, point) => {
      const { values, stats, at } = await window.blockheat[call](problem, options);
      // JSON has no NaN, which is the value outside a curved body.
      return { values: [...values].filter(Number.isFinite), stats, atPoint: point && at(...point) };
    },
    call,
    problem,
    options,
    point,
  );

/** Engines may differ in the last bit of a sine. */
const expectAsInNode = ({ values }, problem) => {
  const expected = solve(problem).values.filter(Number.isFinite);
  expect(distance(values, expected)).toBeLessThan(1e-11 * largest(expected));
};

function underStrictPolicy(browser, isolated) {
  const [headers, threads] = isolated ? [{ ...STRICT, ...ISOLATED }, 2] : [STRICT, 1];
  let page;
  beforeAll(async () => {
    page = await pageWith(browser, headers);
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(isolated);
  });
  afterAll(async () => expect(await page.faults()).toEqual([]));

  async function expectAsInNodeAndOnWorkers(problem, point) {
    const here = await solveIn(page, "solve", problem, {}, point);
    expectAsInNode(here, problem);
    const jobs = await page.jobs();
    expect(distance((await solveIn(page, "solveAsync", problem, { threads: 2 })).values, here.values)).toBe(0);
    expect(await page.jobs()).toBe(jobs + 1);
    return here;
  }

  test.each(Object.entries(PROBLEMS))("%s matches Node, and a worker gives the same bits", async (_, problem) => {
    await expectAsInNodeAndOnWorkers(problem);
  });

  test.each(KNOWN)("%s also matches its closed form", async (_, problem, point, exact) => {
    expectNear((await expectAsInNodeAndOnWorkers(problem, point)).atPoint, exact, 1e-8);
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
        found.add(await run.catch(({ name, message }) => (name === "AbortError" ? name : message)));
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
}

inEachBrowser(
  (browser) => {
    describe("with cross-origin isolation, under a strict policy", () => underStrictPolicy(browser, true));

    test("from another origin, as from a CDN, it still gets its workers", async () => {
      const page = await pageWith(browser, ISOLATED, { from: await otherOrigin() });
      const found = await solveIn(page, "solveAsync", wide, { threads: 2 });
      expectAsInNode(found, wide);
      expect(found.stats.threads).toBe(2);
    });
  },
  { sharedMemory: true },
);

inEachBrowser((browser) => {
  describe("without cross-origin isolation, under a strict policy", () => underStrictPolicy(browser, false));

  test("an isolated page that has no SharedArrayBuffer uses one worker", async () => {
    const page = await pageWith(browser, ISOLATED, { pages: without("SharedArrayBuffer") });
    const found = await solveIn(page, "solveAsync", wide, { threads: 2 });
    expectAsInNode(found, wide);
    expect([found.stats.threads, await page.jobs()]).toEqual([1, 1]);
  });

  test.each([
    ["forbidden", { "content-security-policy": "worker-src 'none'" }, {}],
    ["missing", {}, { "worker.js": null }],
  ])("if the worker is %s, the page's own thread does the work", async (_, headers, pages) => {
    const page = await pageWith(browser, headers, { pages });
    expectAsInNode(await solveIn(page, "solveAsync", wide, { threads: 2 }), wide);
    expect(await page.jobs()).toBe(0);
  });

  test("if another origin lacks the worker, the page's own thread does the work", async () => {
    const page = await pageWith(browser, {}, { from: await otherOrigin({ "worker.js": null }) });
    expectAsInNode(await solveIn(page, "solveAsync", wide, { threads: 2 }), wide);
    expect(await page.jobs()).toBe(0);
  });

  test("the tests see a page's faults", async () => {
    const pages = { "page.js": 'try { new Function(""); } catch {} throw new Error("on purpose");' };
    const page = await pageWith(browser, STRICT, { pages });
    await expect
      .poll(async () => `${await page.faults()}`, { timeout: 60_000 })
      .toMatch(/^(?=.*on purpose)(?=.*blocks eval)/s);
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
      await expectExplained(await pageWith(browser, { "content-security-policy": "script-src 'self'" }));
    });

    test("absent", async () => {
      await expectExplained(await pageWith(browser, {}, { pages: without("WebAssembly") }));
    });
  });
});
