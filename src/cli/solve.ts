import { ProblemError } from "../errors.js";
import { keepProfile, probeWriter } from "../io/outputs.js";
import type { Input } from "../io/references.js";
import { Series } from "../io/series.js";
import { VTI_IS_UNIFORM } from "../io/vtk.js";
import type { Profile } from "../plot/solutions.js";
import type { Model } from "../problem/model.js";
import type { Checkpoint } from "../run/checkpoint.js";
import { emptyHistories, type ProbeHistory, recordHistories } from "../run/probes.js";
import type { Report } from "../run/reports.js";
import type { Snapshot } from "../run/types.js";
import { progressBar } from "./progress.js";
import { refuseOverwrites } from "./protect.js";
import { jsonReport, probeTable, textReport } from "./report.js";
import { modelToRun } from "./resume.js";
import { Saver } from "./saver.js";
import type { Errand } from "./venue.js";
import { ALONE } from "./venue.js";

export interface SolveFlags {
  set?: string[];
  out?: string[];
  outProbes?: string[];
  json?: boolean;
  threads?: number;
  checkpoint?: string;
  checkpointEvery: number;
  resume?: string;
}

/** What the command keeps of the snapshots that have passed. It goes into checkpoints. */
interface Notes {
  readonly probes: ProbeHistory[];
  readonly profiles: Profile[];
}

/** The run reports again from the checkpoint's time on, so only what came before is kept. */
function notesFrom(model: Model, from: Checkpoint | undefined): Notes {
  const stored = from?.notes as Notes | undefined;
  const before = (time: number) => time < (from?.state?.time ?? -Infinity);
  if (!stored)
    return {
      probes: emptyHistories(
        { fields: model.fields.map(({ name }) => name), axisNames: model.axes, units: model.units },
        model.probes,
      ),
      profiles: [],
    };
  return {
    probes: stored.probes.map((probe) => ({
      ...probe,
      times: probe.times.filter(before),
      values: probe.values.filter((_, i) => before(probe.times[i])),
    })),
    profiles: stored.profiles.filter(({ time }) => before(time)),
  };
}

/** Whether its snapshots have a `body`. */
const hasParts = ({ body, curved }: Model["fields"][number]) => body?.isBox === false || !!curved;

function protectInputs(
  file: string | undefined,
  inputs: readonly Input[],
  flags: SolveFlags,
  fields: readonly string[][],
): void {
  const { outProbes = [], checkpoint, resume } = flags;
  const read = [file ?? [], inputs.map((input) => input.file)].flat();

  const results = [...fields.map((files) => ({ flag: "--out", files })), { flag: "--out-probes", files: outProbes }];
  refuseOverwrites(read, [...results, { flag: "--checkpoint", files: [checkpoint ?? []].flat() }]);
  // Only a checkpoint may replace the one that the run goes on from.
  if (resume !== undefined) refuseOverwrites([resume], results);
}

function checkFlags({ out = [], outProbes = [], checkpointEvery }: SolveFlags, model: Model): void {
  if (outProbes.length > 0 && model.probes.length === 0)
    throw new ProblemError("probes", "is missing, and --out-probes needs it. Add some, as in probes = [[0.5]].");
  if (model.time.steady && outProbes.some((name) => /\.(png|svg)$/i.test(name)))
    throw new ProblemError("--out-probes", "a steady state has no history to draw. Use .csv or .json.");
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
  const notes = notesFrom(model, from);
  const writers = allSeries.map((series) => venue.snapshotWriter(series, notes.profiles));
  const probeWriters = ((venue.speaks && flags.outProbes) || []).map((name) => probeWriter(name, "--out-probes"));

  let last: Snapshot | undefined;
  let index = outputs.findIndex((time) => time >= (from?.state?.time ?? -Infinity));
  const record = (snapshot: Snapshot) => {
    last = snapshot;
    recordHistories(notes.probes, snapshot);
    keepProfile(notes.profiles, snapshot, outputs);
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
      { from: from?.state, request: saver?.request },
    );
    bar?.stop();
    // Every rank has a part in the totals.
    const report = (flags.json ? jsonReport : textReport)(last as Snapshot, outcome, notes.probes, venue);
    if (!venue.speaks) return;
    for (const warning of outcome.warnings) console.error(`warning: ${warning}`);
    console.log(report);
  } catch (error) {
    bar?.stop();
    if (venue.speaks && venue.endsRun(error) && last && notes.probes.length > 0 && !flags.json)
      console.log(probeTable(last, notes.probes, venue));
    throw error;
  } finally {
    saver?.close();
    for (const writer of writers) writer.close();
    for (const write of last ? probeWriters : []) write(notes.probes);
  }
}
