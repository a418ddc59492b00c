import type { Expression } from "./expression.js";
import { FIELD_BIT, FIRST_FIELD, fold } from "./expression.js";
import { OPERATIONS } from "./operations.js";
import { expandPowers, flatten } from "./program.js";

/** A formula at one point. The array has a value for each variable, by its number. */
export type ScalarFormula = (variables: Float64Array) => number;

/** A condition works out only the branch that it takes, so a table written as a tree of them is searched in halves. */
export function compileScalar(expression: Expression): ScalarFormula {
  return fold<ScalarFormula>(expandPowers(expression), (node, [a, b, c]) => {
    if (node.kind === "number") return () => node.value;
    if (node.kind === "variable") return (variables) => variables[node.index];
    if (node.kind === "add") return (variables) => a(variables) + b(variables);
    if (node.kind === "subtract") return (variables) => a(variables) - b(variables);
    if (node.kind === "multiply") {
      if (a !== b) return (variables) => a(variables) * b(variables);
      return (variables) => a(variables) ** 2;
    }
    if (node.kind === "select")
      return (variables) => {
        const test = a(variables);
        return Number.isNaN(test) ? test : test ? b(variables) : c(variables);
      };
    const operation = OPERATIONS[node.kind];
    return (variables) => operation(a(variables), b ? b(variables) : 0, 0);
  });
}

/** The numbers of the fields that a formula names, from 0. */
export const fieldsIn = (expression: Expression) =>
  expression.uses & FIELD_BIT
    ? flatten(expression).flatMap(({ node }) =>
        node.kind === "variable" && node.index >= FIRST_FIELD ? node.index - FIRST_FIELD : [],
      )
    : [];

/** The largest parts of a formula that name no field. */
export function fieldFreeParts(expression: Expression): Expression[] {
  if (!(expression.uses & FIELD_BIT)) return [expression];
  return [
    ...new Set(
      flatten(expression).flatMap(({ node }) =>
        node.uses & FIELD_BIT ? node.args.filter(({ uses }) => uses !== 0 && !(uses & FIELD_BIT)) : [],
      ),
    ),
  ];
}
