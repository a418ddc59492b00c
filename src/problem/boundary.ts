import { ProblemError } from "../errors.js";
import type { Face } from "../numerics/indexing.js";
import { describeAxes } from "../wording.js";
import { conditionChanges } from "./changing/detect.js";
import { type Datum, quotient, sumOf } from "./datum.js";
import { sampleProperty } from "./medium.js";
import type { Domain, Field, Medium, Wall, Walls } from "./model.js";
import type { ShapedFace, ShapedPatch } from "./schema.js";
import { CONDITION_FORMS, CONDITION_KEYS, FACE_KEYS, PLACE_KEYS, type ShapedProblem } from "./schema.js";
import type { Scope } from "./scope.js";
import type { AxisName, Constant, FaceName, Value } from "./types.js";

type Given = NonNullable<ShapedProblem["boundary"]>;

export const faceName = (axes: readonly string[], { axis, side }: Face) =>
  `${axes[axis]}${side ? "+" : "-"}` as FaceName;

export const faceNames = (axes: readonly string[]) =>
  axes.flatMap((_, axis) => [0, 1].map((side) => faceName(axes, { axis, side })));

/** The conductivity on a wall: at its centre, and all along it if it varies. */
interface Conduction {
  readonly k: number;
  readonly varying?: Datum;
}

export function readWall(
  given: Exclude<ShapedPatch, "periodic">,
  path: string,
  { k, varying }: Conduction,
  scope: Scope,
): Wall {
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
  if (given.flux === 0 && k === 0) return wall(0, 1, 1, 0, "flux");
  if (given.flux !== undefined) {
    if (k === 0) refuseUnconductedFlux(`${path}.flux`, "along this axis");
    const heated = wall(0, varying ? 1 : k, 1, given.flux, "flux");
    return varying ? { ...heated, data: quotient(heated.data, varying) } : heated;
  }
  if (given.convection) {
    const h = scope.notNegative(given.convection.coefficient as Constant, `${path}.convection.coefficient`);
    const cooled = wall(h, h ? k : 1, h, given.convection.ambient, "convection.ambient");
    return varying && h > 0 ? { ...cooled, varyingB: sumOf([[1 / h, varying]], varying.path) } : cooled;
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

/** What is stated for a face, or for the voids' surface, with the keys that it was given under: the most specific first. */
export function statedFor(given: Given | undefined, face: FaceName | "surface", path: string): [ShapedFace, string][] {
  if (given === undefined) return [];
  if (!isByFace(given)) return [[given as ShapedFace, path]];
  return (face === "surface" ? ([face, "*"] as const) : ([face, face[0] as AxisName, "*"] as const)).flatMap((key) => {
    const stated = given[key];
    return stated === undefined ? [] : [[stated, `${path}.${key}`] as [ShapedFace, string]];
  });
}

type ByFace = Exclude<Given, string | unknown[]>;
const isKeyed = (given: Given): given is ByFace => typeof given !== "string" && !Array.isArray(given);
const isByFace = (given: Given): given is ByFace & object =>
  isKeyed(given) && CONDITION_KEYS.every((key) => given[key] === undefined);

/** Everything that a `boundary` states, with its key. */
export function allStated(given: Given | undefined, path: string): [ShapedFace, string][] {
  if (given === undefined || !isByFace(given)) return statedFor(given, "surface", path);
  return FACE_KEYS.flatMap((key) =>
    given[key] === undefined ? [] : [[given[key], `${path}.${key}`] as [ShapedFace, string]],
  );
}

export function refuseUnconductedFlux(path: string, where: string): never {
  throw new ProblemError(
    path,
    `a flux is conducted, and there is no diffusivity ${where}. Give an inlet a value, and make an outlet "insulated".`,
  );
}

export function refuseBareFace(path: string, face: string, isAnyStated: boolean): never {
  if (!isAnyStated) throw new ProblemError(path, `is missing. Give ${CONDITION_FORMS}, such as { value: 20 }.`);
  throw new ProblemError(`${path}.${face}`, `this face has no condition. Add "${face}", or "*" for all the rest.`);
}

export function refuseHalfPeriodic(path: string, axes: readonly string[], face: Face): never {
  const advice = `Write "${axes[face.axis]}": "periodic", or give both faces a wall.`;
  throw new ProblemError(`${path}.${faceName(axes, face)}`, `is periodic, but the opposite face is not. ${advice}`);
}

export function checkFaceKeys(given: Given | undefined, path: string, axes: readonly string[]): void {
  if (given === undefined || !isKeyed(given)) return;
  const faces = FACE_KEYS.filter((key) => given[key] !== undefined);
  const loose = CONDITION_KEYS.find((key) => given[key] !== undefined);
  if (loose && faces.length > 0) {
    throw new ProblemError(
      `${path}.${loose}`,
      `stands beside the face "${faces[0]}". Move it under a face, or under "*".`,
    );
  }
  const absent = faces.find((key) => key !== "*" && key !== "surface" && !axes.includes(key[0]));
  if (absent)
    throw new ProblemError(
      `${path}.${absent}`,
      `${describeAxes(axes)}, so it has no ${absent[0]} axis. Remove this key.`,
    );
}

export function readBoundary(
  stated: Given | undefined,
  path: string,
  medium: Medium,
  domain: Domain,
  scope: Scope,
  velocity: Field["velocity"] = [],
): Walls[] {
  checkFaceKeys(stated, path, scope.axes);
  return medium.conductivity.map((k, axis) => {
    // With neither diffusion nor a flow along an axis, its walls have no way to act.
    const acts = k > 0 || !!velocity[axis];
    const [low, high] = [0, 1].map((side) => {
      const face = faceName(scope.axes, { axis, side });
      const [found] = statedFor(stated, face, path);
      if (!found && acts) refuseBareFace(path, face, stated !== undefined);
      const [condition, key] = found ?? ["insulated", path];
      if (hasPatches(condition))
        throw new ProblemError(key, "patches work in a problem only. Give the face one condition.");
      if (conditionChanges(condition as ShapedPatch, scope))
        throw new ProblemError(
          key,
          "this condition works in a problem only. Give one that is linear, with constant coefficients.",
        );
      if (condition === "periodic") return undefined;
      const varying = medium.varying?.conductivity[axis];
      const centre = domain.map(([min, max], i) => [i === axis ? domain[i][side] : (min + max) / 2]);
      const conduction = { k: varying ? sampleProperty(varying, centre, true)[0] : k, varying };
      return readWall(acts ? (condition as Exclude<ShapedPatch, "periodic">) : "insulated", key, conduction, scope);
    });
    if (!low !== !high) refuseHalfPeriodic(path, scope.axes, { axis, side: low ? 1 : 0 });
    return low && high && [low, high];
  });
}

/** Whether it is more than one nameless condition for a whole face. */
export const hasPatches = (stated: ShapedFace) =>
  Array.isArray(stated) ||
  (typeof stated === "object" && (stated.name !== undefined || PLACE_KEYS.some((key) => stated[key])));
