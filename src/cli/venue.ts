import { SolveError } from "../errors.js";
import { demandWritable, readBytes, writeWhole } from "../io/files.js";
import { snapshotWriter } from "../io/outputs.js";
import type { Series, SnapshotWriter } from "../io/series.js";
import { extent } from "../numerics/vectors.js";
import type { Profile } from "../plot/profiles.js";
import type { Model } from "../problem/model.js";
import { type Checkpoint, decodeCheckpoint, encodeCheckpoint } from "../run/checkpoint.js";
import { listener } from "../run/collector.js";
import type { Outcome, Report, Saving } from "../run/reports.js";
import type { Progress, Snapshot } from "../run/types.js";
import { type AsyncOptions, runAsync } from "../threads/solve-async.js";

/** A problem, and the checkpoint that it goes on from. */
export interface Errand {
  readonly model: Model;
  readonly from?: Checkpoint;
}

/** Where the command solves: in this process alone, or in one rank among several. Every rank makes the same calls. */
export interface Venue {
  /** Whether this process prints, and writes the files that are not of the whole grid. */
  readonly speaks: boolean;
  /** Whether someone reads the output as it comes. A launcher may give its ranks a terminal even when they print to a file. */
  readonly isTerminal: boolean;
  /** Whether something is true in any process. */
  anywhere(isTrue: boolean): boolean;
  /** Whether an error may have cut short a run that was under way. */
  endsRun(error: unknown): boolean;
  readCheckpoint(file: string): Checkpoint;
  /** Comes before all that follow. It refuses what cannot be solved here. */
  admit(errand: Errand): Errand;
  /** The extension of the files that a .pvd lists, for a plain box or for a body. */
  vtkExtension(isBody: boolean): string;
  filesOf(series: Series): string[];
  snapshotWriter(series: Series, profiles: readonly Profile[]): SnapshotWriter;
  checkpointWriter(file: string): (checkpoint: Checkpoint) => void;
  listener(
    model: Model,
    onSnapshot: (snapshot: Snapshot) => void,
    onProgress?: (progress: Progress) => void,
  ): (report: Report) => void;
  /** The least and the greatest of a snapshot's values. */
  rangeOf(snapshot: Snapshot): [low: number, high: number];
  run(model: Model, listen: (report: Report) => void, options: AsyncOptions, saving: Saving): Promise<Outcome>;
}

export const ALONE: Venue = {
  speaks: true,
  isTerminal: !!process.stdout.isTTY,
  anywhere: (isTrue) => isTrue,
  endsRun: (error) => error instanceof SolveError,
  readCheckpoint: (file) => decodeCheckpoint(readBytes(file, "--resume", Infinity)),
  admit: (errand) => errand,
  vtkExtension: (isBody) => (isBody ? ".vtr" : ".vti"),
  filesOf: ({ files }) => files,
  snapshotWriter: (series, profiles) => snapshotWriter(series, profiles, "--out"),
  checkpointWriter(file) {
    demandWritable(file, "--checkpoint");
    return (checkpoint) => writeWhole(file, [encodeCheckpoint(checkpoint)]);
  },
  listener,
  rangeOf: ({ values }) => extent(values),
  run: runAsync,
};
