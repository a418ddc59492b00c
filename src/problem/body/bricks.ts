import { ProblemError } from "../../errors.js";
import type { Face } from "../../numerics/indexing.js";
import { indicesAt, stridesOf, wrap } from "../../numerics/indexing.js";
import { areaAt, measureBetween } from "../../numerics/metric.js";
import { extent, range } from "../../numerics/vectors.js";
import { describePoint, quote } from "../../wording.js";
import type { Body, Domain, FieldBody, Filling, Part } from "../model.js";

/** The boxes that a body's edges cut it into. They are numbered with x fastest. */

export const brickShape = ({ edges }: Pick<Body, "edges">) => edges.map(({ length }) => length - 1);

export const isSolid = ({ parts, owners }: Body, brick: number) => !parts[owners[brick]].isVoid;

/** Of a solid brick. */
export const fillingOf = ({ fillings, owners }: Pick<FieldBody, "fillings" | "owners">, brick: number) =>
  fillings[owners[brick]] as Filling;

/** The condition on one side of a solid brick. There is none where more solid follows. */
export const surfaceOn = (
  { surfaces, surfaceAt }: Pick<FieldBody, "surfaces" | "surfaceAt">,
  brick: number,
  { axis, side }: Face,
) => surfaces[surfaceAt[axis][2 * brick + side]];

export function brickBox(body: Pick<Body, "edges">, brick: number): Domain {
  return indicesAt(brickShape(body), brick).map((i, axis) => [body.edges[axis][i], body.edges[axis][i + 1]]);
}

export const centreOf = (box: Domain) => box.map(([min, max]) => min / 2 + max / 2);

/** With the metric: a cylinder's is of a unit length in 1D. */
export const volumeOfBox = (box: Domain, power: number) =>
  box.reduce((volume, [min, max], axis) => volume * measureBetween(min, max, axis ? 0 : power), 1);

export const areaOfSide = (box: Domain, { axis, side }: Face, power: number) =>
  axis === 0 ? areaAt(box[0][side], power) * volumeOfBox(box.slice(1), 0) : volumeOfBox(box.toSpliced(axis, 1), power);

/** The brick across one side of another. Undefined beyond the domain, unless the axis is periodic. */
export function brickBeside(
  body: Pick<Body, "edges">,
  brick: number,
  { axis, side }: Face,
  periodic: boolean,
): number | undefined {
  const shape = brickShape(body);
  const stride = stridesOf(shape)[axis];
  const index = Math.floor(brick / stride) % shape[axis];
  const next = index + 2 * side - 1;
  return periodic || (next >= 0 && next < shape[axis]) ? brick + (wrap(next, shape[axis]) - index) * stride : undefined;
}

/** Coordinates along an axis that are this close differ only by rounding. */
export const roundingOf = ([min, max]: readonly number[]) =>
  1e-9 * (max - min) + 8 * Number.EPSILON * Math.max(-min, max);

/** The solid bricks that a point is in or on. It refuses a point in a void. */
export function solidBricksAt(body: Body, point: readonly number[], axes: readonly string[], path: string): number[] {
  const strides = stridesOf(brickShape(body));
  const around = body.edges.reduce(
    (bricks: number[], edges, axis) => {
      const slack = roundingOf([edges[0], edges[edges.length - 1]]) / 100;
      const own = range(edges.length - 1).filter(
        (i) => point[axis] >= edges[i] - slack && point[axis] <= edges[i + 1] + slack,
      );
      return own.flatMap((i) => bricks.map((brick) => brick + i * strides[axis]));
    },
    [0],
  );
  const solid = around.filter((brick) => isSolid(body, brick));
  if (solid.length > 0) return solid;
  return refuseInVoid(path, describePoint(point, axes), body.parts[body.owners[around[0]]]);
}

/** The outside of a curved body is a void too. */
export function refuseInVoid(path: string, place: string, { name, path: key }: Part): never {
  const where = key === "body" ? "outside the body" : `in the void ${name ? quote(name) : key}`;
  throw new ProblemError(path, `${place} is ${where}. Give a point in the body, or on its surface.`);
}

/** The least box around some others. */
export const boxAround = (boxes: readonly Domain[]): Domain =>
  boxes[0].map((_, axis) => extent(boxes.flatMap((box) => box[axis])));
