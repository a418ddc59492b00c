import { ProblemError } from "../errors.js";
import type { Lattice } from "../formula/compile.js";
import type { Face } from "../numerics/indexing.js";
import type { Model, Walls } from "../problem/model.js";
import { Axis } from "./axis.js";

export type Grid = readonly Axis[];

/** The grid of a field with these walls. Every grid is made here. */
export function makeGrid({ domain, cells }: Pick<Model, "domain" | "cells">, walls: readonly Walls[]): Grid {
  return domain.map(([min, max], axis) => {
    const points = 2 * cells[axis];
    const spacing = (max - min) / points;
    if (!(spacing > 1e-12 * Math.max(Math.abs(min), Math.abs(max)) && spacing > 1e-100 && spacing < 1e100)) {
      const reason = `doubles cannot place ${points} points in [${min}, ${max}].`;
      throw new ProblemError(`domain[${axis}]`, `${reason} Move the origin nearer, or change the units.`);
    }
    return new Axis([min, max], [cells[axis]], !walls[axis]);
  });
}

export const shapeOf = (grid: Grid) => grid.map(({ points }) => points);

/** The grid's points, or their feet on a face. */
export function latticeOf(grid: Grid, face?: Face): Lattice {
  return grid.map(({ min, max, coordinates }, axis) => (axis === face?.axis ? [face.side ? max : min] : coordinates));
}
