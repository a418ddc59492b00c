import type { Arena } from "../../engine/arena.js";
import { CLOSURE_POINTS } from "../../engine/constants.js";
import { slabOf } from "../../engine/partition.js";
import type { Axis, Stretch } from "../../mesh/axis.js";
import { blockGrid, latticeOf, partitionOf, sizeOf } from "../../mesh/grid.js";
import type { Face } from "../../numerics/indexing.js";
import { indicesIn, inwardStride, wrap } from "../../numerics/indexing.js";
import { areaAt } from "../../numerics/metric.js";
import { range } from "../../numerics/vectors.js";
import { surfaceOn } from "../../problem/body/bricks.js";
import { groupsOf, keptIn } from "../../problem/collections.js";
import { sampleProperty } from "../../problem/medium.js";
import type { Surface } from "../../problem/model.js";
import { quadratureWeights } from "../../scheme/quadrature-rule.js";
import { stretchEnd } from "../../scheme/stretch-end.js";
import { margin } from "../edges/edges.js";
import type { LoadedWall } from "../forcing/drives.js";
import type { Site, SolidBlock } from "./blocks.js";
import { type Blocks, heldSide, placesIn, sideOf } from "./blocks.js";

/** The walls and the joins of a body, line by line. src/scheme/stretch-end.ts has the formula. */

/** One side of a block. Its arrays have an entry for each line that ends on it. */
export interface BlockEnd {
  readonly block: SolidBlock;
  readonly face: Face;
  readonly stretch: Stretch;
  /** Empty if another process holds those points. */
  readonly nearest: Uint32Array;
  readonly inward: number;
  /** Among all the ends along its axis: 2 × (line × stretches + stretch) + side. */
  readonly slots: Uint32Array;
  /** ∂u/∂n for a unit of g - m. */
  readonly slope: number;
  /** The weights of m on the nearest points. */
  readonly insulated: readonly number[];
  readonly conductivity: Float64Array;
  /** A wall has a surface, and a join another end beyond it. */
  readonly surface: Surface | undefined;
  beyond: BlockEnd | undefined;
  /** g - m is this share of (datum - a m) on a wall, and of (m beyond - m) on a join. */
  readonly shares: Float64Array;
}

/** The ends on one plane that have the same condition. */
export interface WallSite extends Site {
  readonly face: Face;
  /** For its loads. */
  readonly number: number;
  readonly surface: Surface;
  readonly ends: readonly { readonly end: BlockEnd; readonly places: Uint32Array }[];
}

/** What the fitted data knows a site by. */
export const wallOf = ({ face, number }: WallSite): LoadedWall => ({ ...face, site: number });

/** Along a radius, the slope is the one that makes the heat through the end agree with the sum that the scheme conserves. */
function slopeAt(axis: Axis, stretch: Stretch, side: number, c: number): number {
  const { first, points, spacing } = stretch;
  const { slope, lift } = stretchEnd(c, points);
  const area = areaAt(side ? stretch.max : stretch.min, axis.power);
  if (axis.power === 0 || area === 0) return slope / spacing;
  const weights = quadratureWeights(axis, c);
  return (
    lift.reduce((sum, own, depth) => sum + own * weights[side ? first + points - 1 - depth : first + depth], 0) /
    (spacing ** 2 * area)
  );
}

/** A weighted sum of the points from an end inwards, less the value of the nearest. The weights add up to 1. */
export function riseAt(values: Float64Array, nearest: number, inward: number, weights: readonly number[]): number {
  const own = values[nearest];
  let rise = 0;
  for (let k = 1, at = nearest + inward; k < weights.length; k++, at += inward) rise += weights[k] * (values[at] - own);
  return rise;
}

export class Ends {
  readonly blocks: Blocks;
  readonly c: number;
  /** A ring has none. */
  readonly all: readonly BlockEnd[];
  readonly walls: readonly WallSite[];
  #wallConductance: number | undefined;

