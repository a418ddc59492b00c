import type { Border, BorderBounds } from "../../formula/borders.js";
import { type Interval, largestIn, widthOf } from "../../formula/enclose.js";
import { gaussRule } from "../../numerics/gauss.js";
import type { Point } from "../../problem/curved/model.js";
import { mayChangeSign } from "./cell-map.js";

/**
 * Gauss's rule over a box that smooth surfaces cut, by Saye's reduction of dimension. Along one axis each surface is the
 * graph of a height. The box's base is cut where a graph leaves the box or meets another, and is integrated in the same way.
 */

/** A function whose zeros cut the box. */
interface Level {
  value(point: Point): number;
  /** Absent if only samples can tell. */
  over?(box: readonly Interval[]): BorderBounds;
  readonly border: Border | undefined;
}

/** A line through the box, at the point's other coordinates. */
export interface Column {
  readonly axis: number;
  /** Of the base that it stands for. */
  readonly weight: number;
  /** In order, with its two ends. */
  readonly cuts: readonly { readonly at: number; readonly border: Border | undefined }[];
}

/** A graph this much steeper than the diagonal is too near a fold for Gauss's rule. */
const STEEPEST = 3;
/** How often a box is halved for a fold or a kink, by its dimensions; and how many more are halved in search of a small hole. */
const MOST_HALVINGS = [0, 0, 7, 3];
const HOLE_SEARCH = { boxes: 200, halvings: 30 };
const SAMPLES = 4;

const isNegative = (value: number) => value < 0;

/** By the Illinois method, where the two ends differ in sign. It halves the bracket if that is slow. */
function rootBetween(
  level: Level,
  point: Point,
  axis: number,
  low: number,
  high: number,
  atLow: number,
  atHigh: number,
): number {
  const precision = 1e-14 * (high - low) + 2 * Number.EPSILON * Math.abs(high);
  for (let step = 0, side = 0; step < 90 && high - low > precision; step++) {
    const guess = low + ((high - low) * atLow) / (atLow - atHigh);
    if (step < 30 && step > 0 && Math.abs(guess - point[axis]) <= precision && atLow * atHigh !== 0) return guess;
    point[axis] = step < 30 && guess > low && guess < high ? guess : low / 2 + high / 2;
    const value = level.value(point);
    if (isNegative(value) === isNegative(atLow)) {
      if (side < 0) atHigh /= 2;
      [low, atLow, side] = [point[axis], value, -1];
    } else {
      if (side > 0) atLow /= 2;
      [high, atHigh, side] = [point[axis], value, 1];
    }
  }
  return low / 2 + high / 2;
}

function onFace({ value, over, border }: Level, axis: number, at: number): Level {
  return {
    border,
    value(point) {
      point[axis] = at;
      return value(point);
    },
    over: over && ((box) => over(box.with(axis, [at, at]))),
  };
}

/** One level on the graph of another, or on the nearer end of a line that has no such graph. */
function onGraph(level: Level, graph: Level, axis: number, [low, high]: Interval): Level {
  const [below, above] = [onFace(graph, axis, low), onFace(graph, axis, high)];
  return {
    border: undefined,
    value(point) {
      const [atLow, atHigh] = [below.value(point), above.value(point)];
      const end = Math.abs(atLow) < Math.abs(atHigh) ? low : high;
      point[axis] =
        isNegative(atLow) === isNegative(atHigh) ? end : rootBetween(graph, point, axis, low, high, atLow, atHigh);
      return level.value(point);
    },
  };
}

export class ColumnRule {
  /** Where the column that is being visited stands. */
  readonly point: Point = new Float64Array(4);
  readonly #gauss: ReturnType<typeof gaussRule>;
  #searches = 0;

  constructor(order: number) {
    this.#gauss = gaussRule(order);
  }

  /** The box extends along `axes`, and is flat along any other. */
  forEachColumn(
    borders: readonly Border[],
    box: readonly Interval[],
    axes: readonly number[],
    visit: (column: Column) => void,
  ): void {
    this.#searches = HOLE_SEARCH.boxes;
    for (const [axis, [low]] of box.entries()) this.point[axis] = low;
    const levels = borders.map((border) => ({
      value: border.value,
      over: (own: readonly Interval[]) => border.over(own),
      border,
    }));
    this.#columns(levels, box, axes, visit, 0);
  }

  /** Visits the nodes of Gauss's rule between each two cuts of a column. */
  forEachNode({ axis, weight, cuts }: Column, visit: (weight: number) => void): void {
    for (let i = 1; i < cuts.length; i++) {
      const length = cuts[i].at - cuts[i - 1].at;
      for (const { node, weight: share } of length > 0 ? this.#gauss : []) {
        this.point[axis] = cuts[i - 1].at + node * length;
        visit(weight * share * length);
      }
    }
  }

