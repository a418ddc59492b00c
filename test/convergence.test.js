import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { convergence } from "../src/index.ts";
import { plotConvergence, plotLines } from "../src/plot/index.ts";
import { blockheat, scratchFolder } from "./command.js";
import { expectNear, expectRefusal, slab, unitBox } from "./support.js";

const file = scratchFolder();
const ring = { domain: [[0, "2pi"]], initial: "sin(2x)", boundary: "periodic", time: 0.1 };
const exact = "exp(-4t) sin(2x)";

test("against an exact solution, in any order of grids", () => {
  const { against, rows, warnings } = convergence({ ...ring, exact, method: { filter: "none" } }, [48, 16, 24]);
  expect([against, warnings, rows.map(({ cells }) => cells[0]), rows[0].order]).toEqual([
    "exact",
    [],
    [16, 24, 48],
    null,
  ]);
  expectNear(rows[2].order.l2, 5, 0.1);
});

test("against the finest grid, the errors are the true ones", () => {
  const plate = { ...slab, domain: unitBox(2), cells: [10, 20], initial: "sin(pi x) sin(2pi y)", time: 0.01 };
  const { against, rows } = convergence(plate, [6, 9, 30]);
  const truth = convergence({ ...plate, exact: "exp(-5pi^2 t) sin(pi x) sin(2pi y)" }, [6, 9]).rows;
  expect([against, rows.map(({ cells }) => cells)]).toEqual([
    "finest",
    [
      [6, 12],
      [9, 18],
    ],
  ]);
  for (const i of [0, 1]) expectNear(rows[i].error.max / truth[i].error.max, 1, 0.01);
});

test("errors at rounding carry a warning", () => {
  const { rows, warnings } = convergence({ ...ring, initial: 1, exact: 1 }, [8, 16]);
  expect([rows[1].order, warnings]).toEqual([null, [expect.stringMatching(/rounding/)]]);
  expect(plotConvergence({ rows }).svg()).not.toMatch(/NaN|Infinity/);
});

test("refusals", () => {
  expectRefusal(() => convergence(ring, [8]), "cells", /2 to 100/);
  expectRefusal(() => convergence(ring, [8, 8]), "cells", /twice/);
  expectRefusal(() => convergence(ring, [8, 1e12]), "cells", /memory/);
  expectRefusal(() => convergence({ ...ring, initial: new Float64Array(16) }, [8, 16]), "initial", /one grid/);
});

test("a user's text stays text in a picture", () => {
  const svg = plotLines([{ label: '"><script>', x: [0, 1], y: [1, 1] }], { title: "a & b\u0000</text>" }).svg();
  expect(svg).not.toMatch(/<script|a & b|NaN/);
  expect(svg).toContain("a &#38; b &#60;/text&#62;");
});

test("blockheat converge prints a table and draws it", () => {
  const problem = file("ring.json", JSON.stringify({ ...ring, exact }));
  const { stdout } = blockheat(
    "converge",
    problem,
    "--cells",
    "32,64",
    "--set",
    "method.c=0",
    "--out",
    file("plot.svg"),
  );
  expect(stdout).toMatch(/^ +64 +0\.09817 +\S+ +3\.99 /m);
  expect(readFileSync(file("plot.svg"), "utf8")).toContain("l2 (order 4.0)");
  expect(JSON.parse(blockheat("converge", problem, "--cells", "32,64", "--json").stdout).rows).toHaveLength(2);
  expect(blockheat("converge", problem, "--cells", "8,x")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/"x" is not a count/),
  });
  expect(blockheat("converge", problem, "--cells", "8,9", "--out", file("no/plot.svg"))).toMatchObject({
    status: 2,
    stdout: "",
  });
  expect(existsSync(file("no"))).toBe(false);
});

test("blockheat analyze reports in words and in JSON", () => {
  expect(JSON.parse(blockheat("analyze", "--json").stdout)).toMatchObject({
    stable: true,
    order: 5,
    penalties: { C1: "7/3", C2: "0", D1: "7/3", D2: "0", E1: "-11/78", E2: "-1/26", F1: "11/78", F2: "-1/26" },
  });
  expect(blockheat("analyze", "--c=3").stdout).toMatch(/UNSTABLE.*\n.*u = \(1, -1, 1, -1\)/);
  expect(blockheat("analyze", "--stencil", "1,4,-8,4,0,0").stdout).toMatch(/no DG form/);
  expect(blockheat("analyze", "--c=abc").status).toBe(2);
});
