import type { Border } from "../../formula/borders.js";
import { enclose, type Interval } from "../../formula/enclose.js";
import { flatten } from "../../formula/program.js";
import { indicesIn, stridesOf } from "../../numerics/indexing.js";
import { beyondFace, type Point, type Shape } from "../../problem/curved/model.js";
import { partAt } from "../../problem/curved/places.js";
import type { Grid } from "../grid.js";

/** A cell that a surface may pass through: the parts that may be in it, the one under those, and their borders. */
interface Cut {
  readonly parts: readonly number[];
  readonly rest: number;
  readonly borders: readonly Border[];
}

/** Two places within this share of a spacing are one. */
export const HAIR = 1e-8;
const HALVINGS = 50;

export const mayChangeSign = ([low, high]: Interval) => low < 0 && high >= 0;

/**
 * Which part fills each cell of a uniform grid, by interval arithmetic, so that no hole is too small to be seen.
 * A _position_ is counted in spacings from the first point, and a _point_ is in the problem's units.
 */
export class CellMap {
  readonly shape: Shape;
  readonly grid: Grid;
  readonly spacings: readonly number[];
  readonly counts: readonly number[];
  readonly strides: readonly number[];
  /** For each cell: its one part, or -1 less the number of its cut. */
  readonly contents: Int32Array;
  readonly #cuts: Cut[] = [];

  constructor(shape: Shape, grid: Grid) {
    this.shape = shape;
    this.grid = grid;
    this.spacings = grid.map(({ uniformSpacing }) => uniformSpacing);
    this.counts = grid.map(({ cells }) => cells);
    this.strides = stridesOf(this.counts);
    this.contents = new Int32Array(this.counts.reduce((a, b) => a * b));
    this.#sort(
      this.counts.map(() => 0),
      this.counts,
      [...shape.parts.keys()].slice(1),
      0,
    );
  }

  /** Neighbours get the same bits for the face that they share. */
  boxOf(firsts: readonly number[], counts?: readonly number[]): Interval[] {
    return this.grid.map(({ min, max, cells }, axis) => {
      const at = (cell: number) => (cell === cells ? max : min + 2 * cell * this.spacings[axis]);
      return [at(firsts[axis]), at(firsts[axis] + (counts?.[axis] ?? 1))];
    });
  }

  #sort(firsts: readonly number[], counts: readonly number[], among: readonly number[], under: number): void {
    const box = this.boxOf(firsts, counts).map(
      ([low, high], axis): Interval => [
        low - 100 * HAIR * this.spacings[axis],
        high + 100 * HAIR * this.spacings[axis],
      ],
    );
    let [parts, rest]: [number[], number] = [[], under];
    for (const part of among) {
      const [low, high] = enclose(flatten(this.shape.parts[part].condition), box).at(-1) as Interval;
      if (low > 0) [parts, rest] = [[], part];
      else if (low !== 0 || high !== 0) parts.push(part);
    }
    const longest = counts.indexOf(Math.max(...counts));
    if (parts.length > 0 && counts[longest] > 1) {
      const half = counts[longest] >> 1;
      this.#sort(firsts, counts.with(longest, half), parts, rest);
      this.#sort(
        firsts.with(longest, firsts[longest] + half),
        counts.with(longest, counts[longest] - half),
        parts,
        rest,
      );
      return;
    }
    const borders = parts.flatMap((part) => this.shape.parts[part].borders);
    const content = parts.length > 0 ? -this.#cuts.push({ parts, rest, borders }) : rest;
    for (const cell of indicesIn(this.counts, { firsts, shape: counts })) this.contents[cell] = content;
  }

  bordersIn(cell: number): readonly Border[] {
    return this.contents[cell] < 0 ? this.#cuts[-1 - this.contents[cell]].borders : [];
  }

  #cellAt(point: Point): number {
    let cell = 0;
    for (let axis = 0; axis < this.grid.length; axis++) {
      const index = Math.floor((point[axis] - this.grid[axis].min) / (2 * this.spacings[axis]));
      cell += this.strides[axis] * Math.max(0, Math.min(this.counts[axis] - 1, index));
    }
    return cell;
  }

  /** Outside the domain it gives the face that has been passed. */
  partAt(point: Point): number {
    for (let axis = 0; axis < this.grid.length; axis++) {
      if (point[axis] < this.grid[axis].min) return beyondFace(axis, 0);
      if (point[axis] > this.grid[axis].max) return beyondFace(axis, 1);
    }
    const content = this.contents[this.#cellAt(point)];
    return content >= 0
      ? content
      : partAt(this.shape, point, this.#cuts[-1 - content].parts, this.#cuts[-1 - content].rest);
  }

  isSolid(part: number): boolean {
    return part >= 0 && !this.shape.parts[part].isVoid;
  }

  positionOf(point: Point): number[] {
    return this.grid.map(({ min }, axis) => (point[axis] - min) / this.spacings[axis] - 0.5);
  }

  /** A point moved by `distance` times a step that is counted in spacings. */
  moved(point: Point, step: readonly number[], distance: number, out: Point = point.slice()): Point {
    for (let axis = 0; axis < step.length; axis++)
      out[axis] = point[axis] + distance * step[axis] * this.spacings[axis];
    return out;
  }

  /** The distance along a step at which a part ends, between one that is in it and one that is not. */
  endOf(part: number, point: Point, step: readonly number[], inside: number, outside: number): number {
    const at = point.slice();
    let low = inside;
    for (let i = 0, reach = (outside - inside) / 2; i < HALVINGS; i++, reach /= 2)
      if (this.partAt(this.moved(point, step, low + reach, at)) === part) low += reach;
    return low;
  }

  /** The unit normal of a border, either way round. Only the zeros matter, so a slope that fails on them is taken just beside. */
  normalOf(border: Border, point: Point): number[] | undefined {
    for (const shift of [0, HAIR, -HAIR]) {
      const at =
        shift === 0
          ? point
          : this.moved(
              point,
              this.spacings.map((_, axis) => 1 + 0.3 * axis),
              shift,
            );
      const slopes = border.slopes.map((slope) => slope(at));
      const size = Math.hypot(...slopes);
      if (size > 0 && size < Infinity) return slopes.map((slope) => slope / size);
    }
    return undefined;
  }

  /** Of the nearest border, at a point of a surface. */
  normalAt(point: Point): number[] | undefined {
    const borders = this.bordersIn(this.#cellAt(point));
    const distances =
      borders.length === 1
        ? [0]
        : borders.map(
            (border) => Math.abs(border.value(point)) / Math.hypot(...border.slopes.map((slope) => slope(point))) || 0,
          );
    const nearest = borders[distances.indexOf(Math.min(...distances))];
    return nearest && this.normalOf(nearest, point);
  }

  /** A normal as it is among positions, where the cells are square. */
  squared(normal: readonly number[]): number[] {
    const scaled = normal.map((share, axis) => share * this.spacings[axis]);
    const size = Math.hypot(...scaled);
    return scaled.map((share) => share / size);
  }
}
