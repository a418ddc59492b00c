import type { Slab } from "../engine/partition.js";
import { ProblemError, SolveError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { countPoints, type Model } from "../problem/model.js";
import { brief } from "../wording.js";
import { type FieldView, gridsOf, viewsOf } from "./field-view.js";
import type { Outcome, Report } from "./reports.js";
import { makeSnapshot } from "./snapshot.js";
import type { Progress, Snapshot, Solution, SolveOptions } from "./types.js";

/** Turns a job's reports into calls with snapshots, and with progress whenever there is some. */
export function listener(
  model: Model,
  onSnapshot: (snapshot: Snapshot) => void,
  onProgress?: (progress: Progress) => void,
  slab?: Slab,
) {
  let views: FieldView[] | undefined;
  let reported: number | undefined;
  return (report: Report): void => {
    if ("frame" in report) {
      if (!views) {
        const solved = { ...model, cells: report.frame.cells, layout: report.frame.layout };
        views = viewsOf(solved, gridsOf(solved, slab));
      }
      onSnapshot(makeSnapshot(report.frame, views));
    } else if ("progress" in report && report.progress.fraction !== reported) {
      reported = report.progress.fraction;
      onProgress?.(report.progress);
    }
  };
}

function refuseTooManySnapshots({ cells, time, fields }: Model): void {
  const bytes = time.outputs.length * 16 * fields.length * countPoints(cells);
  if (time.outputs.length === 1 || bytes <= LIMITS.snapshotBytes) return;
  const need = `${time.outputs.length} snapshots need ${brief(bytes / 2 ** 30)} GiB of memory`;
  const advice = "Ask for fewer, use fewer cells, or take them one by one from createSimulation.";
  throw new ProblemError("time", `${need}; the limit is ${LIMITS.snapshotBytes / 2 ** 30} GiB. ${advice}`);
}

/** Keeps every snapshot of a job, to make its Solution. */
export function collector(model: Model, { onSnapshot, onProgress }: SolveOptions) {
  refuseTooManySnapshots(model);
  const snapshots: Snapshot[] = [];
  const keep = (snapshot: Snapshot) => {
    snapshots.push(snapshot);
    onSnapshot?.(snapshot);
  };
  return {
    listen: listener(model, keep, onProgress),
    /** Rethrows a job's error, with the snapshots that it had reached. */
    fail(error: unknown): never {
      if (error instanceof SolveError) error.snapshots = snapshots;
      throw error;
    },
    solution: ({ stats, warnings }: Outcome): Solution => ({
      ...snapshots[snapshots.length - 1],
      snapshots,
      stats,
      warnings,
    }),
  };
}
