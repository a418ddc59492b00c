import { execSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as blockheat from "blockheat";
import { judge, median, milliseconds, note } from "./measure.mjs";
import { runPython } from "./python.mjs";
import { RACES } from "./race-problems.mjs";
import { scratchFile } from "./scratch.mjs";

/** The commit of version 0.1.0. */
const RELEASE = "821c719";
const ROUNDS = 7;

/** Built from the repository's history, once. Undefined if that cannot be done. */
async function firstRelease() {
  const folder = join("node_modules", ".cache", `blockheat-${RELEASE}`);
  const entry = join(folder, "dist", "index.js");
  try {
    mkdirSync(folder, { recursive: true });
    if (!existsSync(entry))
      execSync(`git archive ${RELEASE} | tar -x -C ${folder} && cd ${folder} && npm ci --include=dev`, {
        stdio: "ignore",
      });
    return await import(pathToFileURL(entry).href);
  } catch {
    return undefined;
  }
}

/** A whole default solve, and every probe at every output. */
function run({ solve }, { problem, probes }, cells) {
  const start = performance.now();
  const rows = solve({ ...problem, cells }).snapshots.map((snapshot) => probes.map((point) => snapshot.at(...point)));
  return { seconds: (performance.now() - start) / 1000, values: rows.at(-1) };
}

function spectral({ rival, probes }) {
  const file = scratchFile("race.json");
  writeFileSync(file, JSON.stringify({ ...rival, probes }));
  return runPython("spectral_rival.py", file);
}

export default async function race() {
  const release = await firstRelease();
  if (!release) note("skipped version 0.1.0, which needs git, its history and npm");
  const libraries = release ? [blockheat, release] : [blockheat];
  for (const spec of RACES) {
    const cellsOf = (change) => (Array.isArray(spec.cells) ? spec.cells.map(change) : change(spec.cells));
    const reference =
      spec.reference ??
      run(
        blockheat,
        spec,
        cellsOf((cells) => 3 * cells),
      ).values;
    const errorOf = ({ values }) =>
      (
        Math.max(...values.map((value, i) => Math.abs(value - reference[i]))) / Math.max(...reference.map(Math.abs))
      ).toExponential(0);
    for (const library of libraries)
      for (const end = performance.now() + 2000; performance.now() < end; )
        run(
          library,
          spec,
          cellsOf((cells) => Math.min(cells - 2, 38)),
        );
    // Each round has a new grid, so that nothing kept from an earlier solve can count.
    const rounds = [];
    for (const end = performance.now() + 10_000; rounds.length < ROUNDS && performance.now() < end; )
      rounds.push(
        libraries.map((library) =>
          run(
            library,
            spec,
            cellsOf((cells) => cells + rounds.length),
          ),
        ),
      );
    const seconds = median(rounds.map(([ours]) => ours.seconds));
    note(
      `${spec.title}, to ${spec.level.toExponential()}: ${milliseconds(seconds)}, with an error of ${errorOf(rounds[0][0])}`,
    );
    if (release)
      judge("against version 0.1.0", median(rounds.map(([ours, old]) => old.seconds / ours.seconds)), "x", {
        least: spec.gain,
      });
    const rival = spectral(spec);
    if (!rival) note("skipped the spectral solver, which needs NumPy (Debian's python3-numpy and libopenblas0)");
    else {
      const blas = rival.openblas === false ? ", without OpenBLAS" : "";
      note(
        `a spectral solver${blas}: ${milliseconds(rival.seconds)}, with an error of ${errorOf(rival)}, or ${(seconds / rival.seconds).toPrecision(2)} times as fast`,
      );
    }
  }
}
