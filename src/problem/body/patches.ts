import { allStated } from "../boundary.js";
import type { Domain } from "../model.js";
import type { ShapedFace, ShapedField, ShapedPatch, ShapedProblem } from "../schema.js";
import type { Scope } from "../scope.js";
import type { StatedPart } from "./parts.js";
import { readPlace } from "./places.js";

/** Lists the conditions that a problem states, before any is read. */

/** Each patch of a face or of a void, with its key. */
export const patchesOf = (stated: ShapedFace, path: string): [ShapedPatch, string][] =>
  Array.isArray(stated) ? stated.map((patch, i) => [patch, `${path}[${i}]`]) : [[stated, path]];

/** What a void states for its surface, the most specific first. */
export const voidConditions = (part: StatedPart, field: string): [ShapedFace, string][] =>
  part
    .stated(field)
    .flatMap(({ given: { boundary }, prefix }) =>
      boundary === undefined ? [] : [[boundary, `${prefix}boundary`] as [ShapedFace, string]],
    );

/** Every condition that is stated for one field, on a face or on a void. */
export const conditionsOf = (
  given: ShapedProblem,
  [name, own]: [string, ShapedField],
  parts: readonly StatedPart[],
): ShapedPatch[] =>
  [...allStated(own.boundary ?? given.boundary, ""), ...parts.flatMap((part) => voidConditions(part, name))].flatMap(
    ([face]) => face,
  );

export const statedOnFaces = (given: ShapedProblem, fields: readonly [string, ShapedField][]) =>
  fields.flatMap(([name, own]) =>
    own.boundary === undefined || own === given
      ? allStated(given.boundary, "boundary")
      : allStated(own.boundary, `fields.${name}.boundary`),
  );

/** The place of every patch, on a face or on a void. */
export function patchBoxesOf(
  given: ShapedProblem,
  fields: readonly [string, ShapedField][],
  parts: readonly StatedPart[],
  domain: Domain,
  scope: Scope,
): Domain[] {
  const onVoids = parts.flatMap((part) => scope.fields.flatMap((field) => voidConditions(part, field)));
  return [...statedOnFaces(given, fields), ...onVoids]
    .flatMap(([stated, path]) => patchesOf(stated, path))
    .flatMap(([patch, path]) => (typeof patch === "string" ? [] : [readPlace(patch, path, domain, scope)]));
}
