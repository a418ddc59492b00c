import { ProblemError } from "../errors.js";
import { describe } from "../wording.js";

export function checkSize(length: number, shape: readonly number[], path: string): void {
  const size = shape.reduce((product, points) => product * points, 1);
  if (length === size) return;
  const needed = shape.length > 1 ? `${shape.join(" × ")} = ${size}` : size;
  throw new ProblemError(
    path,
    `has ${length} values, but the grid has ${needed} points. Give one for each, x fastest.`,
  );
}

/** Copies a caller's array of values, one for each point of a grid of this shape. */
export function readValues(given: ArrayLike<unknown>, shape: readonly number[], path: string): Float64Array {
  checkSize(given.length, shape, path);
  const size = given.length;
  const values = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    if (!Number.isFinite(given[i]))
      throw new ProblemError(`${path}[${i}]`, `expected a finite number, but got ${describe(given[i])}.`);
    values[i] = given[i] as number;
  }
  return values;
}

export const isArray = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);
