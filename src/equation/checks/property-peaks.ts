import type { Interval } from "../../formula/enclose.js";
import { widthOf } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { FIRST_FIELD, number, SPACE_BITS, substitute, TIME, TIME_BIT, variable } from "../../formula/expression.js";
import { OfOneVariable } from "../../formula/of-one-variable.js";
import { findPeaks } from "../../numerics/peaks.js";
import { integralPieces } from "../../numerics/pieces.js";
import { extent } from "../../numerics/vectors.js";

/** Where each piece of a fit is sampled. The outer two show a jump between pieces. */
const SHARES = [1e-6, 0.25, 0.5, 0.75, 1 - 1e-6];
/** As a share of the range that is searched. A pole would have no width at all. */
const LEAST_WIDTH = 1e-7;
const MOST_DOUBLINGS = 60;
/** No real rate is larger. exp(-E/T) passes it below 0 K, where following it up to 10³⁰⁸ would take most of a solve. */
const LARGEST = 1e40;

/** A peak `width` wide lies somewhere between two values. It fills them, unless it moves with the place or the time. */
export interface Peak {
  readonly from: number;
  readonly to: number;
  readonly width: number;
}

/** A formula that names the fields, with its knots if it is a table. */
export interface Searched {
  readonly expression: Expression;
  readonly knots?: Float64Array;
}

/** What a property is looked at for, besides the field that is searched. */
export interface Viewpoints {
  readonly points: readonly (readonly number[])[];
  readonly times: readonly number[];
  /** Each field's range at the start. */
  readonly starts: readonly Interval[];
}

/** The peaks and dips of a property, as a function of one of the fields that it names. */
export class PropertyPeaks {
  readonly field: number;
  readonly #forms: OfOneVariable[];
  readonly #knots: Float64Array | undefined;
  readonly #centre: number;
  readonly #span: number;
  /** By how often the span is doubled. They do not depend on the run so far, so a checkpoint need not hold them. */
  readonly #found: Peak[][] = [];

  constructor({ expression: formula, knots }: Searched, field: number, { points, times, starts }: Viewpoints) {
    const centres = starts.map(([low, high]) => low / 2 + high / 2);
    const ifUsed = <T>(all: readonly T[], bits: number) => (formula.uses & bits ? all : all.slice(0, 1));
    this.field = field;
    this.#knots = knots;
    this.#centre = centres[field];
    this.#span = Math.max(widthOf(starts[field]), Math.abs(centres[field])) || 1;
    this.#forms = ifUsed(points, SPACE_BITS).flatMap((point) =>
      ifUsed(times, TIME_BIT).map((time) => {
        const held = (index: number) =>
          index < TIME ? (point[index] ?? 0) : index === TIME ? time : centres[index - FIRST_FIELD];
        const own = FIRST_FIELD + field;
        return new OfOneVariable(
          knots ? formula : substitute(formula, (index) => (index === own ? variable(own) : number(held(index)))),
          own,
          !!knots,
        );
      }),
    );
  }

  /** Those of a range that holds these two values. */
  around(low: number, high: number): readonly Peak[] {
    const reach = Math.max(this.#centre - low, high - this.#centre, this.#span) / this.#span;
    // One doubling more shows both sides of a peak at the edge.
    const doublings = this.#knots ? 0 : Math.min(MOST_DOUBLINGS, Math.ceil(Math.log2(reach)) + 1 || 0);
    this.#found[doublings] ??= this.#search(this.#span * 2 ** doublings);
    return this.#found[doublings];
  }

  #search(reach: number): Peak[] {
    const lists = this.#forms.map((form) => {
      const places = this.#placesFor(form, reach).filter((place) => Number.isFinite(form.at(place)));
      return findPeaks(places, places.map(form.at)).map(
        ([from, to]): Interval => [from, Math.max(to, from + LEAST_WIDTH * reach)],
      );
    });
    const join = (alike: readonly Interval[]): Peak => {
      const [from, to] = extent(alike.flat());
      return { from, to, width: alike.reduce((least, one) => Math.min(least, widthOf(one)), Infinity) };
    };
    const [first] = lists;
    return lists.every(({ length }) => length === first.length)
      ? first.map((_, k) => join(lists.map((list) => list[k])))
      : [join(lists.flat())];
  }

  #placesFor(form: OfOneVariable, reach: number): number[] {
    if (this.#knots) return Array.from(this.#knots);
    const size = {
      at: (u: number) => Math.min(Math.abs(form.at(u)), LARGEST),
      breakBetween: (from: number, to: number) =>
        form.staysBetweenEnds(from, to) ? undefined : form.breakBetween(from, to),
      suspects: (from: number, to: number) => (form.staysBetweenEnds(from, to) ? [] : form.suspects(from, to)),
    };
    return integralPieces(size, this.#centre - reach, this.#centre + reach, 0, LEAST_WIDTH).flatMap(
      ({ anchor, width }) => SHARES.map((share) => anchor + share * width),
    );
  }
}
