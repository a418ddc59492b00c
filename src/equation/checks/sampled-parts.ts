import type { Lattice } from "../../formula/compile.js";
import type { Expression } from "../../formula/expression.js";
import { SPACE_BITS } from "../../formula/expression.js";
import { fieldFreeParts } from "../../formula/scalar.js";
import { namesFields } from "../../problem/changing/model.js";
import type { Datum } from "../../problem/datum.js";
import { formulaDatum, moves, samplesOf, usesOf } from "../../problem/datum.js";
import type { FieldSpace } from "../space.js";
import { warnOfMisreadData } from "./misread-data.js";

/** The largest parts of a datum that name no field. */
export const fieldFreeData = (datum: Datum): Datum[] =>
  namesFields(datum)
    ? fieldFreeParts(datum.expression as Expression).map((part) => formulaDatum(part, datum.path))
    : [datum];

export const partsInSpace = (datum: Datum) => fieldFreeData(datum).filter((part) => usesOf(part) & SPACE_BITS);

/** What is read together with the fields is sampled and not integrated, so a jump or a peak in it is misread. */
export function warnOfRoughParts(space: FieldSpace, parts: readonly Datum[], lattice: Lattice, remedy: string): void {
  const { start, end, steady } = space.model.time;
  for (const part of parts) {
    for (const time of moves(part) && !steady ? [start, start + 0.37 * (end - start)] : [start])
      warnOfMisreadData(space, part, lattice, time, samplesOf(part, lattice, time), remedy);
  }
}
