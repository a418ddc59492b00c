import { differentiate } from "../formula/differentiate.js";
import { TIME } from "../formula/expression.js";
import { remember } from "../memo.js";
import { polynomialFit } from "../numerics/polynomials.js";
import { range } from "../numerics/vectors.js";
import { type Datum, formulaDatum, latticeSize } from "./datum.js";

/** Where a variable may go, and the step of its differences. */
export interface Span {
  readonly min: number;
  readonly max: number;
  readonly step: number;
}

export const DIFFERENCE_POINTS = 7;
const differenceWeights = remember(() => polynomialFit(DIFFERENCE_POINTS, DIFFERENCE_POINTS - 1));

/** A derivative by differences. They are shifted to stay inside the span, as a function need not hold outside. */
function differenced(datum: Datum, variable: number, order: number, { min, max, step }: Span): Datum {
  const lead = (at: number) =>
    Math.min((at - min) / step, Math.max(3, DIFFERENCE_POINTS - 1 - Math.max(0, max - at) / step));
  const weightsAt = remember((place: number) => differenceWeights()(place, order).map((w) => w / step ** order), 64);
  let part = new Float64Array(0);
  return {
    path: datum.path,
    sample(lattice, time, out) {
      const size = latticeSize(lattice);
      if (part.length < size) part = new Float64Array(size);
      const positions = variable === TIME ? [time] : Array.from(lattice[variable]);
      const weights = positions.map((at) => weightsAt(lead(at)));
      const stride = latticeSize(lattice.slice(0, variable));
      out.fill(0, 0, size);
      for (let k = 0; k < DIFFERENCE_POINTS; k++) {
        const moved = positions.map((at) => Math.max(min, Math.min(Math.max(max, at), at + (k - lead(at)) * step)));
        if (variable === TIME) datum.sample(lattice, moved[0], part);
        else datum.sample(lattice.with(variable, moved), time, part);
        for (let i = 0; i < size; i++) out[i] += weights[Math.floor(i / stride) % positions.length][k] * part[i];
      }
    },
  };
}

/** Exact for a formula, and by differences for a function. */
export function derivativeOf(datum: Datum, variable: number, order: number, span: Span): Datum {
  if (!datum.expression) return differenced(datum, variable, order, span);
  return formulaDatum(
    range(order).reduce((formula) => differentiate(formula, variable), datum.expression),
    datum.path,
  );
}
