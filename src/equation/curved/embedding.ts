import { ProblemError } from "../../errors.js";
import { CellMap, HAIR } from "../../mesh/curved/cell-map.js";
import type { Grid } from "../../mesh/grid.js";
import { shapeOf, sizeOf } from "../../mesh/grid.js";
import { indicesAt, stridesOf } from "../../numerics/indexing.js";
import { changesWithField, typicalForm } from "../../problem/changing/model.js";
import type { CurvedBody, Point, Shape } from "../../problem/curved/model.js";
import { describePlace, pointOf } from "../../problem/curved/places.js";
import type { Model } from "../../problem/model.js";
import { TooCoarse } from "../medium.js";
import { finerCells, type Survey, surveyShape } from "./survey.js";

/** Where the link from a point of a solid part, its owner, to the next point along an axis leaves the part. */
export interface Crossing {
  readonly owner: number;
  readonly axis: number;
  /** -1 or 1. */
  readonly way: number;
  /** Of the link, from the owner. */
  readonly share: number;
  readonly position: readonly number[];
  readonly point: Point;
  readonly part: number;
  readonly beyond: number;
  /** Outwards from the part, in the problem's units. */
  readonly normal: readonly number[];
}

/** A point nearer than this to a wall that holds its value is not solved for, as that would be stiff or unstable. */
const LEAST_DEPTH = 0.4;
/** A wall's b/a, in spacings, counts as depth over this. */
const SLACK_PER_DEPTH = 8;
/** Depths are known up to this, and a wall's hold is felt this far from it. */
export const DEEP = 4;
const HOLD_REACH = 2.5;
/** The nearest unknown is sought this far away. */
const SEARCH = 4;

/** A curved body on a grid: which points are solved for, and where the grid's lines cross the surfaces. All its fields share it. */
export class Embedding {
  readonly map: CellMap;
  readonly shape: readonly number[];
  readonly strides: readonly number[];
  readonly survey: Survey;
  /** For each point: the part that it is in, and the same if it is an unknown or else -1. */
  readonly parts: Int16Array;
  readonly owners: Int16Array;
  /** To the nearest crossing of its part, in spacings. */
  readonly depths: Float32Array;
  /** In the order of their owners. */
  readonly crossings: Crossing[] = [];
  /** For each point, its first crossing. */
  readonly firstCrossings: Uint32Array;
  /** For each crossing, the number of the piece of the body that it is on. */
  readonly pieces: number[];

  constructor(bodies: readonly CurvedBody[], grid: Grid) {
    this.map = new CellMap(bodies[0], grid);
    this.survey = surveyShape(this.map, bodies.some(changesWithField));
    this.shape = shapeOf(grid);
    this.strides = stridesOf(this.shape);
    this.parts = this.#findParts();
    this.owners = this.parts.map((part) => (this.map.isSolid(part) ? part : -1));
    this.firstCrossings = new Uint32Array(this.parts.length + 1);
    this.depths = new Float32Array(this.parts.length).fill(DEEP);
    const groups = this.#findGroups();
    this.#findCrossings();
    this.pieces = this.#findPieces(groups);
    this.#dropPoints(bodies);
    if (this.owners.every((owner) => owner < 0)) this.#refuseEmpty(bodies[0]);
  }

