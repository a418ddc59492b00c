import { ProblemError } from "../errors.js";
import { VARIABLE_NAMES } from "../formula/expression.js";
import { sumOf } from "./datum.js";
import type { Wall, Walls } from "./model.js";
import { CONDITION_FORMS, CONDITION_KEYS, FACE_KEYS, type ShapedCondition, type ShapedProblem } from "./schema.js";
import type { Scope } from "./scope.js";
import type { AxisName, FaceName, Value } from "./types.js";

type Given = ShapedProblem["boundary"];

export function faceName(axis: number, side: number): FaceName {
  return `${VARIABLE_NAMES[axis] as AxisName}${side ? "+" : "-"}`;
}

function readWall(given: Exclude<ShapedCondition, "periodic">, path: string, conductivity: number, scope: Scope): Wall {
  /** Scaled so that a wall with any hold on u has a = 1, and its data is a temperature. */
  const wall = (a: number, b: number, weight: number, value: Value, key: string): Wall => {
    const scale = a || b;
    const datum = scope.datum(value, `${path}.${key}`);
    if (!Number.isFinite(b / scale + weight / scale))
      throw new ProblemError(path, "its coefficients overflow. Change the units.");
    return { a: a / scale, b: b / scale, data: sumOf([[weight / scale, datum]], datum.path) };
  };
  if (given === "insulated") return wall(0, 1, 1, 0, "derivative");
  const kinds = CONDITION_KEYS.filter((key) => given[key] !== undefined);
  if (kinds.length > 1) throw new ProblemError(path, `has both ${kinds[0]} and ${kinds[1]}. Keep one, or use robin.`);
  if (given.value !== undefined) return wall(1, 0, 1, given.value, "value");
  if (given.derivative !== undefined) return wall(0, 1, 1, given.derivative, "derivative");
  if (given.flux !== undefined) return wall(0, conductivity, 1, given.flux, "flux");
  if (given.convection) {
    const key = `${path}.convection.coefficient`;
    const h = scope.constant(given.convection.coefficient, key);
    if (h < 0) throw new ProblemError(key, `must not be negative, but is ${h}.`);
    return wall(h, conductivity, h, given.convection.ambient, "convection.ambient");
  }
  if (!given.robin) throw new ProblemError(path, `is empty. Give ${CONDITION_FORMS}.`);
  const a = scope.constant(given.robin.a, `${path}.robin.a`);
  const b = scope.constant(given.robin.b, `${path}.robin.b`);
  if (a === 0 && b === 0) throw new ProblemError(`${path}.robin`, "a and b are both zero. Give one of them a value.");
  if (Math.sign(a) * Math.sign(b) < 0) {
    const advice = "n is the outward normal, so on a low face ∂u/∂n = -∂u/∂x: check the sign of b.";
    throw new ProblemError(
      `${path}.robin`,
      `a and b have opposite signs, so the wall would feed its own growth. ${advice}`,
    );
  }
  return wall(a, b, 1, given.robin.value, "robin.value");
}

/** The condition that applies to a face, and the key that it was given under. */
function conditionOn(given: Given, face: FaceName, path: string): [ShapedCondition, string] {
  if (typeof given === "string" || CONDITION_KEYS.some((key) => given[key] !== undefined)) return [given, path];
  for (const key of [face, face[0] as AxisName, "*"] as const) {
    const condition = given[key];
    if (condition !== undefined) return [condition, `${path}.${key}`];
  }
  throw new ProblemError(`${path}.${face}`, `this face has no condition. Add "${face}", or "*" for all the rest.`);
}

function checkKeys(given: Exclude<Given, string>, path: string, dimensions: number): void {
  const faces = FACE_KEYS.filter((key) => given[key] !== undefined);
  const loose = CONDITION_KEYS.find((key) => given[key] !== undefined);
  if (loose && faces.length > 0) {
    throw new ProblemError(
      `${path}.${loose}`,
      `stands beside the face "${faces[0]}". Move it under a face, or under "*".`,
    );
  }
  const absent = faces.find((key) => "xyz".indexOf(key[0]) >= dimensions);
  if (absent)
    throw new ProblemError(
      `${path}.${absent}`,
      `the domain is ${dimensions}D, so it has no ${absent[0]} axis. Remove this key.`,
    );
}

export function readBoundary(given: Given, path: string, conductivity: readonly number[], scope: Scope): Walls[] {
  if (typeof given !== "string") checkKeys(given, path, scope.dimensions);
  return conductivity.map((k, axis) => {
    const [low, high] = [0, 1].map((side) => {
      const [condition, key] = conditionOn(given, faceName(axis, side), path);
      return condition === "periodic" ? undefined : readWall(condition, key, k, scope);
    });
    if (!low === !high) return low && high && [low, high];
    const advice = `Write "${VARIABLE_NAMES[axis]}": "periodic", or give both faces a wall.`;
    throw new ProblemError(
      `${path}.${faceName(axis, low ? 1 : 0)}`,
      `is periodic, but the opposite face is not. ${advice}`,
    );
  });
}
