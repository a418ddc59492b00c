import { ProblemError } from "../errors.js";
import type { Lattice } from "../formula/compile.js";
import type { Face } from "../numerics/indexing.js";
import type { Domain, Walls } from "../problem/model.js";

export interface Axis {
  readonly min: number;
  readonly max: number;
  readonly cells: number;
  /** Two to a cell. */
  readonly points: number;
  /** Between points: half a cell. */
  readonly spacing: number;
  readonly periodic: boolean;
  /** No point lies on a wall. */
  readonly coordinates: Float64Array;
}

export type Grid = readonly Axis[];

export function makeGrid(domain: Domain, cells: readonly number[], walls: readonly Walls[]): Grid {
  return domain.map(([min, max], axis) => {
    const points = 2 * cells[axis];
    const spacing = (max - min) / points;
    if (!(spacing > 1e-12 * Math.max(Math.abs(min), Math.abs(max)) && spacing > 1e-100 && spacing < 1e100)) {
      const reason = `doubles cannot place ${points} points in [${min}, ${max}].`;
      throw new ProblemError(`domain[${axis}]`, `${reason} Move the origin nearer, or change the units.`);
    }
    const coordinates = new Float64Array(points);
    for (let i = 0; i < points; i++) coordinates[i] = min + (i + 0.5) * spacing;
    return { min, max, cells: cells[axis], points, spacing, periodic: !walls[axis], coordinates };
  });
}

export const shapeOf = (grid: Grid) => grid.map(({ points }) => points);

/** The grid's points, or their feet on a face. */
export function latticeOf(grid: Grid, face?: Face): Lattice {
  return grid.map(({ min, max, coordinates }, axis) => (axis === face?.axis ? [face.side ? max : min] : coordinates));
}
