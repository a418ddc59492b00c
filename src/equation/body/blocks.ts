import type { Lattice } from "../../formula/compile.js";
import type { Grid } from "../../mesh/grid.js";
import { blockBox, blocksOf, latticeOf, shapeOf, sizeOf } from "../../mesh/grid.js";
import type { Face, IndexBox } from "../../numerics/indexing.js";
import { fillBox, indicesIn, stridesOf, wrap } from "../../numerics/indexing.js";
import { dot, extent } from "../../numerics/vectors.js";
import { brickBox, brickShape, fillingOf, solidBricksAt } from "../../problem/body/bricks.js";
import { groupsOf } from "../../problem/collections.js";
import type { Datum } from "../../problem/datum.js";
import type { Field, FieldBody, Filling, SolidPiece, Wall, Walls } from "../../problem/model.js";

/** A body on its grid, as blocks: boxes of evenly spaced points with one material. */

export interface Block {
  /** Its stretch along each axis. */
  readonly stretches: readonly number[];
  readonly brick: number;
  readonly part: number;
  /** Absent in a void. */
  readonly filling: Filling | undefined;
  readonly box: IndexBox;
}

export type SolidBlock = Block & { readonly filling: Filling };

/** Where a datum acts: some blocks, or one side of each. Its arrays cover the least box around them. */
export interface Site {
  readonly blocks: readonly SolidBlock[];
  readonly face: Face | undefined;
  /** The stretches of that box, as a grid of their own. */
  readonly grid: Grid;

  readonly lattice: Lattice;
  /** On a face, of the points nearest to it. */
  readonly box: IndexBox;
}

/** The points of a box that are nearest one of its sides. */
export const sideOf = ({ firsts, shape }: IndexBox, { axis, side }: Face): IndexBox => ({
  firsts: firsts.with(axis, firsts[axis] + side * (shape[axis] - 1)),
  shape: shape.with(axis, 1),
});

/** The same, but with no points if another process holds them. */
export function heldSide(box: IndexBox, face: Face, isHeld: boolean): IndexBox {
  const side = sideOf(box, face);
  return isHeld ? side : { ...side, shape: side.shape.with(face.axis, 0) };
}

/** Where a block's points, or those on its side, are in the arrays of a site. */
export function placesIn({ box, face }: Site, block: Block): Uint32Array {
  const { firsts, shape } = face ? sideOf(block.box, face) : block.box;
  return indicesIn(box.shape, { firsts: firsts.map((first, axis) => first - box.firsts[axis]), shape });
}

export class Blocks {
  readonly body: FieldBody;
  readonly grid: Grid;
  readonly shape: readonly number[];
  /** With x fastest. */
  readonly all: readonly Block[];
  readonly solid: readonly SolidBlock[];
  readonly #strides: readonly number[];

  constructor(body: FieldBody, grid: Grid) {
    const intervals = grid.map(({ stretches }, axis) =>
      stretches.map(({ min, max }) => body.edges[axis].findLastIndex((edge) => edge < min / 2 + max / 2)),
    );
    const brickStrides = stridesOf(brickShape(body));
    this.body = body;
    this.grid = grid;
    this.shape = shapeOf(grid);
    this.#strides = stridesOf(grid.map(({ stretches }) => stretches.length));
    this.all = blocksOf(grid).map((stretches) => {
      const brick = dot(
        stretches.map((stretch, axis) => intervals[axis][stretch]),
        brickStrides,
      );
      const part = body.owners[brick];
      return { stretches, brick, part, filling: body.fillings[part], box: blockBox(grid, stretches) };
    });
    this.solid = this.all.filter((block): block is SolidBlock => block.filling !== undefined);
  }

  get hasVoids(): boolean {
    return this.solid.length < this.all.length;
  }

  pointsOf({ box }: Pick<Block, "box">): Uint32Array {
    return indicesIn(this.shape, box);
  }