  constructor(blocks: Blocks, c: number) {
    this.blocks = blocks;
    this.c = c;
    const faces = blocks.grid.flatMap(({ isRing }, axis) => (isRing ? [] : [0, 1].map((side) => ({ axis, side }))));
    const byBlock = new Map(blocks.solid.map((block) => [block, faces.map((face) => this.#end(block, face))]));
    for (const [block, ends] of byBlock) {
      for (const [i, end] of ends.entries()) {
        const other = blocks.beside(block, end.face);
        end.beyond = other && byBlock.get(other)?.[i ^ 1];
        this.#share(end);
      }
    }
    this.all = [...byBlock.values()].flat();
    this.walls = this.#sites();
  }

  #end(block: SolidBlock, face: Face): BlockEnd {
    const { grid, shape, body } = this.blocks;
    const { axis, side } = face;
    const { stretches } = grid[axis];
    const stretch = stretches[block.stretches[axis]];
    const box = sideOf(block.box, face);
    const slots = indicesIn(shape.with(axis, 1), { ...box, firsts: box.firsts.with(axis, 0) });
    for (let i = 0; i < slots.length; i++) slots[i] = 2 * (slots[i] * stretches.length + block.stretches[axis]) + side;
    const varying = block.filling.varying?.conductivity[axis];
    // Just inside, as a formula may jump at the block's side.
    const inside = () =>
      latticeOf(blockGrid(grid, block.stretches)).with(axis, [
        side ? stretch.max - margin(grid[axis]) : stretch.min + margin(grid[axis]),
      ]);
    return {
      block,
      face,
      stretch,
      slots,
      nearest: indicesIn(shape, heldSide(block.box, face, grid[axis].holdsEnd(side, stretch))),
      inward: inwardStride(shape, face),
      insulated: stretchEnd(this.c, stretch.points).insulated,
      slope: slopeAt(grid[axis], stretch, side, this.c),
      conductivity: varying
        ? sampleProperty(varying, inside(), true)
        : new Float64Array(slots.length).fill(block.filling.conductivity[axis]),
      surface: this.blocks.beside(block, face) ? undefined : surfaceOn(body, block.brick, face),
      beyond: undefined,
      shares: new Float64Array(slots.length),
    };
  }

  resistanceAt({ block, beyond }: BlockEnd): number {
    return beyond ? this.blocks.body.resistance(block.brick, beyond.block.brick) : 0;
  }

  #share(end: BlockEnd): void {
    const { surface, beyond, slope, conductivity, shares } = end;
    const resistance = this.resistanceAt(end);
    for (let i = 0; i < shares.length; i++) {
      const own = conductivity[i] * slope;
      if (surface) {
        const share = 1 / (surface.a + surface.b * (surface.conducted ? own : slope));
        shares[i] = share < Infinity ? share : 0;
      } else if (beyond) {
        const other = beyond.conductivity[i] * beyond.slope;
        shares[i] = own + other > 0 ? other / (own + other + resistance * own * other) : 1 / 2;
      }
    }
  }

  #sites(): WallSite[] {
    const keyOf = ({ face: { axis, side }, block, stretch }: BlockEnd) =>
      `${this.blocks.body.surfaceAt[axis][2 * block.brick + side]} ${axis} ${side} ${stretch.first}`;
    return groupsOf(
      this.all.filter(({ surface }) => surface),
      keyOf,
    ).map((ends, number) => {
      const [{ face, surface }] = ends;
      const site = this.blocks.siteOf(
        ends.map(({ block }) => block),
        face,
      );
      return {
        ...site,
        face,
        number,
        surface: surface as Surface,
        ends: ends.map((end) => ({ end, places: placesIn(site, end.block) })),
      };
    });
  }

  /** The table of one axis for assembly/stretches.ts. Ends that are `apart` are left insulated, for the caller to add to. */
  table(axis: number, arena: Arena, apart?: ReadonlyMap<BlockEnd, unknown>): Float64Array {
    const { shape, grid } = this.blocks;
    const table = arena.allocate((4 * grid[axis].stretches.length * sizeOf(grid)) / shape[axis]);
    if (grid[axis].isRing) return this.#markRingVoids(axis, table);
    table.fill(-1);
    for (const end of this.all) {
      const { face, slots, surface } = end;
      if (face.axis !== axis) continue;
      const shares = apart?.has(end) ? new Float64Array(slots.length) : end.shares;
      for (let i = 0; i < slots.length; i++) {
        const at = 2 * slots[i] - face.side;
        table[at] = surface ? 0 : shares[i];
        table[at + 2] = surface ? surface.a * shares[i] : 0;
      }
    }
    return table;
  }

  #markRingVoids(axis: number, table: Float64Array): Float64Array {
    const { shape, all } = this.blocks;
    for (const { filling, box } of all)
      if (!filling)
        for (const line of indicesIn(shape.with(axis, 1), sideOf(box, { axis, side: 0 }))) table[4 * line] = -1;
    return table;
  }

