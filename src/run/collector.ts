import { ProblemError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { countPoints, type Model } from "../problem/model.js";
import { type Grid, makeGrid } from "../scheme/grid.js";
import { brief } from "../wording.js";
import type { Outcome, Report } from "./reports.js";
import { makeSnapshot } from "./snapshot.js";
import type { Progress, Snapshot, Solution } from "./types.js";

/** Turns a job's reports into calls with snapshots, and with progress whenever there is some. */
export function listener(
  model: Model,
  onSnapshot: (snapshot: Snapshot) => void,
  onProgress?: (progress: Progress) => void,
) {
  let grid: Grid | undefined;
  let reported: number | undefined;
  return (report: Report): void => {
    if ("frame" in report) {
      grid ??= makeGrid(model.domain, report.frame.cells, model.field.walls);
      onSnapshot(makeSnapshot(report.frame, grid, model.method.c));
    } else if (report.progress.fraction !== reported) {
      reported = report.progress.fraction;
      onProgress?.(report.progress);
    }
  };
}

function refuseTooManySnapshots({ cells, time }: Model): void {
  const bytes = time.outputs.length * 16 * countPoints(cells);
  if (time.outputs.length === 1 || bytes <= LIMITS.snapshotBytes) return;
  const need = `${time.outputs.length} snapshots need ${brief(bytes / 2 ** 30)} GiB of memory`;
  const advice = "Ask for fewer, use fewer cells, or take them one by one from createSimulation.";
  throw new ProblemError("time", `${need}; the limit is ${LIMITS.snapshotBytes / 2 ** 30} GiB. ${advice}`);
}

/** Keeps every snapshot of a job, to make its Solution. */
export function collector(model: Model, onProgress?: (progress: Progress) => void) {
  refuseTooManySnapshots(model);
  const snapshots: Snapshot[] = [];
  return {
    listen: listener(model, (snapshot) => snapshots.push(snapshot), onProgress),
    solution: (outcome: Outcome): Solution => ({ ...snapshots[snapshots.length - 1], snapshots, ...outcome }),
  };
}
