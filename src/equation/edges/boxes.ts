import type { Lattice } from "../../formula/compile.js";
import type { Interval } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { TIME } from "../../formula/expression.js";
import type { Grid } from "../../mesh/grid.js";
import { range } from "../../numerics/vectors.js";
import { margin } from "./edges.js";

/** The ranges of x, y, z and t over which a formula is bounded. */

/** The times at which a datum is read. */
export interface RunSpan {
  readonly start: number;
  readonly end: number;
}

/** A lattice cut down to one point along each axis that a formula does not use. */
export const latticeUsedBy = ({ uses }: Pick<Expression, "uses">, lattice: Lattice): Lattice =>
  lattice.map((coordinates, i) => (uses & (1 << i) ? coordinates : [coordinates[0] ?? 0]));

/** The box of a lattice: the whole of each axis that it extends along. */
export const boxOf = (grid: Grid, lattice: Lattice, time: Interval): Interval[] => [
  ...range(TIME).map((i): Interval => {
    const [axis, own = [0]] = [grid[i], lattice[i]];
    return own.length === 1 ? [own[0], own[0]] : [axis.min + margin(axis), axis.max - margin(axis)];
  }),
  time,
];

/** The same over a whole run. A steady one reads its data at the start. */
export const boxOver = (grid: Grid, lattice: Lattice, { start, end }: RunSpan) =>
  boxOf(grid, lattice, [start, end < Infinity ? end : start]);
