import { apply, type Expression, fold, number, variable } from "./expression.js";

/** A value in [0, 1) for each point. It is a hash of the point and of the stream, so it needs no state. */
export function randomField(stream: readonly number[], dimensions: number): Expression {
  const keys = [...stream.map(number), ...Array.from({ length: dimensions }, (_, axis) => variable(axis))];
  return keys.reduce((hash, key) => apply("mix", hash, key));
}

export function isRandom(expression: Expression | undefined): boolean {
  return (
    expression !== undefined && fold<boolean>(expression, (node, args) => node.kind === "mix" || args.includes(true))
  );
}
