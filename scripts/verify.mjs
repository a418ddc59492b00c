// Solves the published benchmarks, and refills the table of docs/verification.md. With --check it only compares.
import { readFileSync, writeFileSync } from "node:fs";
import { solve } from "blockheat";
import { loadProblem } from "blockheat/io";

const PAGE = "docs/verification.md";

const point = (label, place, target, allowed, unit = "°C") => [
  `${label} (${place.join(", ")})`,
  ({ at }) => at(...place),
  target,
  allowed,
  unit,
];

/** Each row is a quantity, how to read it, its target as published, the difference allowed, and its unit. */
const BENCHMARKS = {
  "nafems-t2": ["NAFEMS T2: a radiating bar", point("The radiating end", [0.1], "927", 0.5, "K")],
  "nafems-t3": ["NAFEMS T3: a wall driven by a sine", point("After 32 s, at", [0.08], "36.60", 0.005)],
  "nafems-t4": ["NAFEMS T4: a plate with convection", point("Point E", [0.6, 0.2], "18.3", 0.05)],
  "iso-10211-case-2": [
    "ISO 10211 case 2: an aluminium bridge",
    ["Heat flow", ({ heatFlow }) => heatFlow("y-"), "9.5", 0.1, "W/m"],
    ...Object.entries({
      A: [0, 0.0475, "7.1"],
      B: [0.5, 0.0475, "0.8"],
      C: [0, 0.0415, "7.9"],
      D: [0.015, 0.0415, "6.3"],
      E: [0.5, 0.0415, "0.8"],
      F: [0, 0.0365, "16.4"],
      G: [0.015, 0.0365, "16.3"],
      H: [0, 0, "16.8"],
      I: [0.5, 0, "18.3"],
    }).map(([name, [x, y, target]]) => point(`Point ${name}`, [x, y], target, 0.1)),
  ],
  "iso-10211-case-4": [
    "ISO 10211 case 4: an iron bar",
    // The example is a quarter of the body.
    ["Heat flow", ({ heatFlow }) => -4 * heatFlow("y-"), "0.540", 0.005, "W"],
    ["Warmest point of the cold side", ({ at }) => at(0, 0, 0), "0.805", 0.005, "°C"],
  ],
};

const faults = [];
const rows = Object.entries(BENCHMARKS).flatMap(([example, [title, ...quantities]]) => {
  const solution = solve(loadProblem(`examples/${example}.toml`));
  faults.push(...solution.warnings.map((warning) => `${example}: ${warning}`));
  return quantities.map(([quantity, read, target, allowed, unit], i) => {
    const value = read(solution);
    if (!(Math.abs(value - Number(target)) <= allowed))
      faults.push(`${example}: ${quantity} is ${value}, not ${target}`);
    const ours = value.toFixed((target.split(".")[1]?.length ?? 0) + 1);
    return [i ? "" : `[${title}](../examples/${example}.toml)`, quantity, `${target} ${unit}`, ours, `±${allowed}`];
  });
});
const table = [["Benchmark", "Quantity", "Target", "blockheat", "Allowed"], Array(5).fill("---"), ...rows]
  .map((cells) => `| ${cells.join(" | ")} |\n`)
  .join("");
const page = readFileSync(PAGE, "utf8");
const refilled = page.replace(/(<!-- benchmarks -->\n)[^<]*/, `$1${table}`);
console.log(table);
if (!process.argv.includes("--check")) writeFileSync(PAGE, refilled);
else if (refilled !== page) faults.push(`${PAGE} is out of date. Run "npm run verify".`);
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
