import { differentiate } from "../../formula/differentiate.js";
import type { Interval } from "../../formula/enclose.js";
import { enclose, largestIn, widthOf } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import type { Instruction } from "../../formula/program.js";
import { flatten, flattenAll } from "../../formula/program.js";
import type { Axis } from "../../mesh/axis.js";
import { INTERPOLATION_POINTS } from "../../mesh/interpolation.js";
import type { Break, Crossings } from "./edges.js";
import { margin, spansWhere } from "./edges.js";

/** Cuts the spans of an axis into panels on which Gauss's rule can integrate a formula with a narrow feature. */

/** A panel may be this many of the formula's own lengths, |f'|/|f''|, wide. A span needs panels from the second figure on. */
const WIDEST = { panel: 3, sampled: 0.7 };
/** Across an outer axis, the formula's height over the inner ones may change by this factor within a panel. */
const MOST_RISE = 4;
/** Cuts in one span. */
const ALLOWANCE = 600;

export class Peaks {
  readonly #expression: Expression;
  readonly #value: readonly Instruction[];
  /** What varies by less than this is left as it is sampled. */
  readonly #negligible: number;
  /** The axes whose spans by the walls are integrated even if they need no cuts. */
  readonly #wallAxes: readonly number[];
  /** For each axis, the formula with its first two derivatives. */
  readonly #derivatives: ReturnType<typeof flattenAll>[] = [];

  constructor(expression: Expression, negligible: number, wallAxes: readonly number[]) {
    this.#wallAxes = wallAxes;
    this.#expression = expression;
    this.#value = flatten(expression);
    this.#negligible = negligible;
  }

  #spread(box: readonly Interval[]): number {
    return widthOf(enclose(this.#value, box)[this.#value.length - 1]);
  }

  /** Whether the formula varies in a box. */
  crosses(box: readonly Interval[]): boolean {
    return this.#spread(box) > this.#negligible;
  }

  /** How many of the formula's own lengths a box is along an axis. */
  #lengths(box: readonly Interval[], index: number): number {
    const slope = () => differentiate(this.#expression, index);
    this.#derivatives[index] ??= flattenAll([slope(), differentiate(slope(), index)]);
    const { program, results } = this.#derivatives[index];
    const bounds = enclose(program, box);
    const [first, second] = results.map((result) => largestIn(bounds[result]));
    return second === 0 ? 0 : first < Infinity ? (widthOf(box[index]) * second) / first : Infinity;
  }

  /** Adds its cuts to the spans that edges cross. The box fixes the higher axes, and covers the lower ones whole. */
  addAlong(crossings: Crossings, axis: Axis, index: number, box: readonly Interval[]): void {
    if (!(this.#expression.uses & (1 << index))) return;
    const over = (from: number, to: number) => box.with(index, [from, to]);
    const isOuter = box.some((bounds, i) => i < index && widthOf(bounds) > 0 && this.#expression.uses & (1 << i));

    const isTooWide = (from: number, to: number) => {
      const spread = this.#spread(over(from, to));
      if (!(spread > this.#negligible) || to - from < 8 * margin(axis)) return false;
      if (!isOuter) return this.#lengths(over(from, to), index) > WIDEST.panel;
      return spread > MOST_RISE * Math.min(this.#spread(over(from, from)), this.#spread(over(to, to)));
    };
    for (const [span, start, end] of spansWhere(axis, box[index], (from, to) => this.crosses(over(from, to)))) {
      const breaks: Break[] = [];
      // Breadth first, so that a spent allowance leaves the cuts even.
      const panels: Interval[] = [[start, end]];
      for (const [from, to] of panels) {
        if (breaks.length >= ALLOWANCE || !isTooWide(from, to)) continue;
        breaks.push({ at: (from + to) / 2, grazing: false });
        panels.push([from, (from + to) / 2], [(from + to) / 2, to]);
      }
      const byWall = this.#wallAxes.includes(index) && Math.min(span, axis.points - span) < INTERPOLATION_POINTS;
      if (breaks.length > 0 || isOuter || byWall || this.#lengths(over(start, end), index) > WIDEST.sampled)
        crossings.set(
          span,
          [...(crossings.get(span) ?? []), ...breaks].sort((a, b) => a.at - b.at),
        );
    }
  }
}
