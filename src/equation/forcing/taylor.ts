import { ProblemError } from "../../errors.js";
import { TIME } from "../../formula/expression.js";
import type { Grid } from "../../mesh/grid.js";
import { type Datum, sumOf } from "../../problem/datum.js";
import { DIFFERENCE_POINTS, derivativeOf, type Span } from "../../problem/derivative.js";
import type { Field, Schedule } from "../../problem/model.js";

/** The wall data of the paper's closure, from the PDE: u, u_nn and u_nnnn on a Dirichlet wall of this axis. */
export function taylorData(
  value: Datum,
  axis: number,
  field: Field,
  grid: Grid,
  { start, end, steady }: Schedule,
): Datum[] {
  const tabled = [value, field.source].find(({ table }) => table);
  if (tabled)
    throw new ProblemError(
      "method.closure",
      `"taylor" needs derivatives that a table, as in ${tabled.path}, does not have. Use "extrapolated".`,
    );
  const diffusivity = field.conductivity.map((k) => k / field.capacity);
  // Steps on the grid's own scales keep the rounding of a difference near an ulp of the ghost that it feeds.
  const spans: Span[] = grid.map(({ min, max, finestSpacing }) => ({ min, max, step: finestSpacing }));
  const step = grid[axis].finestSpacing ** 2 / diffusivity[axis];
  spans[TIME] = { min: start, max: Math.max(end, start + (DIFFERENCE_POINTS - 1) * step), step };

  const derivative = (datum: Datum, variable: number, order: number) =>
    derivativeOf(datum, variable, order, spans[variable]);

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
