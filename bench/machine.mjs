import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import asc from "assemblyscript/asc";
import { medians } from "./measure.mjs";
import { scratchFile } from "./scratch.mjs";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

/** Builds rk6.c, and returns (dimensions, cells, steps) => seconds. Undefined without a C compiler. */
export function baseline(...flags) {
  const binary = scratchFile(`rk6${flags.join("")}`);
  const built = [process.env.CC, "gcc", "cc"].some(
    (cc) => cc && spawnSync(cc, ["-O3", ...flags, here("rk6.c"), "-o", binary, "-lm"]).status === 0,
  );
  return built
    ? (...args) => Number.parseFloat(execFileSync(binary, args.map(String), { encoding: "utf8" }))
    : undefined;
}

/** Flops and bytes a second. */
export async function machineLimits() {
  const source = readFileSync(here("limits.ts"), "utf8");
  const { binary, error } = await asc.compileString(source, { enable: ["simd"], optimizeLevel: 3, runtime: "stub" });
  if (error) throw error;
  const { arithmetic, traffic, memory } = new WebAssembly.Instance(new WebAssembly.Module(binary)).exports;
  const [rounds, bytes] = [1e7, 2 ** 26 + 448];
  memory.grow(Math.ceil((3 * bytes) / 65536));
  new Float64Array(memory.buffer).fill(1);
  const seconds = await medians({
    arithmetic: () => arithmetic(rounds, 1),
    traffic: () => traffic(0, bytes, 2 * bytes, bytes),
  });
  return { flops: (24 * rounds) / seconds.arithmetic, bytes: (3 * bytes) / seconds.traffic };
}
