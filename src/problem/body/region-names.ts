import { ProblemError } from "../../errors.js";
import { describe, offerChoices } from "../../wording.js";
import type { Field } from "../model.js";

/** Of the solid layers and regions, but for those that others are known to cover. */
export function regionNames({ body, curved }: Field): string[] {
  const { parts = [], fillings = [] } = body ?? curved ?? {};
  return [...new Set(parts.flatMap(({ name }, part) => (fillings[part] && name) ?? []))];
}

/** Tells whether a part is in the region with this name. With no name, every solid part is. */
export function regionTest(field: Field, name: string | undefined, path: string): (part: number) => boolean {
  const { parts } = field.body ?? field.curved ?? {};
  const names = regionNames(field);
  if (name !== undefined && !names.includes(name)) {
    const remedy = names.length > 0 ? offerChoices(String(name), names) : "Give a layer or a region a name.";
    throw new ProblemError(path, `there is no solid region ${describe(name)}. ${remedy}`);
  }
  return (part) => !parts || (!parts[part].isVoid && (name === undefined || parts[part].name === name));
}

/** In a curved body only the grid shows this. */
export function refuseCovered(): never {
  throw new ProblemError("region", "other regions cover all of it. Choose one of those.");
}
