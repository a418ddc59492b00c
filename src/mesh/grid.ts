import { ProblemError } from "../errors.js";
import type { Lattice } from "../formula/compile.js";
import type { Face, IndexBox } from "../numerics/indexing.js";
import { indicesAt } from "../numerics/indexing.js";
import { range } from "../numerics/vectors.js";
import type { Field, Model } from "../problem/model.js";
import { Axis } from "./axis.js";

export type Grid = readonly Axis[];

/** The grid of a field with these walls. Every grid is made here. */
export function makeGrid(
  { domain, axes, cells, layout }: Pick<Model, "domain" | "axes" | "cells" | "layout">,
  { walls, body, curved }: Pick<Field, "walls" | "body" | "curved">,
): Grid {
  return domain.map((bounds, axis) => {
    const own = layout?.[axis] ?? { cuts: bounds, cells: [cells[axis]] };
    for (const [i, count] of own.cells.entries()) {
      const [min, max, points] = [own.cuts[i], own.cuts[i + 1], 2 * count];
      const spacing = (max - min) / points;
      if (spacing > 1e-12 * Math.max(Math.abs(min), Math.abs(max)) && spacing > 1e-100 && spacing < 1e100) continue;
      const reason = `doubles cannot place ${points} points in [${min}, ${max}].`;
      throw new ProblemError(`domain[${axis}]`, `${reason} Move the origin nearer, or change the units.`);
    }
    return new Axis(own.cuts, own.cells, !walls[axis], {
      name: axes[axis],
      power: axis === 0 ? (body ?? curved)?.power : 0,
    });
  });
}

export const volumeOf = (grid: Grid) => grid.reduce((volume, { measure }) => volume * measure, 1);

/** Each combination of one stretch from every axis, x fastest. Such a box of evenly spaced points is a block. */
export function blocksOf(grid: Grid): number[][] {
  const counts = grid.map(({ stretches }) => stretches.length);
  return range(counts.reduce((a, b) => a * b)).map((block) => indicesAt(counts, block));
}

/** A block as a Cartesian grid of its own. */
export const blockGrid = (grid: Grid, stretches: readonly number[]): Grid =>
  grid.map((axis, i) => axis.slice(stretches[i], stretches[i] + 1, 0));

/** The points of a block. */
export const blockBox = (grid: Grid, stretches: readonly number[]): IndexBox => ({
  firsts: grid.map((axis, i) => axis.stretches[stretches[i]].first),
  shape: grid.map((axis, i) => axis.stretches[stretches[i]].points),
});

export const shapeOf = (grid: Grid) => grid.map(({ points }) => points);

/** The grid's points, or their feet on a face. */
export function latticeOf(grid: Grid, face?: Face): Lattice {
  return grid.map(({ min, max, coordinates }, axis) => (axis === face?.axis ? [face.side ? max : min] : coordinates));
}
