import { readProblemFile } from "../io/problem-file.js";
import { checkProblem } from "../problem/check.js";
import { solveModel } from "../run/solve.js";
import { applyOverride } from "./overrides.js";
import { progressBar } from "./progress.js";
import { jsonReport, textReport } from "./report.js";

export interface SolveFlags {
  set?: string[];
  json?: boolean;
}

export async function solveCommand(file: string, { set = [], json }: SolveFlags): Promise<void> {
  const model = checkProblem(set.reduce(applyOverride, readProblemFile(file)));
  const bar = await progressBar();
  let solution: ReturnType<typeof solveModel>;
  try {
    solution = solveModel(model, bar?.update);
  } finally {
    bar?.stop();
  }
  const { snapshots } = solution;
  const probes = model.probes.map((at) => ({
    at,
    times: snapshots.map(({ time }) => time),
    values: snapshots.map((snapshot) => snapshot.at(at[0], at[1], at[2])),
  }));
  for (const warning of solution.warnings) console.error(`warning: ${warning}`);
  console.log((json ? jsonReport : textReport)(solution, probes));
}
