import { differentiate } from "../../formula/differentiate.js";
import { TIME } from "../../formula/expression.js";
import { remember } from "../../memo.js";
import { type Datum, formulaDatum, latticeSize, sumOf } from "../../problem/datum.js";
import type { Field, Schedule } from "../../problem/model.js";
import type { Grid } from "../../scheme/grid.js";
import { polynomialFit, range } from "../../scheme/weights.js";

/** The wall data of the paper's closure, from the PDE: exact for formulas, by differences for functions. */

interface Span {
  readonly min: number;
  readonly max: number;
  readonly step: number;
}

const DIFFERENCE_POINTS = 7;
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

/** u, u_nn and u_nnnn on a Dirichlet wall of this axis. */
export function taylorData(
  value: Datum,
  axis: number,
  field: Field,
  grid: Grid,
  { start, end, steady }: Schedule,
): Datum[] {
  const diffusivity = field.conductivity.map((k) => k / field.capacity);
  // Steps on the grid's own scales keep the rounding of a difference near an ulp of the ghost that it feeds.
  const spans: Span[] = grid.map(({ min, max, spacing }) => ({ min, max, step: spacing }));
  const step = grid[axis].spacing ** 2 / diffusivity[axis];
  spans[TIME] = { min: start, max: Math.max(end, start + (DIFFERENCE_POINTS - 1) * step), step };

  const derivative = (datum: Datum, variable: number, order: number): Datum =>
    datum.expression
      ? formulaDatum(
          range(order).reduce((formula) => differentiate(formula, variable), datum.expression),
          datum.path,
        )
      : differenced(datum, variable, order, spans[variable]);

  // The PDE gives α u_nn = D u - F, with D = ∂t minus the diffusion along the wall. D is a sum of these parts.
  const parts = [
    ...(steady ? [] : [{ weight: 1, variable: TIME, order: 1 }]),
    ...diffusivity.flatMap((alpha, other) => (other === axis ? [] : { weight: -alpha, variable: other, order: 2 })),
  ];
  const once = (datum: Datum, factor: number) =>
    parts.map(({ weight, variable, order }) => [factor * weight, derivative(datum, variable, order)] as const);
  const twice = (datum: Datum, factor: number) =>
    parts.flatMap((a, i) => [
      [factor * a.weight ** 2, derivative(datum, a.variable, 2 * a.order)] as const,
      ...parts.slice(0, i).map((b) => {
        const mixed = derivative(derivative(datum, b.variable, b.order), a.variable, a.order);
        return [2 * factor * a.weight * b.weight, mixed] as const;
      }),
    ]);

  const [alpha, k, { source }] = [diffusivity[axis], field.conductivity[axis], field];
  const path = `${value.path} or source (differentiated for the Taylor closure)`;
  return [
    value,
    sumOf([...once(value, 1 / alpha), [-1 / k, source]], path),
    sumOf(
      [...twice(value, 1 / alpha ** 2), ...once(source, -1 / (k * alpha)), [-1 / k, derivative(source, axis, 2)]],
      path,
    ),
  ];
}
