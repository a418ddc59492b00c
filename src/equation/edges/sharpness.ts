import type { Lattice } from "../../formula/compile.js";
import { differentiate } from "../../formula/differentiate.js";
import type { Interval } from "../../formula/enclose.js";
import { enclose, largestIn, widthOf } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { TIME_BIT } from "../../formula/expression.js";
import { flattenAll } from "../../formula/program.js";
import type { Grid } from "../../mesh/grid.js";
import { roughnessAtEnds } from "../../mesh/roughness.js";
import { extent, range } from "../../numerics/vectors.js";
import { formulaDatum, samplesOf } from "../../problem/datum.js";
import type { RunSpan } from "./boxes.js";
import { boxOf, latticeUsedBy } from "./boxes.js";
import { hasEdges } from "./edges.js";

/** Tells whether a formula is too sharp for the grid to sample, by interval arithmetic, however narrow its features are. */

/** Narrow is a slope that would cross this share of the local range in one spacing: a Gaussian under 1.2 spacings wide. */
const STEEP = 0.7;
/** A feature must also change by this share of the range within half a spacing, which the tip of a square root does not. */
const DEEP = 0.2;
/** Features under this share of the formula's range do not count. */
const SLIGHT = 1e-3;
/** Boxes that one search may look at, and the times at which it is made for a formula that moves. */
const ALLOWANCE = 200;
const TIMES = 5;

/**
 * By a wall the points' weights are uneven, so samples hold the right heat only of what is smoother: a Gaussian 4.5 spacings
 * wide has this roughness. No formula has it without the slope, in ranges to a spacing.
 */
const BY_WALL = { roughness: 3e-5, slope: 0.12, points: 10 };

/** What makes a formula too sharp to sample. */
export interface Sharpness {
  readonly height: number;
  /** Whether the grid cannot show it. If not, only its heat beside a wall is in doubt. */
  readonly isNarrow: boolean;
  /** The axes at whose walls it is too rough. */
  readonly wallAxes: readonly number[];
}

function isRoughAtWalls(expression: Expression, lattice: Lattice, axis: number, time: number, height: number): boolean {
  const [datum, own] = [formulaDatum(expression, ""), latticeUsedBy(expression, lattice)];
  if (own[axis].length < BY_WALL.points || hasEdges(datum, own)) return false;
  const along = Array.from(own[axis]);
  const ends = own.with(axis, [...along.slice(0, BY_WALL.points), ...along.slice(-BY_WALL.points)]);
  const values = samplesOf(datum, ends, time);
  const rough = roughnessAtEnds(
    values,
    ends.map(({ length }) => length),
    axis,
  );
  return rough > BY_WALL.roughness * height && rough > 1e-12 * largestIn(extent(values));
}

/** A time at which a formula varies the most, such as while a spot crosses the domain, however briefly. */
function busiestTime(spreadOver: (times: Interval) => number, [from, to]: Interval): number {
  for (let pass = 0; pass < 50; pass++) {
    const middle = (from + to) / 2;
    const [before, at, after] = [spreadOver([from, middle]), spreadOver([middle, middle]), spreadOver([middle, to])];
    if (at >= Math.max(before, after) / 2) break;
    if (before > after) to = middle;
    else from = middle;
  }
  return (from + to) / 2;
}

/** Bounds over a box: on the formula, and on how far it moves in a spacing along each axis that it varies along. */
interface Look {
  readonly box: readonly Interval[];
  readonly value: Interval;
  readonly steps: readonly number[];
}

/** The point that is a share of the way along a box's diagonal. */
const pointIn = (box: readonly Interval[], share: number) =>
  box.map(([low, high]): Interval => [low + share * (high - low), low + share * (high - low)]);

/** Halves boxes in search of a narrow feature, which it judges by the range of the values that it has met. */
class Search {
  readonly #axes: readonly number[];
  readonly #spacings: readonly number[];
  readonly #formulas: ReturnType<typeof flattenAll>;
  #seen: Interval = [Infinity, -Infinity];

  constructor(expression: Expression, grid: Grid, axes: readonly number[]) {
    this.#axes = axes;
    this.#spacings = axes.map((axis) => grid[axis].finestSpacing);
    this.#formulas = flattenAll([expression, ...axes.map((axis) => differentiate(expression, axis))]);
  }

  look(box: readonly Interval[]): Look {
    const { program, results } = this.#formulas;
    const bounds = enclose(program, box);
    return {
      box,
      value: bounds[results[0]],
      steps: this.#spacings.map((spacing, k) => spacing * largestIn(bounds[results[k + 1]])),
    };
  }

