import type { Expression } from "./expression.js";
import { FIELD_BIT, FIRST_FIELD, fold } from "./expression.js";
import { OPERATIONS } from "./operations.js";
import { expandPowers, flatten } from "./program.js";

/** A formula at one point. The array has a value for each variable, by its number. */
export type ScalarFormula = (variables: Float64Array) => number;

/** A long sum is as deep as it is long, and would overflow the stack as nested calls. */
const DEEPEST_CALLS = 1000;

function compileFlat(expression: Expression): ScalarFormula {
  const program = flatten(expression);
  const values = new Float64Array(program.length);
  return (variables) => {
    for (let i = 0; i < program.length; i++) {
      const {
        node,
        inputs: [a, b = a, c = a],
      } = program[i];
      if (node.kind === "number") values[i] = node.value;
      else if (node.kind === "variable") values[i] = variables[node.index];
      else values[i] = OPERATIONS[node.kind](values[a], values[b], values[c]);
    }
    return values[program.length - 1];
  };
}

/** A condition works out only the branch that it takes, so a table written as a tree of them is searched in halves. */
export function compileScalar(expression: Expression): ScalarFormula {
  const expanded = expandPowers(expression);
  if (fold<number>(expanded, (_, depths) => 1 + Math.max(0, ...depths)) > DEEPEST_CALLS) return compileFlat(expanded);
  return fold<ScalarFormula>(expanded, (node, [a, b, c]) => {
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
