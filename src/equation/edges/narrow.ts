import type { Lattice } from "../../formula/compile.js";
import { differentiate } from "../../formula/differentiate.js";
import type { Interval } from "../../formula/enclose.js";
import { enclose, largestIn, widthOf } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { plus, SPACE_BITS, TIME, TIME_BIT, ZERO } from "../../formula/expression.js";
import { factorsByAxis, summands } from "../../formula/factors.js";
import { flatten, flattenAll } from "../../formula/program.js";
import { isRandom } from "../../formula/random.js";
import type { Grid } from "../../mesh/grid.js";
import { wholeLattice } from "../../mesh/grid.js";
import { roughnessAtEnds } from "../../mesh/roughness.js";
import { extent, range } from "../../numerics/vectors.js";
import { formulaDatum, latticeSize } from "../../problem/datum.js";
import { Edges, hasEdges } from "./edges.js";

/** Finds the parts of a formula that are too narrow for the grid to sample, by interval arithmetic, however narrow they are. */

/** Narrow is a slope that would cross this share of the local range in one spacing: a Gaussian under 1.2 spacings wide. */
const STEEP = 0.7;
/** A feature must also change by this share of the range within half a spacing, which the tip of a square root does not. */
const DEEP = 0.2;
/** Features under this share of the formula's range do not count. */
const SLIGHT = 1e-3;
/** Boxes that one search may look at, and the times at which it is made for a formula that moves. */
const ALLOWANCE = 200;
const TIMES = 5;
const MOST_TERMS = 200;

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

/** A term of a sum that has a sharp part, as factors with no axis in common. */
export type NarrowTerm = readonly { readonly factor: Expression; readonly sharpness: Sharpness | undefined }[];

export const hasNarrowPeak = (terms: readonly NarrowTerm[]) =>
  terms.flat().some(({ sharpness }) => sharpness?.isNarrow);

/** A lattice cut down to one point along each axis that a formula does not use. */
export const latticeUsedBy = ({ uses }: Expression, lattice: Lattice): Lattice =>
  lattice.map((coordinates, i) => (uses & (1 << i) ? coordinates : [coordinates[0] ?? 0]));

function isRoughAtWalls(expression: Expression, lattice: Lattice, axis: number, time: number, height: number): boolean {
  const [datum, own] = [formulaDatum(expression, ""), latticeUsedBy(expression, lattice)];
  if (own[axis].length < BY_WALL.points || hasEdges(datum, own)) return false;
  const along = Array.from(own[axis]);
  const ends = own.with(axis, [...along.slice(0, BY_WALL.points), ...along.slice(-BY_WALL.points)]);
  const values = new Float64Array(latticeSize(ends));
  datum.sample(ends, time, values);
  const rough = roughnessAtEnds(
    values,
    ends.map(({ length }) => length),
    axis,
  );
  return rough > BY_WALL.roughness * height && rough > 1e-12 * largestIn(extent(values));
}

