import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { loadProblem } from "blockheat/io";
import Papa from "papaparse";
import { inTurn, judge, note, seconds } from "./measure.mjs";
import { scratchFile } from "./scratch.mjs";

const ROWS = 1_000_000;

const iso = (row) => new Date(Date.UTC(2020, 0, 1, 0, row)).toISOString().slice(0, 19).replace("T", " ");
const air = (row) => (10 + 8 * Math.sin(row / 229)).toFixed(2);
function american(row) {
  const [year, month, day, hour, minute] = iso(row).split(/\D/).map(Number);
  return `${month}/${day}/${year} ${hour % 12 || 12}:${`${minute}`.padStart(2, "0")} ${hour < 12 ? "AM" : "PM"}`;
}
const LOGS = {
  timestamps: ["time,air", (row) => `${iso(row)},${air(row)}`],
  "a comment after each row": ["time,air", (row) => `${iso(row)},${air(row)}\n# checked`],
  "quoted dates with AM and PM, and 12 columns": [
    "time,air,a,b,c,d,e,f,g,h,i,j",
    (row) => `"${american(row)}"${`,${air(row)}`.repeat(11)}`,
  ],
};

/** In a process of its own, so that the peak is the reader's. */
const FOOTPRINT = `
import { loadProblem } from "blockheat/io";
const before = process.memoryUsage.rss();
loadProblem(process.argv[1]);
const status = process.platform === "linux" && process.getBuiltinModule("node:fs").readFileSync("/proc/self/status", "utf8");
const peak = 1024 * (status ? /VmHWM:\\s*(\\d+)/.exec(status)[1] : process.resourceUsage().maxRSS);
console.log(peak - before);
`;

export default async function files() {
  const [csv, problem] = ["log.csv", "log.json"].map(scratchFile);
  writeFileSync(problem, JSON.stringify({ boundary: { value: { file: "log.csv", column: "air" } } }));
  for (const [name, [header, write]] of Object.entries(LOGS)) {
    writeFileSync(csv, `${header}\n${Array.from({ length: ROWS }, (_, row) => write(row)).join("\n")}\n`);
    const bare = () => Papa.parse(readFileSync(csv, "utf8"), { delimiter: ",", step() {} });
    const [ours, theirs] = await inTurn([() => seconds(() => loadProblem(problem)), () => seconds(bare)], 3);
    note(`a million rows, ${name}: ${ours.toFixed(2)} s`);
    judge("against Papa Parse's bare pass", ours / theirs, "x", { most: 3 });
    const bytes = execFileSync(process.execPath, ["--input-type=module", "--eval", FOOTPRINT, problem]);
    judge("memory", Number(bytes) / ROWS, " bytes a row", { most: 100 });
  }
}
