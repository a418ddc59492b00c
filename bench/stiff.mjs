import { solve } from "blockheat";
import { judge, note, timeSolves } from "./measure.mjs";
import { runPython } from "./python.mjs";
import { STIFF } from "./stiff-problems.mjs";

/** SciPy's runs are given up at this many times our own. */
const PATIENCE = 10;

/** Whole default solves of stiff 1D problems, against SciPy on the cheapest second-order grid with the same error. */
export default async function stiff() {
  for (const [name, { problem, at, exact }] of Object.entries(STIFF)) {
    const expected = exact ?? solve({ ...problem, cells: 4 * problem.cells, method: { tolerance: 1e-13 } }).at(at);
    const { stats, at: read } = solve(problem);
    // The rival is not asked for more than the default tolerance, even where we happen to give it.
    const error = Math.max(Math.abs(read(at) - expected), 1e-10 * Math.abs(expected));
    const [ours] = await timeSolves([problem], 15);
    const theirs = runPython("stiff_rival.py", name, expected, error, PATIENCE * ours);
    const label = `${name}: ${(1000 * ours).toFixed(1)} ms, ${stats.steps} steps, to ${(error / expected).toExponential(0)}`;
    if (!theirs) note(`${label}; no Python with SciPy found`);
    else {
      const how = theirs.matched ? `${theirs.method} on ${theirs.cells} cells` : "SciPy, which had not got there";
      judge(`${label}, against ${how}`, theirs.seconds / ours, "x", { least: 1 });
    }
  }
}
