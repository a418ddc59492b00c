import { ProblemError } from "../errors.js";
import type { Expression } from "../formula/expression.js";
import { ZERO } from "../formula/expression.js";
import { formulaDatum } from "./datum.js";
import type { FieldContents, StatedField } from "./fields.js";
import type { FieldBody, Medium, Reaction, Walls } from "./model.js";

/** What a field has as a whole when it is made of parts, whether their edges are straight or curved. */

export type PartReactions = readonly (Reaction | undefined)[];

/** The parts hold the sources and the conditions, so the field's own are empty. */
export function contentsOfParts(
  { source, initial }: StatedField,
  { capacity, conductivity }: Medium,
  fillings: FieldBody["fillings"],
  periodic: readonly boolean[],
): Omit<FieldContents, "reaction"> {
  const nothing = formulaDatum(ZERO, source.path);
  const insulated = { a: 0, b: 1, data: nothing };
  return {
    capacity,
    conductivity,
    lacks: fillings.find((filling) => filling?.lacks)?.lacks,
    walls: periodic.map((wraps): Walls => (wraps ? undefined : [insulated, insulated])),
    source: nothing,
    initial: initial ?? nothing,
  };
}

/** One reaction that picks each part's own by the place: through `partAt` if they are functions, and otherwise as one formula. */
export function joinReactions(
  reactions: PartReactions,
  partAt: (at: readonly number[]) => number,
  joinFormulas: (first: Reaction) => Expression | undefined,
): Reaction | undefined {
  const first = reactions.find(Boolean);
  if (!first) return undefined;
  const { path } = first;
  const unlike = reactions.find((reaction) => reaction && !reaction.react !== !first.react);
  if (unlike)
    throw new ProblemError(
      unlike.path,
      `a reaction that is a function does not combine with one that is a formula, as here and in ${path}. Write both the same way.`,
    );
  if (!first.react) return { path, expression: joinFormulas(first) };
  const react: Reaction["react"] = (values, ...at) => {
    const own = reactions[partAt(at)]?.react;
    return own ? own(values, ...at) : 0;
  };
  return { path, react };
}