  #refuseEmpty({ parts }: Shape): never {
    const key = parts[parts.length - 1].path === "body" ? "body" : "regions";
    if (!this.survey.sharpest && !this.parts.some((part) => this.map.isSolid(part)))
      throw new ProblemError(key, "leaves nothing of the domain. Check the inequality's direction, and the units.");
    throw new TooCoarse(
      "cells",
      `are too few: the body holds too few points. Use ${finerCells(this.map, 3)}, or a smaller domain.`,
    );
  }

  pointAt(index: number, out: Point = pointOf([])): Point {
    for (let axis = 0; axis < this.shape.length; axis++)
      out[axis] = this.map.grid[axis].coordinates[this.indexAlong(index, axis)];
    return out;
  }

  indexAlong(index: number, axis: number): number {
    return Math.floor(index / this.strides[axis]) % this.shape[axis];
  }

  /** The point so many steps along an axis, or -1 beyond the grid. */
  beside(index: number, axis: number, steps: number): number {
    const along = this.indexAlong(index, axis) + steps;
    return along >= 0 && along < this.shape[axis] ? index + steps * this.strides[axis] : -1;
  }

  cellOf(index: number): number {
    let cell = 0;
    for (let axis = 0; axis < this.shape.length; axis++)
      cell += (this.indexAlong(index, axis) >> 1) * this.map.strides[axis];
    return cell;
  }

  #findParts(): Int16Array {
    const parts = new Int16Array(sizeOf(this.map.grid));
    const point = pointOf([]);
    for (let index = 0; index < parts.length; index++) {
      const content = this.map.contents[this.cellOf(index)];
      parts[index] = content >= 0 ? content : this.map.partAt(this.pointAt(index, point));
    }
    return parts;
  }

  /** Numbers the points of each part that hang together. Specks, as at a sharp tip, are not solved for. */
  #findGroups(): Int32Array {
    const { owners, shape } = this;
    const [groups, queue] = [new Int32Array(owners.length).fill(-1), new Int32Array(owners.length)];
    for (let first = 0; first < owners.length; first++) {
      if (owners[first] < 0 || groups[first] >= 0) continue;
      let count = 1;
      queue[0] = groups[first] = first;
      for (let i = 0; i < count; i++)
        for (let link = 0; link < 2 * shape.length; link++) {
          const next = this.beside(queue[i], link >> 1, link % 2 ? 1 : -1);
          if (next < 0 || owners[next] !== owners[first] || groups[next] >= 0) continue;
          groups[next] = first;
          queue[count++] = next;
        }
      if (count < 3 ** shape.length) for (const speck of queue.subarray(0, count)) owners[speck] = -1;
    }
    return groups;
  }

  #findCrossings(): void {
    const { owners, parts, shape, crossings } = this;
    for (let owner = 0; owner < owners.length; this.firstCrossings[++owner] = crossings.length)
      for (let link = 0; owners[owner] >= 0 && link < 2 * shape.length; link++) {
        const next = this.beside(owner, link >> 1, link % 2 ? 1 : -1);
        if (next < 0 || parts[next] !== parts[owner])
          crossings.push(this.#crossingOf(owner, link >> 1, link % 2 ? 1 : -1, next < 0));
      }
  }

  #crossingOf(owner: number, axis: number, way: number, isLast: boolean): Crossing {
    const { map } = this;
    const [from, part] = [this.pointAt(owner), this.parts[owner]];
    const step = this.shape.map((_, other) => (other === axis ? way : 0));
    const isFace = isLast && map.partAt(map.moved(from, step, 0.5 - 10 * HAIR)) === part;
    const share = isFace ? 0.5 : map.endOf(part, from, step, 0, isLast ? 0.5 : 1);
    const point = map.moved(from, step, share);
    if (isFace) point[axis] = way > 0 ? map.grid[axis].max : map.grid[axis].min;
    const found = (!isFace && map.normalAt(point)) || step;
    // A link may only graze the surface, so the way out is told by a step along the normal.
    const partBeside = (sign: number) => map.partAt(map.moved(point, map.squared(found), 100 * sign * HAIR));
    const isOutwards =
      (partBeside(1) === part) === (partBeside(-1) === part) ? found[axis] * way >= 0 : partBeside(-1) === part;
    const [ahead, aside] = [map.partAt(map.moved(point, step, HAIR)), partBeside(isOutwards ? 1 : -1)];
    return {
      owner,
      axis,
      way,
      share,
      position: indicesAt(this.shape, owner).map((index, other) => index + share * step[other]),
      point,
      part,
      beyond: ahead !== part ? ahead : aside !== part ? aside : this.parts[owner + way * this.strides[axis]],
      normal: isOutwards ? found : found.map((own) => -own),
    };
  }

  /** Groups that touch are one piece. */
  #findPieces(groups: Int32Array): number[] {
    const joined = new Map<number, number>();
    const rootOf = (group: number): number => (joined.has(group) ? rootOf(joined.get(group) as number) : group);
    for (const { owner, beyond, position } of this.crossings) {
      if (!this.map.isSolid(beyond)) continue;
      const [one, other] = [owner, this.nearestUnknown(position, beyond)].map((index) => rootOf(groups[index]));
      if (one !== other) joined.set(Math.max(one, other), Math.min(one, other));
    }
    return this.crossings.map(({ owner }) => rootOf(groups[owner]));
  }

  /** Visits the points within a box around a position, with the square of their distance. */
  #forEachNear([x, y, z = 0]: readonly number[], reach: number, visit: (index: number, squared: number) => void): void {
    const [nx, ny, nz = 1] = this.shape;
    for (let k = Math.max(0, Math.ceil(z - reach)); k <= Math.min(nz - 1, z + reach); k++)
      for (let j = Math.max(0, Math.ceil(y - reach)); j <= Math.min(ny - 1, y + reach); j++) {
        const across = (j - y) * (j - y) + (k - z) * (k - z);
        for (
          let i = Math.max(0, Math.ceil(x - reach));
          across <= reach * reach && i <= Math.min(nx - 1, x + reach);
          i++
        )
          visit((k * ny + j) * nx + i, across + (i - x) * (i - x));
      }
  }

  /** The spacing along a normal. */
  spacingAlong(normal: readonly number[]): number {
    return 1 / Math.hypot(...normal.map((share, axis) => share / this.map.spacings[axis]));
  }

  /** b/a in spacings, for the field that is held the most firmly. */
  #slackAt(bodies: readonly CurvedBody[], { point, part, beyond, normal }: Crossing): number {
    if (this.map.isSolid(beyond)) return 0;
    const slacks = bodies.map((body) => {
      const { a, b, conducted } = typicalForm(body.surfaces[body.surfaceAt(point, beyond)]);
      return (conducted ? b * body.fillingOf(part).conductivity[0] : b) / a;
    });
    return Math.min(...slacks) / this.spacingAlong(normal);
  }

  #dropPoints(bodies: readonly CurvedBody[]): void {
    const { parts, depths } = this;
    const slacks = new Float32Array(parts.length).fill(Infinity);
    for (const crossing of this.crossings) {
      const slack = this.#slackAt(bodies, crossing);
      this.#forEachNear(crossing.position, DEEP, (index, squared) => {
        if (parts[index] !== crossing.part) return;
        if (squared < depths[index] * depths[index]) depths[index] = Math.sqrt(squared);
        if (squared <= HOLD_REACH * HOLD_REACH && slack < slacks[index]) slacks[index] = slack;
      });
    }
    for (const { owner, axis, share, normal } of this.crossings)
      if (share * Math.abs(this.map.squared(normal)[axis]) + slacks[owner] / SLACK_PER_DEPTH < LEAST_DEPTH)
        this.owners[owner] = -1;
  }

  nearestUnknown(position: readonly number[], part: number): number {
    for (const reach of [1.5, SEARCH]) {
      let [nearest, least] = [-1, reach * reach];
      this.#forEachNear(position, reach, (index, squared) => {
        if (this.owners[index] !== part || squared >= least) return;
        nearest = index;
        least = squared;
      });
      if (nearest >= 0) return nearest;
    }
    return this.refuseSparse(position, part);
  }

  refuseSparse(position: readonly number[], part: number): never {
    const { shape, grid, spacings } = this.map;
    const place = describePlace(
      shape,
      pointOf(position.map((at, axis) => grid[axis].min + (at + 0.5) * spacings[axis])),
    );
    throw new TooCoarse(
      "cells",
      `are too few: ${shape.parts[part].path || "the body"} holds too few points near ${place}. Use ${finerCells(this.map, 2)}, or blunt a sharp tip there.`,
    );
  }
}

/** Of each shape, the last two that were made, as grids are compared in pairs. */
const known = new WeakMap<Shape["parts"], Embedding[]>();

export function embeddingOf({ fields }: Pick<Model, "fields">, grid: Grid): Embedding {
  const bodies = fields.map(({ curved }) => curved as CurvedBody);
  const made = known.get(bodies[0].parts) ?? [];
  const embedding = made.find(({ shape }) => `${shape}` === `${shapeOf(grid)}`) ?? new Embedding(bodies, grid);
  known.set(bodies[0].parts, [...new Set([embedding, ...made])].slice(0, 2));
  return embedding;
}