/** The box of a lattice: the whole of each axis that it extends along. */
export function boxOf(grid: Grid, lattice: Lattice, time: Interval): Interval[] {
  const whole = Edges.wholeBox(grid);
  return whole.map(
    (bounds, i): Interval => (i === TIME ? time : lattice[i]?.length === 1 ? [lattice[i][0], lattice[i][0]] : bounds),
  );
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

function sharpnessOf(
  expression: Expression,
  grid: Grid,
  lattice: Lattice,
  { start, end }: RunSpan,
): Sharpness | undefined {
  const axes = range(grid.length).filter((i) => lattice[i].length > 1 && expression.uses & (1 << i));
  if (axes.length === 0) return undefined;
  const { program, results } = flattenAll([expression, ...axes.map((axis) => differentiate(expression, axis))]);
  const spacings = axes.map((axis) => grid[axis].finestSpacing);
  const look = (box: readonly Interval[]) => {
    const bounds = enclose(program, box);
    return {
      box,
      value: bounds[results[0]],
      steps: spacings.map((spacing, k) => spacing * largestIn(bounds[results[k + 1]])),
    };
  };
  const moves = expression.uses & TIME_BIT && end > start && end < Infinity;
  const spreadOver = (times: Interval) => widthOf(look(boxOf(grid, lattice, times)).value);
  const times = moves
    ? [...range(TIMES).map((i) => start + ((end - start) * i) / (TIMES - 1)), busiestTime(spreadOver, [start, end])]
    : [start];
  const roots = times.map((time) => look(boxOf(grid, lattice, [time, time])));
  const at = (box: readonly Interval[], share: number) =>
    box.map(([low, high]): Interval => [low + share * (high - low), low + share * (high - low)]);
  let seen: Interval = [Infinity, -Infinity];
  const visit = (point: readonly Interval[]) => {
    const found = look(point);
    if (Number.isFinite(found.value[0])) seen = [Math.min(seen[0], found.value[0]), Math.max(seen[1], found.value[0])];
    return found;
  };
  for (const { box } of roots) for (const share of [0, 0.37, 1]) visit(at(box, share));

  const isNarrowAt = (point: readonly Interval[], k: number, value: number, step: number) => {
    const [low, high] = roots[0].box[axes[k]];
    const [[place], spacing] = [point[axes[k]], spacings[k]];
    const valueAt = (wanted: number) => {
      const moved = Math.max(low, Math.min(high, wanted));
      return visit(point.with(axes[k], [moved, moved])).value[0];
    };
    const first = Math.max(low, Math.min(place - 3 * spacing, high - 6 * spacing));
    const values = range(13).map((i) => valueAt(first + (i / 2) * spacing));
    const local = widthOf(extent([value, ...values]));
    const near = Math.max(...[-0.5, 0.5].map((offset) => Math.abs(valueAt(place + offset * spacing) - value)));
    // A wave goes up and down more than a peak does. With over two points to its length, its samples are exact.
    const travel = values.reduce((sum, next, i) => sum + (i > 0 ? Math.abs(next - values[i - 1]) : 0), 0);
    if (travel > 2.3 * local && step < (Math.PI / 2) * local) return false;
    return (
      step > STEEP * local && near > DEEP * local && local > SLIGHT * widthOf(seen) && local > 1e-9 * largestIn(seen)
    );
  };

  const heightOf = ({ value }: { value: Interval }) => (widthOf(value) < Infinity ? widthOf(value) : widthOf(seen));

  for (const root of roots) {
    const stack = [root];
    for (let allowance = ALLOWANCE; allowance > 0; allowance--) {
      const next = stack.pop();
      if (!next) break;
      if (Math.max(...next.steps) <= STEEP * widthOf(seen) || widthOf(next.value) <= DEEP * widthOf(seen)) continue;
      const centre = visit(at(next.box, 0.5));
      const steep = (step: number, k: number) =>
        step > STEEP * widthOf(seen) && step < Infinity && isNarrowAt(centre.box, k, centre.value[0], step);
      if (centre.steps.some(steep)) return { height: heightOf(root), isNarrow: true, wallAxes: [] };
      const lengths = axes.map((axis, k) => widthOf(next.box[axis]) / spacings[k]);
      if (Math.max(...lengths) < 1e-12) continue;
      const axis = axes[lengths.indexOf(Math.max(...lengths))];
      const [[low, high], [middle]] = [next.box[axis], centre.box[axis]];
      const halves = [look(next.box.with(axis, [low, middle])), look(next.box.with(axis, [middle, high]))];
      stack.push(...(widthOf(halves[0].value) > widthOf(halves[1].value) ? halves.reverse() : halves));
    }
  }
  // What moves would have to be integrated at every stage, for the moment that it takes to pass a wall.
  if (moves) return undefined;
  const height = heightOf(roots[0]);
  const wallAxes = axes.filter(
    (axis, k) =>
      !grid[axis].periodic &&
      roots[0].steps[k] > BY_WALL.slope * height &&
      isRoughAtWalls(expression, lattice, axis, start, height),
  );
  return wallAxes.length > 0 && height > 0 ? { height, isNarrow: false, wallAxes } : undefined;
}

/** The times at which a datum is read. */
export interface RunSpan {
  readonly start: number;
  readonly end: number;
}

/** Splits a formula into its narrow terms, and the sum of the rest. */
export function splitNarrow(
  expression: Expression,
  grid: Grid,
  lattice: Lattice,
  span: RunSpan,
): { narrow: NarrowTerm[]; rest: Expression } {
  const narrow: NarrowTerm[] = [];
  if (!(expression.uses & SPACE_BITS) || isRandom(expression)) return { narrow, rest: expression };
  const box = boxOf(grid, lattice, [span.start, span.end < Infinity ? span.end : span.start]);
  const sizeOf = (part: Expression) => largestIn(enclose(flatten(part), box).at(-1) as Interval);
  const all = summands(expression);
  const terms = all.length > MOST_TERMS ? [expression] : all;
  const sizes = terms.map((term) => (terms.length > 1 ? sizeOf(term) : 1));
  const largest = Math.max(...sizes.filter(Number.isFinite));
  let rest = ZERO;
  for (const [i, term] of terms.entries()) {
    const split = factorsByAxis(term);
    // Apart, two exponentials can overflow where their product does not.
    const factors =
      split.length > 1 &&
      split.some((factor) => !(sizeOf(factor) < 1e100) && (factor.uses & SPACE_BITS || factor.uses === 0))
        ? [term]
        : split;
    const found =
      sizes[i] < 1e-9 * largest
        ? []
        : factors.map((factor) => ({
            factor,
            sharpness: sharpnessOf(factor, grid, wholeLattice(lattice), span),
          }));
    if (found.some(({ sharpness }) => sharpness)) narrow.push(found);
    else rest = plus(rest, term);
  }
  return { narrow, rest: narrow.length > 0 ? rest : expression };
}