  /** The solid block across one side of another, if there is one. */
  beside({ stretches }: Block, { axis, side }: Face): SolidBlock | undefined {
    const {
      periodic,
      stretches: { length },
    } = this.grid[axis];
    const next = stretches[axis] + 2 * side - 1;
    if (!periodic && (next < 0 || next >= length)) return undefined;
    const block = this.all[dot(stretches.with(axis, wrap(next, length)), this.#strides)];
    return block.filling && (block as SolidBlock);
  }

  /** The walls of a block that is seen as a plain box. */
  wallsAround(wallAt: (face: Face) => Wall): Walls[] {
    return this.grid.map(({ isRing }, axis) =>
      isRing ? undefined : [wallAt({ axis, side: 0 }), wallAt({ axis, side: 1 })],
    );
  }

  /** The first point of each row of a block, along x. */
  rowsOf({ box }: Block): Uint32Array {
    return indicesIn(this.shape, sideOf(box, { axis: 0, side: 0 }));
  }

  /** In place. */
  fillVoids(values: Float64Array, value: number): Float64Array {
    for (const { filling, box } of this.hasVoids ? this.all : []) if (!filling) fillBox(values, this.shape, box, value);
    return values;
  }

  /** Sets each solid point to a value of its block. */
  fill(values: Float64Array, of: (block: SolidBlock) => number): Float64Array {
    for (const block of this.solid) fillBox(values, this.shape, block.box, of(block));
    return values;
  }

  /** The least and the greatest value in each part. */
  extentsByPart(values: Float64Array): [number, number][] {
    const extents = this.body.parts.map((): [number, number] => [Infinity, -Infinity]);
    for (const block of this.solid) {
      const { part, box } = block;
      let [low, high] = extents[part];
      for (const start of this.rowsOf(block)) {
        for (let i = start; i < start + box.shape[0]; i++) {
          if (values[i] < low) low = values[i];
          if (values[i] > high) high = values[i];
        }
      }
      extents[part] = [low, high];
    }
    return extents;
  }

  /** Replaces each value in the parts that have a map. */
  mapByPart(
    values: Float64Array,
    mapOf: (block: SolidBlock) => ((value: number, point: number) => number) | undefined,
  ): Float64Array {
    for (const block of this.solid) {
      const map = mapOf(block);
      if (map) for (const point of this.pointsOf(block)) values[point] = map(values[point], point);
    }
    return values;
  }

  /** 1 at each point of a piece, and 0 elsewhere. */
  indicatorOf({ bricks }: SolidPiece): Float64Array {
    const own = new Set(bricks);
    return this.fill(new Float64Array(sizeOf(this.grid)), ({ brick }) => +own.has(brick));
  }

  /** With a face, the blocks must end on one plane. */
  siteOf(blocks: readonly SolidBlock[], face?: Face): Site {
    const spans = this.grid.map((_, axis) => extent(blocks.map(({ stretches }) => stretches[axis])));
    const origin = spans.map(([first]) => first);
    const grid = this.grid.map((axis, i) =>
      spans[i][1] - spans[i][0] + 1 < axis.stretches.length ? axis.slice(spans[i][0], spans[i][1] + 1) : axis,
    );
    const whole = { firsts: blockBox(this.grid, origin).firsts, shape: shapeOf(grid) };
    return {
      blocks,
      face,
      grid,
      lattice: latticeOf(grid, face),
      box: face ? heldSide(whole, face, grid[face.axis].holdsEnd(face.side)) : whole,
    };
  }

  /** A site for each datum that some of the parts hold. Blocks of different groups share none. */
  sitesBy(
    datumOf: (filling: Filling) => Datum | undefined,
    groupOf: (block: SolidBlock) => number = () => 0,
  ): { site: Site; datum: Datum }[] {
    return groupsOf(
      this.solid.filter(({ filling }) => datumOf(filling)),
      (block) => `${groupOf(block)} ${datumOf(block.filling)?.path}`,
    ).map((blocks) => ({ site: this.siteOf(blocks), datum: datumOf(blocks[0].filling) as Datum }));
  }

  /** The block to read a point from. On a join it is the better conductor's, where the solution is the smoother. */
  at(point: readonly number[], path: string): SolidBlock {
    const { body, grid } = this;
    const conduction = (brick: number) => Math.max(...fillingOf(body, brick).conductivity);
    const brick = solidBricksAt(
      body,
      point,
      grid.map(({ name }) => name),
      path,
    ).reduce((best, one) => (conduction(one) > conduction(best) ? one : best));
    const stretches = brickBox(body, brick).map(([min, max], axis) => {
      const own = grid[axis].stretches;
      return own.findIndex((stretch) => stretch.max > min && stretch.max >= Math.min(max, point[axis]));
    });
    return this.all[dot(stretches, this.#strides)] as SolidBlock;
  }
}

const known = new WeakMap<Grid, Blocks>();

/** Undefined for a plain box. Each field has a grid of its own, so the grid tells which blocks are meant. */
export function blocksFor({ body }: Pick<Field, "body">, grid: Grid): Blocks | undefined {
  if (body && !known.has(grid)) known.set(grid, new Blocks(body, grid));
  return known.get(grid);
}
