import { ProblemError } from "../errors.js";
import { probeWriter } from "../io/outputs.js";
import type { Input } from "../io/references.js";
import { Series } from "../io/series.js";
import { VTI_IS_UNIFORM } from "../io/vtk.js";
import type { Model } from "../problem/model.js";
import type { Report } from "../run/reports.js";
import type { Snapshot } from "../run/types.js";
import { notesFrom, takeNotes } from "./notes.js";
import { probeTable } from "./probe-table.js";
import { progressBar } from "./progress.js";
import { refuseOverwrites } from "./protect.js";
import { jsonReport, textReport } from "./report.js";
import { modelToRun } from "./resume.js";
import { Saver } from "./saver.js";
import type { Errand } from "./venue.js";
import { ALONE } from "./venue.js";

export interface SolveFlags {
  set?: string[];
  out?: string[];
  outProbes?: string[];
  outFlows?: string[];
  json?: boolean;
  threads?: number;
  checkpoint?: string;
  checkpointEvery: number;
  resume?: string;
}

/** Whether its snapshots have a `body`. */
const hasParts = ({ body, curved }: Model["fields"][number]) => body?.isBox === false || !!curved;

function protectInputs(
  file: string | undefined,
  inputs: readonly Input[],
  flags: SolveFlags,
  fields: readonly string[][],
): void {
  const { outProbes = [], outFlows = [], checkpoint, resume } = flags;
  const read = [file ?? [], inputs.map((input) => input.file)].flat();

  const results = [
    ...fields.map((files) => ({ flag: "--out", files })),
    { flag: "--out-probes", files: outProbes },
    { flag: "--out-flows", files: outFlows },
  ];
  refuseOverwrites(read, [...results, { flag: "--checkpoint", files: [checkpoint ?? []].flat() }]);
  // Only a checkpoint may replace the one that the run goes on from.
  if (resume !== undefined) refuseOverwrites([resume], results);
}

function checkFlags({ out = [], outProbes = [], outFlows = [], checkpointEvery }: SolveFlags, model: Model): void {
  if (outProbes.length > 0 && model.probes.length === 0)
    throw new ProblemError("probes", "is missing, and --out-probes needs it. Add some, as in probes = [[0.5]].");
  for (const [flag, names] of [
    ["--out-probes", outProbes],
    ["--out-flows", outFlows],
  ] as const)
    if (model.time.steady && names.some((name) => /\.(png|svg)$/i.test(name)))
      throw new ProblemError(flag, "a steady state has no history to draw. Use .csv or .json.");
  // A search for accuracy may grade a body's grid, and a refusal at its end would lose the work.
  if (
    model.layout?.some(({ cells }) => cells.length > 1 || (model.accuracy && !model.fields[0].body?.isBox)) &&
    out.some((name) => /\.vti$/i.test(name))
  )
    throw new ProblemError("--out", VTI_IS_UNIFORM);
  if (model.layout?.some(({ cells }) => cells.length > 1) && out.some((name) => /\.pvti$/i.test(name)))
    throw new ProblemError("--out", VTI_IS_UNIFORM.replaceAll(".vt", ".pvt"));
  if (!(checkpointEvery > 0)) throw new ProblemError("--checkpoint-every", "expected a number of seconds above zero.");
}

export async function solveCommand(file: string | undefined, flags: SolveFlags, venue = ALONE): Promise<void> {
  const inputs: Input[] = [];
  let errand: Errand;
  try {
    errand = modelToRun(file, flags, inputs, venue);
  } finally {
    // Also before a refusal, which what was read may explain.
    if (process.stderr.isTTY && venue.speaks) for (const input of inputs) console.error(`read ${input.summarize()}`);
  }
  const { model, from } = venue.admit(errand);
  const { outputs } = model.time;
  const allSeries = (flags.out ?? []).map(
    (name) => new Series(name, outputs, venue.vtkExtension(hasParts(model.fields[0]))),
  );
  protectInputs(file, inputs, flags, allSeries.map(venue.filesOf));
  checkFlags(flags, model);
  const notes = notesFrom(model, from, !!flags.outFlows);
  const writers = allSeries.map((series) => venue.snapshotWriter(series, notes.profiles));
  const historyWriters = venue.speaks
    ? [
        ...(flags.outProbes ?? []).map((name) => probeWriter(name, "--out-probes").bind(null, notes.probes)),
        ...(flags.outFlows ?? []).map((name) => probeWriter(name, "--out-flows").bind(null, notes.flows)),
      ]
    : [];

  let last: Snapshot | undefined;
  let index = outputs.findIndex((time) => time >= (from?.state?.time ?? -Infinity));
  const record = (snapshot: Snapshot) => {
    last = snapshot;
    takeNotes(notes, snapshot, model, venue);
    for (const writer of writers) writer.add(snapshot, index);
    index++;
  };
  const bar = await progressBar(venue.speaks);
  const controller = new AbortController();
  const saver =
    flags.checkpoint === undefined
      ? undefined
      : new Saver(
          flags.checkpoint,
          flags.checkpointEvery,
          model,
          venue,
          () => notes,
          (reason) => controller.abort(reason),
        );
  const listen = venue.listener(model, record, bar?.update);
  try {
    saver?.save(from?.state);
    const take = (report: Report) => ("state" in report ? saver?.save(report.state) : listen(report));
    const outcome = await venue.run(
      model,
      take,
      { threads: flags.threads, signal: controller.signal },
      { from: from?.state, request: saver?.request, balances: true },
    );
    bar?.stop();
    // Every rank has a part in the totals.
    const report = (flags.json ? jsonReport : textReport)({ model, last: last as Snapshot, outcome, notes }, venue);
    if (!venue.speaks) return;
    for (const warning of outcome.warnings) console.error(`warning: ${warning}`);
    console.log(report);
  } catch (error) {
    bar?.stop();
    if (venue.speaks && venue.endsRun(error) && last && notes.probes.length > 0 && !flags.json)
      console.log(probeTable(last, notes, venue));
    throw error;
  } finally {
    saver?.close();
    for (const writer of writers) writer.close();
    for (const write of last ? historyWriters : []) write();
  }
}
