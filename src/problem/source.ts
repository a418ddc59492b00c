import type { Expression } from "../formula/expression.js";
import { FIELD_BIT, minus, plus, ZERO } from "../formula/expression.js";
import { termsOf } from "../formula/sums.js";
import type { Datum } from "./datum.js";
import { formulaDatum } from "./datum.js";
import type { Reaction } from "./model.js";
import type { ShapedField } from "./schema.js";
import { reactionSchema } from "./schema.js";
import type { Scope } from "./scope.js";
import { readShape } from "./shape.js";

/** Splits a sum into the terms that name a field, and the rest. Only the rest can be prepared ahead of the run. */
function splitSource(whole: Expression): [reaction: Expression, rest: Expression] {
  const sums = [ZERO, ZERO];
  for (const { node, negated } of termsOf(whole, ({ uses }) => (uses & FIELD_BIT) !== 0)) {
    const part = node.uses & FIELD_BIT ? 0 : 1;
    sums[part] = (negated ? minus : plus)(sums[part], node);
  }
  return sums[1].uses === 0 && whole.uses & FIELD_BIT ? [whole, ZERO] : [sums[0], sums[1]];
}

export function readSource(
  given: ShapedField["source"],
  path: string,
  scope: Scope,
): { source: Datum; reaction: Reaction | undefined } {
  if (typeof given === "object" && "react" in given)
    return { source: formulaDatum(ZERO, path), reaction: { path, ...readShape(reactionSchema, given, [path]) } };
  const datum = scope.datum(given ?? 0, path, { fields: true });
  if (!datum.expression || !(datum.expression.uses & FIELD_BIT)) return { source: datum, reaction: undefined };
  const [expression, rest] = splitSource(datum.expression);
  return { source: formulaDatum(rest, path), reaction: { path, expression } };
}
