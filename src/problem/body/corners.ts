import { widthOf } from "../../formula/enclose.js";
import { SPACE_BITS } from "../../formula/expression.js";
import { indicesAt, stridesOf, wrap } from "../../numerics/indexing.js";
import { dot, range } from "../../numerics/vectors.js";
import { typicalForm } from "../changing/model.js";
import { moves, usesOf } from "../datum.js";
import { valueAt } from "../glimpse.js";
import type { Field, FieldBody } from "../model.js";
import { brickBox, brickShape, fillingOf, isSolid, surfaceOn } from "./bricks.js";

/** Finds where two edges meet and the solution is singular. */

export interface Corner {
  /** The size of the least feature that meets there. Within that distance the solution is a power of the distance. */
  readonly length: number;
  /** Whether the flux is as large as a negative power of the distance. If not, it is as its logarithm. */
  readonly isStrong: boolean;
}

enum Singular {
  not,
  mildly,
  strongly,
}

/** The four bricks around a line, at 2 × (side along the second axis) + (side along the first). Undefined where there is no solid. */
type Quadrants = readonly (number | undefined)[];

const differ = (one: number, other: number) => Math.abs(one - other) > 1e-9 * Math.max(Math.abs(one), Math.abs(other));

class CornerTest {
  readonly #body: FieldBody;
  readonly #axes: readonly number[];
  readonly #bricks: Quadrants;
  readonly #point: readonly number[];
  readonly #time: number;

  constructor(body: FieldBody, axes: readonly number[], bricks: Quadrants, point: readonly number[], time: number) {
    this.#body = body;
    this.#axes = axes;
    this.#bricks = bricks;
    this.#point = point;
    this.#time = time;
  }

  #conductivity(quadrant: number): number {
    const { conductivity, varying } = fillingOf(this.#body, this.#bricks[quadrant] as number);
    const [one, other] = this.#axes.map((axis) =>
      varying ? valueAt(varying.conductivity[axis], this.#point, this.#time) : conductivity[axis],
    );
    return Math.sqrt(one * other);
  }

