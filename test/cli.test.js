import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { blockheat, scratchFolder } from "./command.js";
import { expectNear, slab } from "./support.js";

const file = scratchFolder();
const T3_FILE = "examples/nafems-t3.toml";

test("solves NAFEMS T3", () => {
  expect(blockheat("solve", T3_FILE)).toMatchObject({
    status: 0,
    stderr: "",
    stdout: expect.stringContaining(" t  u(0.08)\n32  36.6031\n"),
  });
});

test("--set changes parameters and keys, and --json reports the probes", () => {
  const problem = { ...slab, parameters: { k: 1 }, diffusivity: "k", exact: "exp(-k pi^2 t) sin(pi x)", probes: [0.5] };
  const sets = ["k=1/2", "cells=24", "time.every=0.05", "method.integrator=rk6", "probes[0]=0.25"].flatMap((one) => [
    "--set",
    one,
  ]);
  const report = JSON.parse(blockheat("solve", file("slab.json", JSON.stringify(problem)), ...sets, "--json").stdout);
  expect(report).toMatchObject({
    time: 0.1,
    warnings: [],
    stats: { integrator: "rk6", cells: [24] },
    probes: [{ at: [0.25], times: [0, 0.05, 0.1] }],
  });
  expectNear(report.probes[0].values[2], Math.exp(-0.05 * Math.PI ** 2) * Math.SQRT1_2, 1e-9);
  expect(report.error.max).toBeLessThan(1e-9);
});

test("with no probes it prints a summary, with the digits that differ", () => {
  const { stdout } = blockheat(
    "solve",
    file("warm.json", JSON.stringify({ ...slab, initial: "297+1e-3*sin(pi*x)", boundary: { value: 297 } })),
  );
  expect(stdout).toMatch(/^cells +16 \(32 points\)$/m);
  expect(stdout).toMatch(/^max +297\.00037271 at x = 0\.5$/m);
});

test.each([
  ["a byte-order mark and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
  ["no-break spaces", (text) => text.replaceAll(" = ", "\u00a0=\u00a0")],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["Windows-1252", (text) => Buffer.from(text, "latin1")],
])("reads a file saved with %s", (_, save) => {
  expect(blockheat("solve", file("saved.toml", save(readFileSync(T3_FILE, "utf8")))).stdout).toContain("36.6031");
});

test.each([
  [["solve", "nowhere.toml"], /cannot read nowhere.toml: there is no such file/],
  [["solve", file("bad.toml", "cells = 8\ntime = 2*pi")], /bad.toml, line 2/],
  [["solve", file("bad.json", '{\n"cells": 8,\n}')], /bad.json, line 3/],
  [["solve", file("word.json", '{\n"cells": 8,\n"time": 1,\n"initial": zero,\n"seed": 1\n}')], /word.json, line 4/],
  [["solve", file("comment.json", '// A slab\n{"cells": 8}')], /For comments, use TOML/],
  [["solve", file("twice.json", '{"cells": 8,\n"cells": 9}')], /line 2: "cells" is given twice/],
  [["solve", file("empty.toml", "")], /empty/],
  [["solve", T3_FILE, "--set", "cels=8"], /Did you mean "cells"/],
  [["solve", T3_FILE, "--set", "cells"], /name=value/],
  [["solve", T3_FILE, "--set", "__proto__.x=1"], /neither a parameter/],
  [["solve", T3_FILE, "--set", "cells=2"], /cells: 2 is too few/],
  [["solve", T3_FILE, "--jsno"], /unknown option/],
  [[], /Usage/],
])("bad input exits with 2: %#", (args, message) => {
  expect(blockheat(...args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test("a failed run exits with 1", () => {
  expect(blockheat("solve", T3_FILE, "--set", "source=sqrt(9-t)")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: source: is NaN/),
  });
});

test("an estimate at the probes is not passed off as one of the whole field", () => {
  expect(blockheat("solve", "examples/nafems-t4.toml").stdout).toMatch(/error of about \S+ or less at the probes/);
});
