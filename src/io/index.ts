import { ProblemError } from "../errors.js";
import { Figure } from "../plot/figure.js";
import type { Profile } from "../plot/profiles.js";
import { object, readShape } from "../problem/shape.js";
import type { Problem, Table } from "../problem/types.js";
import type { History } from "../run/probes.js";
import type { Snapshot } from "../run/types.js";
import type { CsvOptions } from "./csv/options.js";
import { parseCsv } from "./csv/read.js";
import { csvOptionKeys } from "./csv/schema.js";
import { fieldCsv, probesCsv } from "./csv/write.js";
import { nodePath } from "./files.js";
import { figureWriter, keepProfile, probeWriter, snapshotWriter } from "./outputs.js";
import { parseProblemText, readProblemFile } from "./problem-file.js";
import { type Input, loadReferences, type ReadFile } from "./references.js";
import { Series } from "./series.js";
import { sourceOf, textOf, wholeText } from "./text.js";
import { vti, vtr } from "./vtk.js";

export { type NpyArray, readNpy, toNpy } from "./npy.js";
export type { CsvOptions };

/** Reads CSV as loggers and spreadsheets save it, into a table for a problem. With no header, the first column is t. */
export function readCsv(contents: string | Uint8Array, options: CsvOptions = {}): Table {
  const text = typeof contents === "string" ? wholeText(contents) : textOf(sourceOf(contents));
  return parseCsv(text, readShape(object(csvOptionKeys), options), { unnamedAxis: "t" }).table;
}

export interface ParseOptions {
  /** With this, each `{ file }` is read as `loadProblem` reads it. */
  readFile?: ReadFile;
  /** Gets a line for each `{ file }`, which says what was read. */
  onRead?: (summary: string) => void;
}

/** Reads a problem from JSON or TOML text. `solve` checks it. */
export function parseProblem(text: string, { readFile, onRead }: ParseOptions = {}): Problem {
  const parsed = parseProblemText(text, "the problem");
  if (readFile === undefined) return parsed as unknown as Problem;
  if (typeof readFile !== "function")
    throw new ProblemError("readFile", "expected a function from a file's name to its contents.");
  const inputs: Input[] = [];
  const problem = loadReferences(parsed, readFile, inputs);
  for (const input of inputs) onRead?.(input.summarize());
  return problem as unknown as Problem;
}

/** Reads a problem file, with the CSV and NPY files that it names. Node only. */
export function loadProblem(file: string): Problem {
  return loadReferences(readProblemFile(file), nodePath().dirname(file)) as unknown as Problem;
}

/** A row for each point, or for each time of some probes. */
export function toCsv(data: Snapshot | readonly History[]): string {
  return [...("shape" in data ? fieldCsv(data) : probesCsv(data))].join("");
}

export function toVti(snapshot: Snapshot): string {
  return [...vti(snapshot)].join("");
}

export function toVtr(snapshot: Snapshot): string {
  return [...vtr(snapshot)].join("");
}

/** Writes a solution, a snapshot, some probes or a figure, in the format of the file's extension. Node only. */
export function save(
  file: string,
  data: (Snapshot & { snapshots?: readonly Snapshot[] }) | readonly History[] | Figure,
): void {
  if (data instanceof Figure) figureWriter(file, "file")(data);
  else if ("shape" in data) saveSnapshots(file, data.snapshots ?? [data]);
  else probeWriter(file, "file")(data);
}

function saveSnapshots(file: string, snapshots: readonly Snapshot[]): void {
  const times = snapshots.map(({ time }) => time);
  const profiles: Profile[] = [];
  const writer = snapshotWriter(new Series(file, times, snapshots[0]?.body ? ".vtr" : ".vti"), profiles, "file");
  for (const [index, snapshot] of snapshots.entries()) {
    keepProfile(profiles, snapshot, times);
    writer.add(snapshot, index);
  }
  writer.close();
}
