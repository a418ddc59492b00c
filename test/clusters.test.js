import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { reserveMemory } from "../src/engine/memory.js";
import { cpuQuota } from "../src/threads/cpu-quota.js";
import { scratchFolder } from "./command.js";

const file = scratchFolder();

test("a device that refuses 4 GiB gives less", () => {
  const { Memory } = WebAssembly;
  // biome-ignore lint/complexity/useArrowFunction: it is called with new.
  const stingy = vi.spyOn(WebAssembly, "Memory").mockImplementation(function (limits) {
    if (limits.maximum > 5000) throw new RangeError("Out of memory");
    return new Memory(limits);
  });
  onTestFinished(() => stingy.mockRestore());
  expect(reserveMemory().capacity).toBe(2 ** 28);
});

describe.runIf(process.platform === "linux" && process.arch === "x64")("under ulimit -v", () => {
  const REMEDY = "--disable-wasm-trap-handler";
  const T3 = ["dist/cli.js", "solve", "examples/nafems-t3.toml"];
  const limited = (NODE_OPTIONS, ...args) =>
    spawnSync("sh", ["-c", 'ulimit -v 4000000; exec "$@"', "sh", process.execPath, ...args], {
      encoding: "utf8",
      env: { ...process.env, NODE_OPTIONS },
    });

  /** Later releases of Node do without guard regions by themselves when they do not fit. */
  const needsRemedy = () => limited("", "-e", "new WebAssembly.Memory({ initial: 1 })").status !== 0;

  test("the command works, or names a remedy that does", () => {
    const solved = { status: 0, stdout: expect.stringContaining("36.6031") };
    const refused = { status: 1, stderr: expect.stringContaining(`NODE_OPTIONS=${REMEDY}`) };
    expect(limited("", ...T3)).toMatchObject(needsRemedy() ? refused : solved);
    expect(limited(REMEDY, ...T3)).toMatchObject(solved);
  });

  test.each([2, 64])("solve and solveAsync agree, with as many of %d threads as fit", (threads) => {
    const program = `
      import { solve, solveAsync } from "blockheat";
      const plate = { domain: [[0, 1], [0, 1]], cells: 64, initial: "x", source: "-u^2", boundary: "insulated", time: 1e-4, method: { integrator: "rk6" } };
      const together = await solveAsync(plate, { threads: ${threads} });
      console.log(together.stats.threads > 1, together.at(0.3, 0.3) === solve(plate).at(0.3, 0.3));`;
    expect(limited(needsRemedy() ? REMEDY : "", "--input-type=module", "-e", program).stdout).toBe("true true\n");
  });
});

const [V1, V2] = ["cgroup cgroup rw,cpu,cpuacct", "cgroup2 cgroup2 rw"];
const v1 = (folder, quota) => ({
  [`${folder}/cpu.cfs_quota_us`]: `${quota}\n`,
  [`${folder}/cpu.cfs_period_us`]: "100000\n",
});
test.each([
  ["v2, nested", V2, "/", "0::/a/b", { "a/cpu.max": "250000 100000\n", "a/b/cpu.max": "max 100000\n" }, 2.5],
  ["v2, none", V2, "/", "0::/a", { "a/cpu.max": "max 100000\n", "other/cpu.max": "1000 100000\n" }, Infinity],
  ["v1, nested", V1, "/", "3:cpuset:/x\n2:cpu,cpuacct:/a/b", { ...v1(".", -1), ...v1("a", 4e5), ...v1("a/b", 3e5) }, 3],
  ["v1, container", V1, "/docker/1", "2:cpu,cpuacct:/docker/1/a", { ...v1(".", 2e5), ...v1("a", 5e4) }, 0.5],
])("the CPU quota is read: %s", (name, type, root, groups, files, cores) => {
  const folder = file(name);
  const mountinfo = `32 31 0:29 ${root} ${folder.replaceAll(" ", "\\040")} rw shared:9 - ${type}\n`;
  for (const [path, text] of Object.entries({ ...files, mountinfo, cgroup: `${groups}\n` })) {
    mkdirSync(dirname(`${folder}/${path}`), { recursive: true });
    writeFileSync(`${folder}/${path}`, text);
  }
  expect(cpuQuota(folder)).toBe(cores);
});
