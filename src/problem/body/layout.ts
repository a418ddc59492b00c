import { ProblemError } from "../../errors.js";
import { widthOf } from "../../formula/enclose.js";
import { LIMITS } from "../../limits.js";
import { melts } from "../changing/model.js";
import type { AxisLayout, Body, Field, FieldBody, FineZone, Layout, Schedule } from "../model.js";
import { USUAL_TOLERANCE } from "../settings.js";
import { brickShape, roundingOf } from "./bricks.js";
import type { Corner } from "./corners.js";
import { findCorners } from "./corners.js";
import { directAxis, layerAxis } from "./layered.js";
import type { Reach } from "./lengths.js";
import { findIntervals, variesAlong } from "./lengths.js";

/** Cuts the axes of a body into stretches, and shares the cells among them. */

/** The closures read ten points. */
export const STRETCH_CELLS = 5;
/** Towards a feature, each stretch is this many times shorter than the last. */
export const GRADING = 4;
/** In a cylinder and in a sphere: the cells for a piece over which r grows by that factor. */
const RADIAL_CELLS = [0, 6, 9];
const MOST_LEVELS = 10;
/** The demand of a whole axis: if its data has features anywhere, and if it has none. */
const EVEN_DEMAND = { varying: 40, level: 3 };
/** For `accuracy`: the cells of its first grid for each unit of demand, and the most in a stretch. */
const FIRST = { cells: 0.25, most: 24 };
/** A skin is graded to a stretch this many times its depth. One across the layers must be thinner, as grading it ends the direct solve. */
const SKINS_IN_STRETCH = { usual: 12, across: 300 };
/** Time steps need not be far more exact than a singular corner, a kink or a front lets the grid be. A search for accuracy tightens its own. */
const TOLERANCE = { singular: 1e-7, searching: 1e-6, kinked: 1e-7, melting: 1e-5 };

interface Piece {
  readonly min: number;
  readonly max: number;
  /** The interval that it is part of. */
  readonly of: number;
}

/** A piece, and the end of it to grade towards. The most pressing has the highest score. */
interface Split {
  readonly piece: Piece;
  readonly side: number;
  readonly score: number;
}

export const cutTowards = ({ min, max }: { min: number; max: number }, side: number) =>
  side ? max - (max - min) / GRADING : min + (max - min) / GRADING;

class AxisPlan {
  #pieces: Piece[];
  readonly #intervals: readonly Reach[];
  readonly #corners: readonly (Corner | undefined)[];
  readonly #zones: readonly FineZone[];
  readonly #power: number;
  /** Of a unit length of each interval, whatever its ends ask for. */
  readonly #evenDemands: number[];
  readonly #varies: boolean;
  readonly #slack: number;

