import { namesIn } from "../../formula/parse.js";
import { LIMITS } from "../../limits.js";
import type { ShapedField, ShapedPatch } from "../schema.js";
import type { Scope } from "../scope.js";

/** Tells, before anything is read, whether a box needs what a body has: a material or a condition that changes. */

const isTableOverU = (value: unknown) => typeof value === "object" && value !== null && "u" in value;

const names = (value: unknown, wanted: readonly string[]): boolean =>
  Array.isArray(value)
    ? value.some((one) => names(one, wanted))
    : isTableOverU(value) ||
      (typeof value === "string" &&
        namesIn(value.slice(0, LIMITS.formulaLength)).some((name) => wanted.includes(name)));

export const materialChanges = (
  { diffusivity, material }: Pick<ShapedField, "diffusivity" | "material">,
  scope: Scope,
) =>
  material?.melting !== undefined ||
  [diffusivity, material?.conductivity, material?.density, material?.specificHeat].some((value) =>
    names(value, [...scope.fields, "t"]),
  );

/** Whether it is more than one flux that names no field, or one convection with a constant coefficient. */
export function conditionChanges(patch: ShapedPatch, scope: Scope): boolean {
  if (typeof patch === "string") return false;
  const { flux, convection, radiation } = patch;
  if (radiation || names(flux, scope.fields)) return true;
  if (!convection) return false;
  const { coefficient } = convection;
  return (
    flux !== undefined ||
    !["number", "string"].includes(typeof coefficient) ||
    names(coefficient, [...scope.fields, ...scope.axes, "t"])
  );
}