  /** The area that each of an end's lines stands for. */
  areasOf({ block, face, stretch }: Pick<BlockEnd, "block" | "face" | "stretch">): Float64Array {
    const { grid } = this.blocks;
    const own = areaAt(face.side ? stretch.max : stretch.min, grid[face.axis].power);
    return grid.reduce((areas: Float64Array, axis, i) => {
      if (i === face.axis) return areas;
      const weights = axis.held(quadratureWeights(axis, this.c)).subarray(block.box.firsts[i]);
      return new Float64Array(areas.length * block.box.shape[i]).map(
        (_, k) => areas[k % areas.length] * weights[Math.floor(k / areas.length)],
      );
    }, Float64Array.of(own));
  }

  /** An end, and an array that has the ten points on each side of it. Along the slabs' axis those may lie in several. */
  withPoints(end: BlockEnd, raw: Float64Array): { end: BlockEnd; values: Float64Array } {
    const { face, stretch, slots, nearest, beyond } = end;
    const axis = this.blocks.grid[face.axis];
    const slab = slabOf(axis);
    if (!slab) return { end, values: raw };
    const outside = beyond ? CLOSURE_POINTS : 0;
    const planes = range(outside + CLOSURE_POINTS).map((plane) =>
      wrap(stretch.first + (face.side ? stretch.points - 1 - (plane - outside) : plane - outside), axis.points),
    );
    const inPlane = (plane: number) => nearest.map((_, line) => plane * slots.length + line);
    return {
      end: {
        ...end,
        nearest: inPlane(outside),
        inward: slots.length,
        beyond: beyond && { ...beyond, nearest: inPlane(outside - 1) },
      },
      values: slab.gather(
        raw,
        slots.map((slot) => slot / 2 / axis.stretches.length),
        planes,
      ),
    };
  }

  /**
   * Sets `rises` to g less the nearest point's value, and `jumps` to g - m, on each of an end's lines. A wall's datum on
   * line i is `data[places[i]]`, and it is less a × `level`.
   */
  solve(
    given: BlockEnd,
    field: Float64Array,
    wall: WallData | undefined,
    jumps: Float64Array,
    rises?: Float64Array,
  ): Float64Array {
    const { end, values: raw } = this.withPoints(given, field);
    const { nearest, inward, shares, beyond, surface } = end;
    const [weights, others] = [end.insulated, (beyond ?? end).insulated];
    for (let i = 0; i < nearest.length; i++) {
      const [own, rise] = [raw[nearest[i]], riseAt(raw, nearest[i], inward, weights)];
      if (beyond)
        jumps[i] = shares[i] * (raw[beyond.nearest[i]] - own + riseAt(raw, beyond.nearest[i], -inward, others) - rise);
      else if (wall && surface)
        jumps[i] = shares[i] * (wall.data[wall.places[i]] - surface.a * (own - wall.level) - surface.a * rise);
      if (rises) rises[i] = rise + jumps[i];
    }
    return jumps;
  }

  /** The heat that the walls would pass if every point beside them were off by one. */
  get wallConductance(): number {
    if (this.#wallConductance === undefined) {
      const local = this.all.reduce((sum, end) => {
        const hold = end.surface?.a ?? 0;
        return hold && end.nearest.length > 0
          ? this.areasOf(end).reduce(
              (total, area, i) => total + hold * end.shares[i] * end.slope * end.conductivity[i] * area,
              sum,
            )
          : sum;
      }, 0);
      this.#wallConductance = partitionOf(this.blocks.grid).sum(local);
    }
    return this.#wallConductance;
  }

  /** The heat that goes into a block along each of an end's lines, per unit time. */
  heatThrough(end: BlockEnd, raw: Float64Array, wall?: WallData): Float64Array {
    const areas = this.areasOf(end);
    return this.solve(end, raw, wall, new Float64Array(areas.length)).map(
      (jump, i) => jump * end.slope * end.conductivity[i] * areas[i],
    );
  }
}

export interface WallData {
  readonly data: Float64Array;
  readonly places: Uint32Array;
  readonly level: number;
}

const known = new WeakMap<Blocks, Ends>();

export function endsOf(blocks: Blocks, c: number): Ends {
  return keptIn(known, blocks, () => new Ends(blocks, c));
}
