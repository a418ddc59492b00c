import { readProblemFile } from "../io/problem-file.js";
import { checkProblem } from "../problem/check.js";
import { listener } from "../run/collector.js";
import type { Snapshot } from "../run/types.js";
import { runAsync } from "../threads/solve-async.js";
import { applyOverride } from "./overrides.js";
import { progressBar } from "./progress.js";
import { jsonReport, type ProbeHistory, textReport } from "./report.js";

export interface SolveFlags {
  set?: string[];
  json?: boolean;
  threads?: number;
}

export async function solveCommand(file: string, { set = [], json, threads }: SolveFlags): Promise<void> {
  const model = checkProblem(set.reduce(applyOverride, readProblemFile(file)));
  const probes = model.fields.flatMap(({ name }) =>
    model.probes.map((at): ProbeHistory => ({ at, field: name, times: [], values: [] })),
  );
  let last: Snapshot | undefined;
  const record = (snapshot: Snapshot) => {
    last = snapshot;
    for (const { at, field, times, values } of probes) {
      times.push(snapshot.time);
      values.push(snapshot.field(field).at(at[0], at[1], at[2]));
    }
  };
  const bar = await progressBar();
  const outcome = await runAsync(model, listener(model, record, bar?.update), { threads }).finally(bar?.stop);
  for (const warning of outcome.warnings) console.error(`warning: ${warning}`);
  console.log((json ? jsonReport : textReport)(last as Snapshot, outcome, probes));
}