  #resistance(one: number, other: number): number {
    return this.#body.resistance(this.#bricks[one] as number, this.#bricks[other] as number);
  }

  /** The condition on the side of a quadrant that faces the line, across the first or the second axis. */
  #surface(quadrant: number, across: number) {
    const face = { axis: this.#axes[across], side: 1 - ((quadrant >> across) & 1) };
    const { a, b, conducted, data } = typicalForm(surfaceOn(this.#body, this.#bricks[quadrant] as number, face));
    const value = valueAt(data, this.#point, this.#time);
    return {
      a,
      b,
      conducted,
      value,
      moves: moves(data),
      isLevel: !(usesOf(data) & SPACE_BITS),
      path: data.path,
      isInsulated: a === 0 && value === 0 && !moves(data),
    };
  }

  #convex(quadrant: number): Singular {
    const [one, other] = [0, 1].map((across) => this.#surface(quadrant, across));
    if (one.isInsulated || other.isInsulated || (one.b > 0 && other.b > 0)) return Singular.not;
    const disagree = Math.abs(one.value - other.value) > 1e-12 && differ(one.value, other.value);
    if (one.b === 0 && other.b === 0) return disagree ? Singular.strongly : Singular.not;
    // Data that varies along the walls may well be that of a smooth solution.
    return one.isLevel && other.isLevel && (disagree || one.a !== other.a) ? Singular.mildly : Singular.not;
  }

  #flat(first: number, second: number): Singular {
    const [one, other] = [first, second].map((quadrant) => this.#surface(quadrant, (first ^ second) === 1 ? 1 : 0));
    const isSameData = one.path === other.path || (!one.moves && !other.moves && !differ(one.value, other.value));
    if (one.a !== other.a || one.b !== other.b || !isSameData)
      return one.b === 0 || other.b === 0 ? Singular.strongly : Singular.mildly;
    if (one.isInsulated || one.b === 0) return Singular.not;
    return differ(this.#conductivity(first), this.#conductivity(second)) ? Singular.mildly : Singular.not;
  }

  /** Beyond k/h from the line, a convecting wall acts as one with a value. So that length is a feature of the corner too. */
  get wallDepth(): number {
    const depths = range(4).flatMap((quadrant) =>
      [0, 1].flatMap((across) => {
        if (this.#bricks[quadrant] === undefined || this.#bricks[quadrant ^ (1 << across)] !== undefined) return [];
        const { a, b, conducted } = this.#surface(quadrant, across);
        return (a > 0 && b * (conducted ? this.#conductivity(quadrant) : 1)) || [];
      }),
    );
    return Math.min(...depths);
  }

  get outcome(): Singular {
    const solid = range(4).filter((quadrant) => this.#bricks[quadrant] !== undefined);
    if (solid.every((quadrant) => this.#conductivity(quadrant) === 0)) return Singular.not;
    if (solid.length === 3) return Singular.strongly;
    if (solid.length === 2 && solid[0] + solid[1] !== 3) return this.#flat(solid[0], solid[1]);
    if (solid.length < 3) return Math.max(...solid.map((quadrant) => this.#convex(quadrant)));
    const k = solid.map((quadrant) => this.#conductivity(quadrant));
    const contactEnds =
      this.#resistance(0, 1) !== this.#resistance(2, 3) || this.#resistance(0, 2) !== this.#resistance(1, 3);
    // Where k is a product of one factor for each axis, the solution is smooth in each quadrant.
    return contactEnds || differ(k[0] * k[3], k[1] * k[2]) ? Singular.strongly : Singular.not;
  }
}

/** For each axis and each of its edges: the sharpest corner on that edge, if there is one. */
export function findCorners(fields: readonly Field[], time: number): (Corner | undefined)[][] {
  const shared = fields[0].body as FieldBody;
  const [shape, { edges }] = [brickShape(shared), shared];
  const strides = stridesOf(shape);
  const corners = edges.map((own) => own.map((): Corner | undefined => undefined));
  const pairs = [
    [0, 1],
    [0, 2],
    [1, 2],
  ].filter(([, second]) => second < shape.length);
  for (const { body = shared, walls } of fields) {
    for (const axes of pairs) {
      const lines = shape.map((count, axis) => count + +axes.includes(axis));
      for (const line of range(lines.reduce((a, b) => a * b))) {
        const at = indicesAt(lines, line);
        const bricks = range(4).map((quadrant) => {
          const indices = at.map((index, axis) =>
            axes.includes(axis) ? index - 1 + ((quadrant >> axes.indexOf(axis)) & 1) : index,
          );
          if (indices.some((index, axis) => walls[axis] && (index < 0 || index >= shape[axis]))) return undefined;
          const brick = dot(
            indices.map((index, axis) => wrap(index, shape[axis])),
            strides,
          );
          return isSolid(body, brick) ? brick : undefined;
        });
        const point = at.map((index, axis) =>
          axes.includes(axis) ? edges[axis][index] : (edges[axis][index] + edges[axis][index + 1]) / 2,
        );
        const test = new CornerTest(body, axes, bricks, point, time);
        const singular = test.outcome;
        if (singular === Singular.not) continue;
        const widths = bricks.flatMap((brick) =>
          brick === undefined ? [] : axes.map((axis) => widthOf(brickBox(body, brick)[axis])),
        );
        const width = Math.min(...widths);
        const length = Math.min(width, Math.max(test.wallDepth, width / 100));
        for (const axis of axes) {
          const known = corners[axis][at[axis]];
          corners[axis][at[axis]] = {
            length: Math.min(known?.length ?? Infinity, length),
            isStrong: known?.isStrong || singular === Singular.strongly,
          };
        }
      }
    }
  }
  return corners;
}
