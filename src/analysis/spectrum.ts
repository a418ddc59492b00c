import * as z from "zod/mini";
import { ProblemError } from "../errors.js";
import { makeGrid } from "../mesh/grid.js";
import type { Complex } from "../numerics/complex.js";
import { abs, scale } from "../numerics/complex.js";
import { readBoundary } from "../problem/boundary.js";
import { readCells, readDomain } from "../problem/geometry.js";
import { readMedium } from "../problem/medium.js";
import { problemKeys } from "../problem/schema.js";
import { checkTaylorWalls, OPTIMAL_C } from "../problem/settings.js";
import { object, readShape } from "../problem/shape.js";
import type { Problem } from "../problem/types.js";
import { makeOperators } from "../scheme/operator.js";
import { eigenvalues, isDamped, RK6_REACH } from "../scheme/stability.js";
import { periodicEigenvalues } from "./symbols.js";

export interface AxisSpectrum {
  /** From the largest real part down. */
  readonly eigenvalues: Complex[];
  readonly radius: number;
  /** Whether every eigenvalue is within 45° of the negative axis, as the solver demands. */
  readonly stable: boolean;
  /** The longest RK6 step for this axis alone; 0 if it is not stable. */
  readonly stableStep: number;
}

export interface Spectrum {
  readonly axes: AxisSpectrum[];
  /** For the whole domain, whose eigenvalues are the sums of one from each axis. */
  readonly stableStep: number;
}

/** Between walls the eigenvalues come from a dense method, whose cost grows as the cube. */
const MOST_CELLS = { walled: 400, periodic: 100_000 };
const schema = z.partial(object(problemKeys), { time: true });

/** The spectrum of each axis of a problem, which needs no `initial` or `time`. `method.c` may be an unstable one. */
export function spectrum(problem: Omit<Problem, "time"> & Partial<Problem>): Spectrum {
  const given = readShape(schema, problem);
  const { domain, scope } = readDomain(given);
  const medium = readMedium(given, "", domain, scope);
  const isBody = given.layers || given.regions || given.body !== undefined || given.grading || scope.axes[0] === "r";
  const isConstant = !medium.varying && !given.material?.melting;
  if (!isConstant || medium.conductivity.includes(0) || given.fields || given.velocity || isBody) {
    throw new ProblemError(
      "",
      "a spectrum is that of one field in a plain box, with constant, positive diffusivity and no flow.",
    );
  }
  const walls = readBoundary(given.boundary, "boundary", medium, domain, scope);
  const field = { ...medium, walls };
  const cells = readCells({ cells: given.cells }, [field], domain, scope);
  cells.forEach((count, axis) => {
    const most = walls[axis] ? MOST_CELLS.walled : MOST_CELLS.periodic;
    if (count > most)
      throw new ProblemError("cells", `a spectrum takes at most ${most} on such an axis. The radius scales as 1/h².`);
  });
  const { closure = "extrapolated" } = given.method ?? {};
  const c = scope.constant(given.method?.c ?? OPTIMAL_C, "method.c");
  if (closure === "taylor") checkTaylorWalls(walls);
  if (Math.abs(c) > 1e6 || (closure === "extrapolated" && Math.abs(c - 2) < 1e-6 && walls.some(Boolean))) {
    throw new ProblemError(
      "method.c",
      `the operator cannot be formed at ${c}. Keep it below 10⁶ in size, and away from 2.`,
    );
  }
  const grid = makeGrid({ domain, axes: scope.axes, cells, layout: undefined }, field);
  const axes = makeOperators(grid, field, { c, closure }).map((operator, axis) => {
    const values = operator.closures
      ? eigenvalues(operator)
      : periodicEigenvalues(c, cells[axis]).map((value) => scale(value, operator.rate));
    const radius = values.reduce((largest, value) => Math.max(largest, abs(value)), 0);
    const stable = values.every((value) => isDamped(value, operator.rate));
    return {
      eigenvalues: values.sort((a, b) => b.re - a.re),
      radius,
      stable,
      stableStep: stable ? RK6_REACH / radius : 0,
    };
  });
  return { axes, stableStep: 1 / axes.reduce((total, { stableStep }) => total + 1 / stableStep, 0) };
}
