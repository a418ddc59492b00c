import * as z from "zod/mini";
import { SERIAL } from "../engine/partition.js";
import { makeSpaces } from "../equation/space.js";
import { ProblemError } from "../errors.js";
import { largestIn } from "../formula/enclose.js";
import { makeGrid } from "../mesh/grid.js";
import { resample } from "../mesh/resample.js";
import { extent } from "../numerics/vectors.js";
import { roundToTotal } from "../problem/body/layout.js";
import { checkProblem, refuseGridBoundStart } from "../problem/check.js";
import type { Layout, Model } from "../problem/model.js";
import { withLayout } from "../problem/model.js";
import { perAxis, problemSchema } from "../problem/schema.js";
import { expecting, object, readShape } from "../problem/shape.js";
import type { PerAxis, Problem } from "../problem/types.js";
import { curvedDifferences } from "./curved/differences.js";
import { gridsOf } from "./field-view.js";
import { errorNorms } from "./norms.js";
import { solveModel } from "./solve.js";
import type { Norms, Snapshot } from "./types.js";

export interface ConvergenceRow {
  readonly cells: number[];
  /** The cell width; the geometric mean, if it differs by axis. */
  readonly h: number;
  readonly error: Norms;
  /** Observed between the row before and this one. Null in the first row, and where an error is zero. */
  readonly order: Norms | null;
}

export interface Convergence {
  /** Without `exact`, errors are against the finest grid, which then has no row. */
  readonly against: "exact" | "finest";
  /** From coarse to fine. */
  readonly rows: ConvergenceRow[];
  readonly warnings: string[];
}

const MOST_GRIDS = 100;
/** Tighter than a plain solve's, so that the errors are those of space. */
const TOLERANCE = 1e-13;
const ROUNDING = 1e-13;

const aList = expecting(`a list of 2 to ${MOST_GRIDS} cell counts, such as [12, 24, 48]`);
const listSchema = object({
  cells: z.array(perAxis, aList).check(z.minLength(2, aList), z.maxLength(MOST_GRIDS, aList)),
});

const cellWidth = ({ domain, cells }: Model) =>
  domain.reduce((volume, [min, max], axis) => (volume * (max - min)) / cells[axis], 1) ** (1 / cells.length);

/** One model for each grid, coarsest first, all checked before any is solved. */
function modelsFor(problem: unknown, counts: unknown): Model[] {
  const given = { ...readShape(problemSchema, problem), accuracy: undefined, stop: undefined };
  const own = Array.isArray(given.cells) ? checkProblem(given).cells : undefined;
  const models = readShape(listSchema, { cells: counts }).cells.map((count): Model => {
    const cells =
      own && typeof count === "number"
        ? own.map((other, axis) => (axis ? Math.round((count * other) / own[0]) : count))
        : count;
    const model = checkProblem({
      ...given,
      cells,
      method: { ...given.method, tolerance: given.method?.tolerance ?? TOLERANCE },
    });
    refuseGridBoundStart(model.fields);
    return { ...model, time: { ...model.time, outputs: [model.time.end] } };
  });
  if (new Set(models.map(cellWidth)).size < models.length)
    throw new ProblemError("cells", "has the same grid twice. Remove one.");
  models.sort((a, b) => cellWidth(b) - cellWidth(a));
  // An order means something only if every stretch is refined alike, so a body keeps the stretches of its coarsest grid.
  const scaled = (model: Model, layout: Layout) =>
    withLayout(
      model,
      layout.map(({ cuts, cells }, axis) => {
        const factor = model.cells[axis] / models[0].cells[axis];
        return factor < 1
          ? (model.layout as Layout)[axis]
          : {
              cuts,
              cells: roundToTotal(
                cells.map((count) => count * factor),
                model.cells[axis],
              ),
            };
      }),
    );
  const grids = models.map((model) => (models[0].layout ? scaled(model, models[0].layout) : model));
  for (const model of grids) makeSpaces(model);
  return grids;
}

/** The error against `exact`, or else against a finer solution. Of several fields, the worst. */
function errorOf(model: Model, solution: Snapshot, finer?: { model: Model; solution: Snapshot }): Norms {
  const grids = finer && gridsOf(finer.model);
  const norms = solution.fields.flatMap((name, i) => {
    const { values, axes, error } = solution.field(name);
    if (!finer || !grids) return error ?? [];
    const [grid, snapshot] = [makeGrid(model, model.fields[i]), finer.solution.field(name)];
    const misses = model.fields[i].curved
      ? curvedDifferences(
          { model, grid, snapshot: solution.field(name) },
          { model: finer.model, grid: grids[i], snapshot },
        ).atPoints
      : resample(grids[i], snapshot.values, axes).map((value, k) => value - values[k]);
    return errorNorms(grid, misses, SERIAL);
  });
  return { l2: Math.max(...norms.map(({ l2 }) => l2)), max: Math.max(...norms.map(({ max }) => max)) };
}

/**
 * Solves a problem on each grid, and reports the errors at its end and the observed orders.
 * If the problem's `cells` differ by axis, a single count is that of x, and the others keep their proportion.
 */
export function convergence<Name extends string = "u">(
  problem: Problem<Name>,
  cells: readonly PerAxis<number>[],
): Convergence {
  const models = modelsFor(problem, cells);
  const finestModel = models[models.length - 1];
  const finest = solveModel(finestModel);
  const warnings = new Set(finest.warnings);
  const hasExact = finestModel.fields.some(({ exact }) => exact);
  const rows: ConvergenceRow[] = [];
  for (const model of hasExact ? models : models.slice(0, -1)) {
    const solution = model === finestModel ? finest : solveModel(model);
    const error = errorOf(model, solution, hasExact ? undefined : { model: finestModel, solution: finest });
    const [h, before] = [cellWidth(model), rows.at(-1)];
    const slope = (norm: keyof Norms) =>
      before ? Math.log(before.error[norm] / error[norm]) / Math.log(before.h / h) : Number.NaN;
    rows.push({
      cells: [...model.cells],
      h,
      error,
      order: Number.isFinite(slope("l2")) ? { l2: slope("l2"), max: slope("max") } : null,
    });
  }
  const floor = rows.find(({ error }) => error.l2 < ROUNDING * largestIn(extent(finest.values)));
  if (floor)
    warnings.add(
      `from ${floor.cells.join(" × ")} cells on, the error is near rounding, so orders mean little. Use coarser grids.`,
    );
  return { against: hasExact ? "exact" : "finest", rows, warnings: [...warnings] };
}
