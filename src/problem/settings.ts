import { ProblemError } from "../errors.js";
import { VARIABLE_NAMES } from "../formula/expression.js";
import { faceName } from "./boundary.js";
import { type Field, isPlain, type Settings, type Walls } from "./model.js";
import type { ShapedProblem } from "./schema.js";
import type { Scope } from "./scope.js";
import type { Constant } from "./types.js";

export const OPTIMAL_C = -4 / 13;
/** The roots of 4c² + 14c - 35, between which the scheme's energy decays. */
const STABLE_C = [(-7 - Math.sqrt(189)) / 4, (-7 + Math.sqrt(189)) / 4];
/** Where joins were found stable, with real modes between two walls. */
const BODY_C = [-1, -1 / 4];
export const USUAL_TOLERANCE = 1e-10;
const TOLERANCES = [1e-16, 0.1];

export function readC(given: Constant | undefined, path: string, scope: Scope): number {
  const c = scope.constant(given ?? OPTIMAL_C, path);
  if (c > STABLE_C[0] && c < STABLE_C[1]) return c;
  const range = STABLE_C.map((bound) => bound.toFixed(4)).join(" < c < ");
  throw new ProblemError(path, `${c} is outside the stable range, ${range}. Leave it out to get the best, -4/13.`);
}

export function checkTaylorWalls(walls: readonly Walls[], axes: readonly string[] = VARIABLE_NAMES): void {
  walls.forEach((pair, axis) => {
    const side = pair?.findIndex(({ b }) => b !== 0) ?? -1;
    if (side < 0) return;
    const reason = `"taylor" holds only on walls with a value, and ${faceName(axes, { axis, side })} is not one.`;
    throw new ProblemError("method.closure", `${reason} Use "extrapolated".`);
  });
}

export function readSettings(
  method: ShapedProblem["method"],
  fields: readonly Field[],
  scope: Scope,
  usualTolerance = USUAL_TOLERANCE,
  loosestTolerance = 1,
): Settings {
  const {
    c,
    closure = "extrapolated",
    filter = "auto",
    integrator = "auto",
    dt,
    tolerance = usualTolerance,
  } = method ?? {};
  const chosen = readC(c, "method.c", scope);
  if (fields[0].curved && Math.abs(chosen - OPTIMAL_C) > 1e-3)
    throw new ProblemError("method.c", "a curved body is known to be stable only for the default. Leave it out.");
  if (fields[0].body || fields[0].curved) {
    const what = !fields[0].body
      ? "a curved body or region"
      : fields[0].body.isBox
        ? "materials or conditions that change"
        : "layers, regions, patches, grading, cylinders or spheres";
    if (closure === "taylor")
      throw new ProblemError("method.closure", `"taylor" does not combine with ${what}. Use "extrapolated".`);
    if (chosen < BODY_C[0] || chosen > BODY_C[1])
      throw new ProblemError(
        "method.c",
        `${chosen} does not combine with ${what}. Keep it between ${BODY_C.join(" and ")}, or leave it out.`,
      );
    if (filter !== "auto" && filter !== "sawtooth" && filter !== "none")
      throw new ProblemError("method.filter", `"${filter}" does not combine with ${what}. Use "sawtooth".`);
  }
  for (const field of closure === "taylor" ? fields : []) {
    checkTaylorWalls(field.walls);
    if (isPlain(field) || !field.walls.some(Boolean)) continue;
    const reason = '"taylor" is derived for constant diffusion alone, with no reaction and no flow.';
    throw new ProblemError("method.closure", `${reason} Use "extrapolated".`);
  }
  const walled = Math.max(...fields.map(({ walls }) => walls.findIndex(Boolean)));
  if (filter === "spectral" && walled >= 0) {
    const reason = `"spectral" needs every axis periodic, and ${VARIABLE_NAMES[walled]} has walls.`;
    throw new ProblemError("method.filter", `${reason} Use "sawtooth".`);
  }
  const allowed = scope.constant(tolerance, "method.tolerance");
  if (allowed < TOLERANCES[0] || allowed > TOLERANCES[1]) {
    throw new ProblemError("method.tolerance", `must be between ${TOLERANCES.join(" and ")}, but is ${allowed}.`);
  }
  return {
    c: chosen,
    closure,
    filter: filter === "auto" ? "sawtooth" : filter,
    integrator,
    dt: dt === undefined ? undefined : scope.positive(dt, "method.dt"),
    tolerance: Math.min(allowed, loosestTolerance),
  };
}