  constructor(
    body: Body,
    axis: number,
    intervals: readonly Reach[],
    corners: readonly (Corner | undefined)[],
    varies: boolean,
  ) {
    this.#intervals = intervals;
    this.#corners = corners;
    this.#zones = body.zones.filter((zone) => zone.axis === axis);
    this.#power = axis === 0 ? body.power : 0;
    this.#varies = varies;
    this.#pieces = intervals.map(({ min, max }, of) => ({ min, max, of }));
    const bounds = body.parts[0].box[axis];
    this.#slack = roundingOf(bounds);
    // Half goes by length. In time, a mode's waves are shorter in a slow material, so half goes by the root of the crossing time.
    const roots = intervals.reduce((sum, { crossing }) => sum + Math.sqrt(crossing), 0);
    this.#evenDemands = intervals.map(({ min, max, crossing }) => {
      const byLength = 1 / widthOf(bounds);
      return (
        ((varies ? EVEN_DEMAND.varying : EVEN_DEMAND.level) *
          (byLength + (roots > 0 ? Math.sqrt(crossing) / roots / (max - min) : byLength))) /
        2
      );
    });
  }

  #distance({ min, max, of }: Piece, side: number): number {
    return side ? this.#intervals[of].max - max : min - this.#intervals[of].min;
  }

  /** A piece's length over the least length that matters in it. The error goes as the sixth power of this over its cells. */
  #demand(piece: Piece): number {
    const { min, max, of } = piece;
    const length = max - min;
    let demand = Math.max(length * this.#evenDemands[of], this.#power > 0 && min > 0 ? (3 * length) / min : 0);
    for (const side of [0, 1]) {
      const [distance, corner] = [this.#distance(piece, side), this.#corners[of + side]];
      for (const { least, most } of this.#intervals[of].skins[side]) {
        const depth = Math.max(least, Math.min(most, distance / 5));
        demand = Math.max(demand, (length / depth) * Math.exp(-distance / (5 * depth)));
      }
      if (corner && distance > 0)
        demand = Math.max(demand, Math.min(3, length / distance) * Math.min(1, distance / corner.length) ** (1 / 9));
    }
    return demand;
  }

  /** The widest cell that the zones allow in a piece. */
  #widestCell({ min, max }: Piece): number {
    const slack = this.#slack;
    return Math.min(
      ...this.#zones.map(({ from, to, cell }) => (min <= to + slack && max >= from - slack ? cell : Infinity)),
    );
  }

  #leastCells(piece: Piece): number {
    const { min, max, of } = piece;
    const isGraded = this.#power > 0 && min > 0 && max - min < this.#intervals[of].max - this.#intervals[of].min;
    // Along a radius, heat falls off as a power of r. Grading must not leave a piece too coarse for that.
    const radial = isGraded ? RADIAL_CELLS[this.#power] * Math.min(1, (max - min) / ((GRADING - 1) * min)) : 0;
    return Math.max(STRETCH_CELLS, Math.ceil(Math.max(radial, (max - min) / this.#widestCell(piece)) - 1e-9));
  }

  get leastCells(): number {
    return this.#pieces.reduce((sum, piece) => sum + this.#leastCells(piece), 0);
  }

  /** Splits pieces at the ends of their intervals, the most pressing first, for as long as any scores 1 and `accepts` it. */
  #grade(scoreOf: (piece: Piece, side: number) => number, accepts: (split: Split) => boolean = () => true): void {
    const waiting: Split[] = [];
    const offer = (piece: Piece, side: number) => {
      const { min, max } = this.#intervals[piece.of];
      const isOpen =
        this.#distance(piece, side) === 0 &&
        piece.max - piece.min > Math.max(10 * this.#slack, (max - min) / GRADING ** MOST_LEVELS);
      const score = isOpen ? scoreOf(piece, side) : 0;
      if (score >= 1) waiting.push({ piece, side, score });
    };
    for (const piece of this.#pieces) for (const side of [0, 1]) offer(piece, side);
    while (waiting.length > 0 && this.#pieces.length + 1 < LIMITS.stretches) {
      const best = waiting.reduce((a, b) => (b.score > a.score * (1 + 1e-9) ? b : a));
      const { piece } = best;
      // Two ends that press alike are graded alike, which keeps a symmetric problem's grid symmetric.
      const sides = waiting
        .filter((split) => split.piece === piece && split.score > best.score / 2)
        .map(({ side }) => side)
        .sort();
      waiting.splice(0, waiting.length, ...waiting.filter((split) => split.piece !== piece));
      const before = this.#pieces;
      for (const tried of sides.length > 1 ? [sides, [best.side]] : [sides]) {
        const cuts = [piece.min, ...tried.map((side) => cutTowards(piece, side)), piece.max];
        const parts = cuts.slice(1).map((max, i) => ({ min: cuts[i], max, of: piece.of }));
        this.#pieces = before.toSpliced(before.indexOf(piece), 1, ...parts);
        if (accepts(best)) {
          for (const part of parts) for (const side of [0, 1]) offer(part, side);
          break;
        }
        this.#pieces = before;
      }
    }
  }

  gradeZones(): void {
    this.#grade((piece, side) => {
      const end = side ? piece.max : piece.min;
      const cell = this.#widestCell({ ...piece, min: end, max: end });
      const isInZone = this.#zones.some(
        ({ from, to }) => to > from && piece.min >= from - this.#slack && piece.max <= to + this.#slack,
      );
      return isInZone ? 0 : (piece.max - piece.min) / (2 * STRETCH_CELLS * cell);
    });
  }

  /** Towards skins and bores. With a count of cells, only as far as that makes the worst piece better. */
  gradeSkins(skinsInStretch: number, cells: number | undefined): void {
    let resolution = cells === undefined ? 0 : this.#resolution(cells);
    this.#grade(
      ({ min, max, of }, side) =>
        Math.max(
          side === 0 && this.#power > 0 && min > 0 ? (max - min) / (2 * min) : 0,
          ...this.#intervals[of].skins[side].map(({ least }) => (max - min) / (skinsInStretch * least)),
        ),
      () => {
        const after = cells === undefined ? 0 : this.#resolution(cells);
        if (after < resolution || (cells !== undefined && this.leastCells > cells)) return false;
        resolution = after;
        return true;
      },
    );
  }

  /** For a first grid, until a few spacings span each corner's features. With a count of cells, as deep as they pay. */
  gradeCorners(cells: number | undefined): void {
    const deepest = cells === undefined ? -2.5 : 7;
    const levelOf = ({ min, max, of }: Piece, side: number) => {
      const corner = this.#corners[of + side];
      const level = corner ? Math.log(corner.length / (max - min)) / Math.log(GRADING) : Infinity;
      // A logarithm needs about half the levels of a power.
      return corner?.isStrong || level < 0 ? level : 1.5 * level;
    };
    const spare = cells === undefined ? Infinity : this.#varies ? (cells + this.leastCells) / 2 : cells;
    this.#grade(
      (piece, side) => GRADING ** (deepest - levelOf(piece, side)),
      // Deep levels pay only if the other stretches get more cells too.
      ({ piece, side }) => this.leastCells + this.#pieces.length * Math.max(0, levelOf(piece, side) - 3) * 0.5 <= spare,
    );
  }

  /** The cells for each unit of demand that a count allows. */
  #resolution(cells: number): number {
    const needs = this.#pieces.map((piece) => ({ demand: this.#demand(piece), least: this.#leastCells(piece) }));
    needs.sort((a, b) => a.demand / a.least - b.demand / b.least);
    let [left, demanded] = [cells, needs.reduce((sum, { demand }) => sum + demand, 0)];
    for (const { demand, least } of needs.slice(0, -1)) {
      if ((left / demanded) * demand >= least) break;
      left -= least;
      demanded -= demand;
    }
    return left / demanded;
  }

  layout(cells: number | undefined): AxisLayout {
    const resolution = cells === undefined ? FIRST.cells : this.#resolution(cells);
    const wanted = this.#pieces.map((piece) =>
      Math.max(this.#leastCells(piece), Math.min(cells ?? FIRST.most, resolution * this.#demand(piece))),
    );
    return {
      cuts: [this.#pieces[0].min, ...this.#pieces.map(({ max }) => max)],
      cells: cells === undefined ? wanted.map(Math.ceil) : roundToTotal(wanted, cells),
    };
  }
}

