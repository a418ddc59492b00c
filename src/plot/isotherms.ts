import { ProblemError } from "../errors.js";
import { range } from "../numerics/vectors.js";
import { isArray } from "../problem/arrays.js";
import { describe } from "../wording.js";
import { contourTracer, type Sheet } from "./contours.js";
import { isUniform, type Range, roundingIn } from "./rounding.js";
import type { Point } from "./scene.js";

/** Chooses the values at which a map has isotherms. */

export type IsothermChoice = boolean | number | ArrayLike<number>;

export interface Isotherm {
  readonly level: number;
  /** For each sheet, its lines, in shares of the width and the height. */
  readonly lines: readonly Point[][][];
}

const MOST_LEVELS = 100;
/** The most levels that a map gets unasked, and what it falls back on if they would run together. */
const USUAL_COUNTS = [12, 6, 3, 1];
/** A plateau may waver by this share of the range. */
const RIPPLE = 2e-4;
/** Plateaus mostly lie at the ends of the range, and a wall that is held does, so round levels keep this share away. */
const MARGIN = 0.01;
/** A field whose average isotherm is longer than this many sides of the map is a pattern, which lines would hide. */
const PATTERN_LENGTH = 6;
/** Lines that are closer than this share of the map run together. */
const CLOSEST = 1 / 65;
/** The bulk of a map gets levels of its own if its values cover a share of the range between these. Less is a plateau. */
const NARROW_BULK = { least: 0.03, most: 0.15, count: 5 };
const SAMPLE_SIDE = 64;

export function checkIsotherms(choice: unknown): void {
  if (choice === undefined || typeof choice === "boolean") return;
  if (!isArray(choice)) {
    if (typeof choice === "number" && Number.isInteger(choice) && choice >= 0 && choice <= MOST_LEVELS) return;
    throw new ProblemError(
      "isotherms",
      `expected true, false, a whole count up to ${MOST_LEVELS}, or a list of values such as [20, 37.5], but got ${describe(choice)}.`,
    );
  }
  if (choice.length > MOST_LEVELS)
    throw new ProblemError("isotherms", `has ${choice.length} values. Give at most ${MOST_LEVELS}.`);
  const bad = Array.from(choice).findIndex((level) => !Number.isFinite(level));
  if (bad >= 0)
    throw new ProblemError(`isotherms[${bad}]`, `expected a finite number, but got ${describe(choice[bad])}.`);
}

const withinMargins = ([low, high]: Range): Range => [low + MARGIN * (high - low), high - MARGIN * (high - low)];

/** At most `most` values inside a range, at the finest step of 1, 2 or 5 times a power of ten that allows. */
function roundLevels(whole: Range, most: number): number[] {
  const [from, to] = withinMargins(whole);
  let finer: number[] = [];
  for (let power = Math.floor(Math.log10((to - from) / (most + 2))); ; power++)
    for (const digit of [1, 2, 5]) {
      const step = digit * 10 ** power;
      const first = Math.ceil(from / step);
      // Going through decimal text gives 0.3, where multiplying gives 0.30000000000000004.
      const levels = range(Math.floor(to / step) - first + 1).map((i) => Number(`${(first + i) * digit}e${power}`));
      if (levels.length === 0) return finer.slice(0, most);
      if (levels.length <= most) return levels;
      finer = levels;
    }
}

/** The sum over a sheet of the gradients steeper than `least`, by area. Over the range, it is the mean length of an isotherm. */
function variation({ values, columns, rows }: Sheet, least: number): number {
  let sum = 0;
  for (let row = 0; row + 1 < rows; row++)
    for (let at = row * columns, end = at + columns - 1; at < end; at++) {
      const slope = Math.hypot((values[at + 1] - values[at]) * columns, (values[at + columns] - values[at]) * rows);
      if (slope > least) sum += slope;
    }
  return sum / values.length;
}

/** The range of the values without the lowest and the highest twentieth, from a sample. */
function bulkOf(sheets: readonly Sheet[]): Range {
  const sample = sheets.flatMap(({ values, columns, rows }) =>
    range(SAMPLE_SIDE ** 2).map((i) => {
      const [x, y] = [i % SAMPLE_SIDE, Math.floor(i / SAMPLE_SIDE)].map((step) => (step + 0.5) / SAMPLE_SIDE);
      return values[Math.floor(y * rows) * columns + Math.floor(x * columns)];
    }),
  );
  const sorted = Float64Array.from(sample.filter(Number.isFinite)).sort();
  return [sorted[Math.floor(0.05 * sorted.length)], sorted[Math.floor(0.95 * sorted.length)]];
}

/** As many round levels as can be read: fewer on a sharp front, and none on a pattern. */
function readableLevels(sheets: readonly Sheet[], span: Range, shown: Range): number[] {
  const steeperThan = (least: number) => sheets.reduce((sum, sheet) => sum + variation(sheet, least), 0);
  const whole = steeperThan(0);
  if (whole > PATTERN_LENGTH * sheets.length * (span[1] - span[0])) return [];
  const areApart = (levels: number[]) =>
    levels.length < 2 || steeperThan((levels[1] - levels[0]) / CLOSEST) <= whole / 2;
  const levels = USUAL_COUNTS.map((count) => roundLevels(shown, count)).find(areApart) ?? [];
  // Where a small part takes nearly all the colours, as a pipe's lagging does, only lines can show the rest.
  const bulk = bulkOf(sheets);
  const share = (bulk[1] - bulk[0]) / (shown[1] - shown[0]);
  if (!(share > NARROW_BULK.least && share < NARROW_BULK.most)) return levels;
  const [from, to] = withinMargins(shown);
  const finer = roundLevels(bulk, NARROW_BULK.count).filter((level) => level > from && level < to);
  return [...levels, ...finer];
}

/** The isotherms of maps that share a colour bar, in rising order. Their values cover `span`, and the bar covers `shown`. */
export function isothermsOf(sheets: readonly Sheet[], choice: IsothermChoice, span: Range, shown: Range): Isotherm[] {
  const isOpen = (range: Range) => !isUniform(range) && range[1] - range[0] < Infinity;
  if (!choice || !isOpen(span)) return [];
  let levels: number[] = [];
  if (typeof choice === "object") levels = Array.from(choice);
  else if (isOpen(shown)) levels = choice === true ? readableLevels(sheets, span, shown) : roundLevels(shown, choice);
  const ripple = RIPPLE * Math.min(span[1] - span[0], isOpen(shown) ? shown[1] - shown[0] : Infinity);
  const tracers = sheets.map(contourTracer);
  return [...new Set(levels)]
    .sort((a, b) => a - b)
    .filter((level) => level > span[0] && level < span[1])
    .map((level) => {
      // A small level, such as 1e-5 in the tail of a plume, is not lost in the ripple of the whole range.
      const noise = Math.max(roundingIn(span), Math.min(ripple, Math.abs(level) / 100 || ripple));
      return { level, lines: tracers.map((trace) => trace(level, noise)) };
    })
    .filter(({ lines }) => lines.some(({ length }) => length > 0));
}
