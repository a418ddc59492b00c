import { spawnSync } from "node:child_process";
import { linkSync, readFileSync, symlinkSync } from "node:fs";
import { solveAsync } from "blockheat";
import { describe, expect, test } from "vitest";
import { createSimulation, restoreSimulation, solve } from "../src/index.ts";
import { loadProblem, readCsv } from "../src/io/index.ts";
import { blockheat, scratchFolder } from "./command.js";
import { expectNear, expectRefusal } from "./support.js";

const file = scratchFolder();
/** The reading is t, so a bridged gap changes nothing, and the pot's heat is t²/2. Row t is on line t + 2. */
const log = (change = () => undefined) =>
  `t,q\n${Array.from({ length: 41 }, (_, t) => (change(t) === null ? "" : `${t},${change(t) ?? t}`)).join("\n")}`;
const between = (first, last, mark) => (t) => (t >= first && t <= last ? mark : undefined);
const pot = (source, time) => ({ domain: [[0, 1]], cells: 6, initial: 0, boundary: "insulated", source, time });
const problemFile = (text, options, time = 40) => {
  file("log.csv", text);
  return file("problem.json", JSON.stringify(pot({ file: "log.csv", ...options }, time)));
};
const run = (...given) => solve(loadProblem(problemFile(...given)));

describe("a missing reading", () => {
  test.each(["", "NaN", "#N/A", "null", "-9999", "-999.0", "9.9E+37"])("%j is bridged, with its lines", (mark) => {
    const { integral, warnings } = run(log(between(20, 21, mark)));
    expectNear(integral(), 800, 1e-9);
    expect(warnings).toEqual([expect.stringMatching(/^source: log.csv, lines 22-23: "q" has no reading/)]);
  });

  test("outside the run is ignored, however long the gap", () => {
    for (const time of [10, { start: 31, end: 40 }])
      expect(run(log(between(11, 30, "NaN")), {}, time).warnings).toEqual([]);
    expect(run(log(between(39, 40, "")), {}, 38).warnings).toEqual([]);
  });

  test("is refused in a long gap, until that is allowed", () => {
    expect(run(log(between(11, 15, ""))).warnings).toHaveLength(1);
    expectRefusal(() => run(log(between(11, 16, ""))), "source", /lines 13-18: .*t = 10 and 17.*longestGap = 7 /);
    expectNear(run(log(between(11, 16, "")), { longestGap: 7 }).integral(), 800, 1e-9);
    expectRefusal(() => run(log(between(11, 11, "")), { longestGap: 1 }), "source", /line 13/);
  });

  test("at an end of the run is refused, with its lines", () =>
    expectRefusal(() => run(log(between(0, 1, "-9999"))), "source", /range is t = 2 to 40.*lines 2-3: .*-9999/));

  test("is what the user says it is", () => {
    for (const mark of [-1, "OPEN"])
      expectNear(run(log(between(20, 20, mark)), { missing: mark }).integral(), 800, 1e-9);
    const kept = run(log(between(20, 20, -9999)), { missing: [] });
    expectNear(kept.integral(), 800 - 20 - 9999, 1e-8);
    expect(kept.warnings).toEqual([]);
    expect(run(log(between(20, 20, 999.9))).warnings).toEqual([
      expect.stringMatching(/line 22: 999.9 .*missing = 999.9/),
    ]);
  });

  test("is not seen in a code among readings of its size", () => {
    for (const values of [
      [0, -9999, -20_000],
      [20, 500, 999.9, 1200],
      [20, 60, 99.9],
    ])
      expect(readCsv(values.map((value, t) => `${t},${value}`).join("\n"))).toEqual({
        t: Float64Array.from(values.keys()),
        values: Float64Array.from(values),
      });
  });

  test("is told of on a worker, under accuracy, and by a restored simulation as it gets there", async () => {
    const problem = pot(readCsv(log((t) => between(5, 5, "")(t) ?? between(21, 30, "")(t))), 10);
    const told = [expect.stringMatching(/line 7: "q"/)];
    expect((await solveAsync(problem, { threads: 1 })).warnings).toEqual(told);
    expect(solve({ ...problem, cells: undefined, accuracy: 1e-6 }).warnings).toEqual(told);
    const first = createSimulation(problem);
    first.advanceTo(4);
    const simulation = restoreSimulation(first.checkpoint());
    expect(simulation.warnings).toEqual([]);
    simulation.advanceTo(20);
    expect(simulation.warnings).toEqual(told);
    expectRefusal(() => simulation.advanceTo(21), "source", /too long a gap/);
  });
});

test("rows that a regular log lacks are told of, and a list of set points is not", () => {
  expect(run(log(between(11, 30, null))).warnings).toEqual([expect.stringMatching(/lines 12-33: rows are absent/)]);
  expect(run(log(between(11, 30, null)), { longestGap: 21 }).warnings).toEqual([]);
  expect(run("t,q\n0,0\n1,1\n2,2\n3,3\n4,4\n40,40").warnings).toEqual([]);
});

test("temperatures in another unit than the problem's are refused, and the remedy converts them", () => {
  file("warm.csv", "t,air (°F)\n0,212\n1,212");
  const load = (options) =>
    loadProblem(
      file(
        "warm.json",
        JSON.stringify({
          ...pot(0, 1),
          temperatureUnit: "C",
          initial: 100,
          boundary: { value: { file: "warm.csv", ...options } },
        }),
      ),
    );
  expectRefusal(load, "boundary.value", /line 1: .*valueScale = 0.5555555555555556, valueOffset = -17.77777777777778/);
  expectNear(solve(load({ valueScale: 0.5555555555555556, valueOffset: -17.77777777777778 })).at(0), 100, 1e-9);
});

describe("the command", () => {
  test("says what it read, on a terminal only", () => {
    const problem = problemFile("time,air (°C)\n2025-01-31 12:00,4\n2025-01-31 18:00,NaN\n2025-02-01 00:00,-2.5");
    const onTerminal = "data:text/javascript,process.stderr.isTTY=true";
    const { stderr } = spawnSync(process.execPath, ["--import", onTerminal, "dist/cli.js", "solve", problem], {
      encoding: "utf8",
    });
    expect(stderr.split("\n")[0]).toBe(
      'read source: log.csv, column "air (°C)", 3 rows (1 not used), t = 0 to 43200 (12 hours from 2025-01-31 12:00), values -2.5 to 4',
    );
    expect(blockheat("solve", problem).stderr).toMatch(/^warning/);
  });

  test("lets no output replace an input, under any name", () => {
    const problem = problemFile(log());
    symlinkSync(file("log.csv"), file("soft.csv"));
    linkSync(file("log.csv"), file("series0000.csv"));
    linkSync(file("log.csv"), file("hard.svg"));
    expect(blockheat("solve", problem, "--checkpoint", file("state.json")).status).toBe(0);
    for (const [command, ...flags] of [
      ["solve", "--out", file("log.csv")],
      ["solve", "--out", file("soft.csv")],
      ["solve", "--out", file("series{n}.csv")],
      ["solve", "--set", "probes=[0]", "--out-probes", file("log.csv")],
      ["solve", "--checkpoint", file("log.csv")],
      ["solve", "--resume", file("state.json"), "--out", file("state.json")],
      ["converge", "--cells", "6,12", "--out", file("hard.svg")],
    ])
      expect(blockheat(command, problem, ...flags)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/is an input/),
      });
    expect(readFileSync(file("log.csv"), "utf8")).toBe(log());
  });
});