  #changesSign(level: Level, box: readonly Interval[], axes: readonly number[]): boolean {
    let negatives = 0;
    for (let sample = 0; sample < (SAMPLES + 1) ** axes.length; sample++) {
      for (const [i, axis] of axes.entries())
        this.point[axis] =
          box[axis][0] + (widthOf(box[axis]) * (Math.floor(sample / (SAMPLES + 1) ** i) % (SAMPLES + 1))) / SAMPLES;
      negatives += +isNegative(level.value(this.point));
      if (negatives > 0 && negatives <= sample) return true;
    }
    return false;
  }

  #cutsAlong(levels: readonly Level[], axis: number, [low, high]: Interval, pieces: number): Column["cuts"] {
    const { point } = this;
    const cuts: { at: number; border: Border | undefined }[] = [{ at: low, border: undefined }];
    for (const level of levels) {
      point[axis] = low;
      for (let i = 1, from = low, before = level.value(point); i <= pieces; i++) {
        const to = i === pieces ? high : low + ((high - low) * i) / pieces;
        point[axis] = to;
        const value = level.value(point);
        if (isNegative(value) !== isNegative(before))
          cuts.push({ at: rootBetween(level, point, axis, from, to, before, value), border: level.border });
        from = to;
        before = value;
      }
    }
    if (cuts.length > 2) cuts.sort((a, b) => a.at - b.at);
    cuts.push({ at: high, border: undefined });
    return cuts;
  }

  #columns(
    given: readonly Level[],
    box: readonly Interval[],
    axes: readonly number[],
    visit: (column: Column) => void,
    halvings: number,
  ): void {
    const levels: Level[] = [];
    const known: BorderBounds[] = [];
    for (const level of given) {
      const bounds = level.over?.(box);
      if (!(bounds ? mayChangeSign(bounds.value) : this.#changesSign(level, box, axes))) continue;
      levels.push(level);
      if (bounds) known.push(bounds);
    }
    // A level that is flat along an axis cuts no column, and does no harm to it.
    const gentleness = axes.map((axis) =>
      known.reduce((least, { slopes }) => {
        const [low, high] = slopes[axis];
        const steepest = Math.max(...axes.map((other) => largestIn(slopes[other]) * widthOf(box[other])));
        return Math.min(
          least,
          low === 0 && high === 0 ? 0.9 : (Math.max(0, low, -high) * widthOf(box[axis])) / steepest || 0,
        );
      }, 1),
    );
    const best = Math.max(...gentleness);
    const mayBend = known.some((bounds) => bounds.mayBend);
    const mayHideHole = known.some(({ slopes }) => axes.every((axis) => slopes[axis][0] <= 0 && slopes[axis][1] >= 0));
    const isHalved =
      (best < 1 / STEEPEST || mayBend) &&
      (halvings < MOST_HALVINGS[axes.length] ||
        (mayHideHole && !mayBend && halvings < HOLE_SEARCH.halvings && axes.length > 1 && this.#searches-- > 0));
    if (isHalved) {
      for (let corner = 0; corner < 2 ** axes.length; corner++) {
        const half = box.map(
          ([low, high], axis): Interval =>
            !axes.includes(axis)
              ? [low, high]
              : (corner >> axes.indexOf(axis)) & 1
                ? [low / 2 + high / 2, high]
                : [low, low / 2 + high / 2],
        );
        this.#columns(levels, half, axes, visit, halvings + 1);
      }
      return;
    }
    const axis = best > 0 ? axes[gentleness.indexOf(best)] : this.#steepestAxis(levels[0], box, axes);
    const pieces = best > 0 && known.length === levels.length ? 1 : SAMPLES;
    const visitAt = (weight: number) => visit({ axis, weight, cuts: this.#cutsAlong(levels, axis, box[axis], pieces) });
    if (axes.length === 1) {
      visitAt(1);
      return;
    }
    const base = levels.flatMap((level, i) => [
      ...box[axis].map((at) => onFace(level, axis, at)),
      ...levels
        .slice(0, i)
        .flatMap((other) =>
          other.border && other.border === level.border ? [] : onGraph(level, other, axis, box[axis]),
        ),
    ]);
    this.#columns(
      base,
      box,
      axes.filter((other) => other !== axis),
      (column) => this.forEachNode(column, visitAt),
      0,
    );
  }

  /** By samples, where bounds tell nothing. */
  #steepestAxis(level: Level, box: readonly Interval[], axes: readonly number[]): number {
    const rises = axes.map((axis) => {
      for (const other of axes) this.point[other] = box[other][0] / 2 + box[other][1] / 2;
      const [low, high] = box[axis].map((at) => onFace(level, axis, at).value(this.point));
      return Math.abs(high - low) || 0;
    });
    return axes[rises.indexOf(Math.max(...rises))];
  }
}
