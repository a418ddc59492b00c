import { spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { environment, MPIRUN } from "../test/mpi/ranks.js";
import { inTurn, judge, note } from "./measure.mjs";
import { scratchFile } from "./scratch.mjs";

const MODE = "sin(pi*x)*sin(pi*y)*sin(pi*z)";
const cube = (cells, integrator, time) => ({
  domain: Array(3).fill([0, 1]),
  cells,
  initial: MODE,
  boundary: { value: 0 },
  time,
  method: { integrator },
});

const CELLS = 96;
const TIMED = { rk6: cube(CELLS, "rk6", 4e-4), exponential: cube(CELLS, "exponential", { end: 2e-3, every: 1e-4 }) };

/** The model's grid. A cube of so many points has too few planes for a thousand slabs. */
const BAR = { lines: 512 ** 2, planes: 8192 };

/** No ranks means a plain process. */
function launch(ranks, args, transport) {
  const env = { ...environment(transport), BLOCKHEAT_MPI_CHECK: "" };
  const [program, ...rest] = [...(ranks ? [MPIRUN, "-n", ranks] : []), process.execPath, ...args];
  const start = performance.now();
  const result = spawnSync(program, rest, { env, encoding: "utf8" });
  return { ...result, seconds: (performance.now() - start) / 1000 };
}

function solveOn(ranks, problem) {
  const file = scratchFile("problem.json");
  writeFileSync(file, JSON.stringify(problem));
  const flags = ["--json", "--threads", 1, ...(ranks ? ["--mpi"] : [])];
  const result = launch(ranks, ["--import", "./bench/peak.mjs", "dist/cli.js", "solve", file, ...flags]);

  if (result.status !== 0 && ranks) throw new Error(result.stderr);
  const peaks = [...result.stderr.matchAll(/^peak (\d+)/gm)].map(([, bytes]) => Number(bytes));
  return { ...result, ...(result.status === 0 && JSON.parse(result.stdout)), peak: Math.max(...peaks) };
}

/** Whole commands, with the launcher's start. Returns the seconds for each point and step in one process. */
async function timeAndWeigh(name, least) {
  const runs = [];
  const timing = (ranks) => () => {
    runs[ranks] = solveOn(ranks, TIMED[name]);
    return runs[ranks].seconds;
  };
  const [one, two] = await inTurn([timing(0), timing(2)], 3);
  judge(`${name}, ${CELLS}³ cells, two ranks (${two.toFixed(1)} s) against one process`, one / two, "x", { least });
  const grown = (ranks) =>
    (runs[ranks] ?? solveOn(ranks, TIMED[name])).peak - solveOn(ranks, { ...TIMED[name], cells: 16 }).peak;
  const whole = grown(0);
  for (const ranks of [2, 4])
    judge(`${name}, the memory of the largest of ${ranks} ranks`, (grown(ranks) * ranks) / whole, "x its share", {
      most: 1.25,
    });
  return one / runs[0].stats.steps / runs[0].stats.points;
}

function solveTooLarge() {
  const problem = { ...cube(300, "exponential", 0.01), exact: `exp(-3*pi^2*t)*${MODE}` };
  const alone = solveOn(0, problem);
  if (alone.status !== 2) throw new Error("one process did not refuse the large grid");
  note(`one process: ${alone.stderr.split("\n")[0]}`);
  const { error, stats, seconds, peak } = solveOn(4, problem);
  const what = `${stats.points.toExponential(2)} points on 4 ranks, in ${seconds.toFixed(0)} s and ${(peak / 2 ** 30).toFixed(1)} GiB each`;
  judge(`${what}: the largest error`, error.max, "", { most: 1e-12 });
}

/** The seconds of a step on the bar, as its work and its messages one after the other. */
function modelled(name, ranks, pointStep, { latency, bandwidth, bytes }) {
  const planes = ranks > 1 ? Math.max(10, 2 * Math.ceil(BAR.planes / 2 / ranks)) : BAR.planes;
  const [lines, points] = [(2 * CELLS) ** 2, (2 * CELLS) ** 3];
  // Each of two ranks has one neighbour, and keeps half of a transposition. It goes in up to 16 batches.
  const passes = bytes.exponential / ((8 * points) / 4);
  const [messages, sent] =
    name === "rk6"
      ? [2 * 6, (2 * bytes.rk6 * BAR.lines) / lines]
      : [passes * 16 * (ranks - 1), passes * 8 * BAR.lines * planes * (1 - 1 / ranks)];
  return { work: pointStep * BAR.lines * planes, link: messages * latency + sent / bandwidth };
}

function printModel(pointSteps) {
  const script = "dist/bench-links.mjs";
  buildSync({
    entryPoints: ["bench/links.ts"],
    outfile: script,
    bundle: true,
    format: "esm",
    platform: "node",
    external: ["koffi"],
  });
  for (const transport of ["memory", "tcp"]) {
    const steps = [cube(CELLS, "rk6", 2e-5), cube(CELLS, "exponential", 1e-4)];
    const link = JSON.parse(launch(2, [script, JSON.stringify(steps)], transport).stdout);
    note(`${transport}: ${(1e6 * link.latency).toFixed(1)} µs and ${(link.bandwidth / 1e9).toFixed(1)} GB/s`);
    for (const [name, pointStep] of Object.entries(pointSteps)) {
      const cost = (ranks) => modelled(name, ranks, pointStep, link);
      const efficiency = (ranks) => cost(1).work / ranks / (cost(ranks).work + cost(ranks).link);
      let limit = 2;
      while (2 * limit + 6 < BAR.planes / 2 && efficiency(limit + 1) > 0.5) limit++;
      const table = [64, 1024].map((ranks) => `${ranks} ranks ${(100 * efficiency(ranks)).toFixed(0)}%`).join(", ");
      note(
        `  ${name}: ${(1e9 * pointStep).toFixed(0)} ns a point and ${(link.bytes[name] / 1e6).toFixed(1)} MB a rank in a step. Model: ${table}; over 50% up to ${limit}`,
      );
    }
  }
  rmSync(script);
}

export default async function mpi() {
  if (spawnSync(MPIRUN, ["--version"]).error) return note(`skipped: there is no ${MPIRUN}`);
  printModel({ rk6: await timeAndWeigh("rk6", 1.6), exponential: await timeAndWeigh("exponential", 1.3) });
  solveTooLarge();
}
