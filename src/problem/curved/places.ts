import { ProblemError } from "../../errors.js";
import { FIRST_FIELD } from "../../formula/expression.js";
import { describePoint } from "../../wording.js";
import { refuseInVoid, roundingOf } from "../body/bricks.js";
import type { Point, Shape } from "./model.js";

export function pointOf(coordinates: ArrayLike<number>, fields = 0): Point {
  const point = new Float64Array(FIRST_FIELD + fields);
  point.set(coordinates);
  return point;
}

export const describePlace = ({ axes }: Pick<Shape, "axes">, point: Point, digits = 4) =>
  describePoint([...point.subarray(0, axes.length)], axes, digits);

/** The last of some parts, in rising order, that holds a point, or else `rest`. */
export function partAt(shape: Shape, point: Point, among?: readonly number[], rest = 0): number {
  for (let i = (among ?? shape.parts).length - 1; i >= 0; i--) {
    const part = among ? among[i] : i;
    const holds = shape.parts[part].holds(point);
    if (holds) return part;
    if (holds !== 0)
      throw new ProblemError(
        shape.parts[part].key,
        `has no value at ${describePlace(shape, point)}. Write it so that it has one all over the domain, as in x^2 + y^2 < 1 in place of y < sqrt(1 - x^2).`,
      );
  }
  return rest;
}

/** The solid part that a point is in, or on to rounding. It refuses a point in a void. */
export function solidPartAt(shape: Shape, coordinates: readonly number[], path: string): number {
  const { domain, parts } = shape;
  const point = pointOf(coordinates);
  const own = partAt(shape, point);
  for (let turn = 0; parts[own].isVoid && turn < 3 ** domain.length; turn++) {
    const near = point.map((at, axis) =>
      axis < domain.length ? at + ((Math.floor(turn / 3 ** axis) % 3) - 1) * roundingOf(domain[axis]) : 0,
    );
    const part = partAt(shape, near);
    if (!parts[part].isVoid) return part;
  }
  if (!parts[own].isVoid) return own;
  return refuseInVoid(path, describePlace(shape, point, 9), parts[own]);
}
