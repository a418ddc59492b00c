import { type FilterName, type Solution, solveAsync } from "blockheat";

export const GRIDS = [16, 24, 36, 54, 81, 120];

const WAVE = {
  domain: [[0, "2pi"]],
  boundary: "periodic",
  initial: "exp(cos(x))",
  source: "exp(cos(x - t)) * (sin(x - t) + cos(x - t) - sin(x - t)^2)",
  time: 1,
} as const;

export interface Errors {
  /** At each point of each grid. */
  readonly pointwise: readonly Float64Array[];
  /** The root mean square on each grid. */
  readonly norms: readonly number[];
  /** Between the two finest grids. */
  readonly order: number;
}

export interface Study {
  readonly axes: readonly Float64Array[];
  readonly raw: Errors;
  readonly filtered: Errors;
}

function errorsOf(solutions: readonly Solution[], kind: "raw" | "values"): Errors {
  const pointwise = solutions.map(({ axes: [x], time, [kind]: found }) =>
    found.map((value, i) => value - Math.exp(Math.cos(x[i] - time))),
  );
  const norms = pointwise.map((errors) => Math.hypot(...errors) / Math.sqrt(errors.length));
  const [[coarse, fine], [before, after]] = [GRIDS.slice(-2), norms.slice(-2)];
  return { pointwise, norms, order: Math.log(before / after) / Math.log(fine / coarse) };
}

/** Solves the paper's periodic wave on every grid. */
export async function study(c: number, filter: FilterName, signal: AbortSignal): Promise<Study> {
  const solutions: Solution[] = [];
  // So tight a tolerance leaves only the error in space.
  const method = { c, filter, tolerance: 1e-13 };
  for (const cells of GRIDS) solutions.push(await solveAsync({ ...WAVE, cells, method }, { signal }));
  return {
    axes: solutions.map(({ axes }) => axes[0]),
    raw: errorsOf(solutions, "raw"),
    filtered: errorsOf(solutions, "values"),
  };
}