  /** Looks at a point, and counts its value as met. */
  visit(point: readonly Interval[]): Look {
    const found = this.look(point);
    if (Number.isFinite(found.value[0]))
      this.#seen = [Math.min(this.#seen[0], found.value[0]), Math.max(this.#seen[1], found.value[0])];
    return found;
  }

  heightOf({ value }: Look): number {
    return widthOf(widthOf(value) < Infinity ? value : this.#seen);
  }

  /** At a point, along the k-th of the axes, which runs from `low` to `high`. */
  #isNarrowAt({ box, value: [value], steps }: Look, k: number, [low, high]: Interval): boolean {
    const [axis, spacing, step] = [this.#axes[k], this.#spacings[k], steps[k]];
    if (!(step > STEEP * widthOf(this.#seen) && step < Infinity)) return false;
    const [place] = box[axis];
    const valueAt = (wanted: number) => {
      const moved = Math.max(low, Math.min(high, wanted));
      return this.visit(box.with(axis, [moved, moved])).value[0];
    };
    const first = Math.max(low, Math.min(place - 3 * spacing, high - 6 * spacing));
    const values = range(13).map((i) => valueAt(first + (i / 2) * spacing));
    const local = widthOf(extent([value, ...values]));
    const near = Math.max(...[-0.5, 0.5].map((offset) => Math.abs(valueAt(place + offset * spacing) - value)));
    // A wave goes up and down more than a peak does. With over two points to its length, its samples are exact.
    const travel = values.reduce((sum, next, i) => sum + (i > 0 ? Math.abs(next - values[i - 1]) : 0), 0);
    if (travel > 2.3 * local && step < (Math.PI / 2) * local) return false;
    return (
      step > STEEP * local &&
      near > DEEP * local &&
      local > SLIGHT * widthOf(this.#seen) &&
      local > 1e-9 * largestIn(this.#seen)
    );
  }

  /** `whole` is the domain at one time. */
  findsNarrow(whole: Look): boolean {
    const axes = this.#axes;
    const stack = [whole];
    for (let allowance = ALLOWANCE; allowance > 0; allowance--) {
      const next = stack.pop();
      if (!next) break;
      if (Math.max(...next.steps) <= STEEP * widthOf(this.#seen) || widthOf(next.value) <= DEEP * widthOf(this.#seen))
        continue;
      const centre = this.visit(pointIn(next.box, 0.5));
      if (axes.some((axis, k) => this.#isNarrowAt(centre, k, whole.box[axis]))) return true;
      const lengths = axes.map((axis, k) => widthOf(next.box[axis]) / this.#spacings[k]);
      if (Math.max(...lengths) < 1e-12) continue;
      const axis = axes[lengths.indexOf(Math.max(...lengths))];
      const [[low, high], [middle]] = [next.box[axis], centre.box[axis]];
      const halves = [this.look(next.box.with(axis, [low, middle])), this.look(next.box.with(axis, [middle, high]))];
      stack.push(...(widthOf(halves[0].value) > widthOf(halves[1].value) ? halves.reverse() : halves));
    }
    return false;
  }
}

export function sharpnessOf(
  expression: Expression,
  grid: Grid,
  lattice: Lattice,
  { start, end }: RunSpan,
): Sharpness | undefined {
  const axes = range(grid.length).filter((i) => lattice[i].length > 1 && expression.uses & (1 << i));
  if (axes.length === 0) return undefined;
  const search = new Search(expression, grid, axes);
  const over = (times: Interval) => search.look(boxOf(grid, lattice, times));
  const moves = expression.uses & TIME_BIT && end > start && end < Infinity;
  const times = moves
    ? [
        ...range(TIMES).map((i) => start + ((end - start) * i) / (TIMES - 1)),
        busiestTime((some) => widthOf(over(some).value), [start, end]),
      ]
    : [start];
  const wholes = times.map((time) => over([time, time]));
  for (const { box } of wholes) for (const share of [0, 0.37, 1]) search.visit(pointIn(box, share));
  const narrow = wholes.find((whole) => search.findsNarrow(whole));
  const height = search.heightOf(narrow ?? wholes[0]);
  if (narrow) return { height, isNarrow: true, wallAxes: [] };
  // What moves would have to be integrated at every stage, for the moment that it takes to pass a wall.
  if (moves) return undefined;
  const wallAxes = axes.filter(
    (axis, k) =>
      !grid[axis].periodic &&
      wholes[0].steps[k] > BY_WALL.slope * height &&
      isRoughAtWalls(expression, lattice, axis, start, height),
  );
  return wallAxes.length > 0 && height > 0 ? { height, isNarrow: false, wallAxes } : undefined;
}
