import { ProblemError } from "../errors.js";
import { figureWriter } from "../io/outputs.js";
import type { Input } from "../io/references.js";
import { plotConvergence } from "../plot/charts.js";
import type { Problem } from "../problem/types.js";
import { type Convergence, convergence } from "../run/convergence.js";
import { brief, quote } from "../wording.js";
import { refuseOverwrites } from "./protect.js";
import { problemFrom } from "./resume.js";
import { table } from "./table.js";

export interface ConvergeFlags {
  cells: string;
  set?: string[];
  out?: string;
  json?: boolean;
}

function readCounts(list: string): (number | number[])[] {
  return list.split(",").map((entry) => {
    if (!/^\s*\d+(x\d+)*\s*$/.test(entry)) {
      throw new ProblemError("--cells", `${quote(entry)} is not a count. Write 12,24,48, or 12x6,24x12 for each axis.`);
    }
    return entry.includes("x") ? entry.split("x").map(Number) : Number(entry);
  });
}

function textReport({ against, rows }: Convergence): string {
  const lines = rows.map(({ cells, h, error, order }) => [
    cells.join("×"),
    brief(h, 4),
    ...(["l2", "max"] as const).flatMap((norm) => [error[norm].toExponential(3), order?.[norm].toFixed(2) ?? "-"]),
  ]);
  const note =
    against === "finest" ? "\n\nThe problem has no exact solution, so errors are against the finest grid." : "";
  return table([["cells", "h", "l2 error", "order", "max error", "order"], ...lines]) + note;
}

export async function convergeCommand(file: string, { cells, set = [], out, json }: ConvergeFlags): Promise<void> {
  const inputs: Input[] = [];
  const problem = problemFrom(file, set, inputs);
  refuseOverwrites([file, ...inputs.map((input) => input.file)], [{ flag: "--out", files: [out ?? []].flat() }]);
  const draw = out === undefined ? undefined : figureWriter(out, "--out");
  const study = convergence(problem as unknown as Problem, readCounts(cells));
  for (const warning of study.warnings) console.error(`warning: ${warning}`);
  console.log(json ? JSON.stringify(study) : textReport(study));
  draw?.(plotConvergence(study));
}