/** Whole numbers with this sum. Those that rounding down would cut by the largest share go up. */
export function roundToTotal(wanted: readonly number[], total: number): number[] {
  const counts = wanted.map((count) => Math.floor(count + 1e-9));
  const order = [...wanted.keys()].sort((i, j) => wanted[j] / counts[j] - wanted[i] / counts[i]);
  for (let k = 0, left = total - counts.reduce((a, b) => a + b); k < left; k++) counts[order[k % order.length]]++;
  return counts;
}

/** The grid for these counts of cells, or the first of a search for accuracy, and the tolerance in time that suits it. */
export function planGrid(
  fields: readonly Field[],
  time: Schedule,
  axes: readonly string[],
  counts: readonly number[] | undefined,
  countsAreListed: boolean,
): { layout: Layout; tolerance: number } {
  const body = fields[0].body as FieldBody;
  const [intervals, corners] = [findIntervals(fields, time), findCorners(fields, time.start)];
  const along = fields.length === 1 && body.grading === "usual" ? layerAxis(fields[0], brickShape(body)) : undefined;
  const layout = axes.map((name, axis) => {
    const cells = counts?.[axis];
    const plan = new AxisPlan(body, axis, intervals[axis], corners[axis], variesAlong(fields, axis));
    plan.gradeZones();
    if (cells !== undefined && cells < plan.leastCells) {
      const why = body.zones.some((zone) => zone.axis === axis)
        ? "to have the cells that grading asks for"
        : `for its ${intervals[axis].length} stretch(es) between edges, at ${STRETCH_CELLS} each`;
      throw new ProblemError(
        countsAreListed ? `cells[${axis}]` : "cells",
        `${cells} is too few: ${name} needs at least ${plan.leastCells}, ${why}. Give more, or accuracy in its place.`,
      );
    }
    const isAcross = along !== undefined && along !== axis;
    if (body.grading !== "none" && !(isAcross && cells !== undefined)) {
      plan.gradeSkins(SKINS_IN_STRETCH[isAcross ? "across" : "usual"], cells);
      plan.gradeCorners(cells);
    }
    return plan.layout(cells);
  });
  const iterates = axes.length > 1 && directAxis({ fields, layout }) === undefined;
  // An exact solution is smooth whatever the corners are.
  const isSingular =
    !time.steady && !fields.some(({ exact }) => exact) && corners.flat().some((corner) => corner?.isStrong);
  const bends =
    !time.steady &&
    fields.some(({ body: own }) =>
      own?.fillings.some((filling) =>
        filling?.changes?.functions.some(({ knots, formula }) => knots || formula.switches),
      ),
    );
  const tolerance = Math.max(
    USUAL_TOLERANCE,
    (iterates || bends) && !counts ? TOLERANCE.searching : 0,
    iterates && isSingular ? TOLERANCE.singular : 0,
    bends ? TOLERANCE.kinked : 0,
    !time.steady && fields.some(melts) ? TOLERANCE.melting : 0,
  );
  return { layout, tolerance };
}
