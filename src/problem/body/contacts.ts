import { ProblemError } from "../../errors.js";
import { offerChoices, quote } from "../../wording.js";
import type { Part } from "../model.js";
import type { ShapedProblem } from "../schema.js";
import type { Scope } from "../scope.js";

/** A key for two parts, in either order. The limits on layers and regions keep their numbers far below 2¹⁵. */
export const pairOf = (one: number, other: number) => Math.min(one, other) * 2 ** 15 + Math.max(one, other);

/** The resistance between each two parts that have one, under the key that `pairOf` gives. */
export function readContacts(
  given: ShapedProblem,
  parts: readonly Part[],
  touch: (one: number, other: number) => boolean,
  scope: Scope,
) {
  const resistances = new Map<number, number>();
  // Part 0 is the problem's own, so the layer below a contact has the number of the layers so far.
  let below = 0;
  for (const [i, { resistance }] of (given.layers ?? []).entries()) {
    const [pair, path] = [pairOf(below, below + 1), `layers[${i}].resistance`];
    if (resistance === undefined) below++;
    else if (parts[below].isVoid || parts[below + 1].isVoid)
      throw new ProblemError(path, "stands beside a void. Put it into the void's boundary, as convection.");
    else resistances.set(pair, (resistances.get(pair) ?? 0) + scope.notNegative(resistance, path));
  }
  if (!given.contacts?.length) return resistances;

  const names = [...new Set(parts.flatMap(({ name, isVoid }) => (isVoid ? [] : (name ?? []))))];
  for (const [i, { between, resistance }] of given.contacts.entries()) {
    const path = `contacts[${i}]`;
    const [these, those] = between.map((name, side) => {
      if (names.includes(name)) return [...parts.keys()].filter((part) => parts[part].name === name);
      const advice = names.length > 0 ? offerChoices(name, names) : "Give the regions names.";
      throw new ProblemError(`${path}.between[${side}]`, `no solid region is named ${quote(name)}. ${advice}`);
    });
    if (between[0] === between[1])
      throw new ProblemError(`${path}.between`, "names one region twice. Give each side a name of its own.");
    const pairs = these.flatMap((one) => those.filter((other) => touch(one, other)).map((other) => pairOf(one, other)));
    if (pairs.length === 0)
      throw new ProblemError(
        `${path}.between`,
        `${between.map(quote).join(" and ")} do not touch. Check their places, or remove the contact.`,
      );
    if (pairs.some((pair) => resistances.has(pair)))
      throw new ProblemError(`${path}.between`, "these two have a contact already. Keep one of them.");
    for (const pair of pairs) resistances.set(pair, scope.notNegative(resistance, `${path}.resistance`));
  }
  return resistances;
}
