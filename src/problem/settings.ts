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
const TOLERANCES = [1e-16, 0.1];

export function readC(given: Constant | undefined, path: string, scope: Scope): number {
  const c = scope.constant(given ?? OPTIMAL_C, path);
  if (c > STABLE_C[0] && c < STABLE_C[1]) return c;
  const range = STABLE_C.map((bound) => bound.toFixed(4)).join(" < c < ");
  throw new ProblemError(path, `${c} is outside the stable range, ${range}. Leave it out to get the best, -4/13.`);
}

export function checkTaylorWalls(walls: readonly Walls[]): void {
  walls.forEach((pair, axis) => {
    const side = pair?.findIndex(({ b }) => b !== 0) ?? -1;
    if (side < 0) return;
    const reason = `"taylor" holds only on walls with a value, and ${faceName(axis, side)} is not one.`;
    throw new ProblemError("method.closure", `${reason} Use "extrapolated".`);
  });
}

export function readSettings(method: ShapedProblem["method"], fields: readonly Field[], scope: Scope): Settings {
  const { c, closure = "extrapolated", filter = "auto", integrator = "auto", dt, tolerance = 1e-10 } = method ?? {};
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
    c: readC(c, "method.c", scope),
    closure,
    filter: filter === "auto" ? "sawtooth" : filter,
    integrator,
    dt: dt === undefined ? undefined : scope.positive(dt, "method.dt"),
    tolerance: allowed,
  };
}
