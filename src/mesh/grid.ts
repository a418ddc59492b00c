import type { Partition, Slab } from "../engine/partition.js";
import { SERIAL, slabOf } from "../engine/partition.js";
import { ProblemError } from "../errors.js";
import type { Lattice } from "../formula/compile.js";
import type { Face, IndexBox } from "../numerics/indexing.js";
import { indicesAt, pointsOnFace, stridesOf } from "../numerics/indexing.js";
import { range } from "../numerics/vectors.js";
import { pointAt } from "../problem/datum.js";
import type { Field, Model } from "../problem/model.js";
import { Axis } from "./axis.js";

export type Grid = readonly Axis[];

/** The grid of a field with these walls. Every grid is made here. */
export function makeGrid(
  { domain, axes, cells, layout }: Pick<Model, "domain" | "axes" | "cells" | "layout">,
  { walls, body, curved }: Pick<Field, "walls" | "body" | "curved">,
  slab?: Slab,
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
      slab: axis === domain.length - 1 ? slab : undefined,
    });
  });
}

export const partitionOf = (grid: Grid): Partition => grid[grid.length - 1]?.slab ?? SERIAL;

export const volumeOf = (grid: Grid) => grid.reduce((volume, { measure }) => volume * measure, 1);

/** Each combination of one stretch from every axis, x fastest. Such a box of evenly spaced points is a block. */
export function blocksOf(grid: Grid): number[][] {
  const counts = grid.map(({ stretches }) => stretches.length);
  return range(counts.reduce((a, b) => a * b)).map((block) => indicesAt(counts, block));
}

/** A block as a Cartesian grid of its own. */
export const blockGrid = (grid: Grid, stretches: readonly number[]): Grid =>
  grid.map((axis, i) => axis.slice(stretches[i], stretches[i] + 1, 0));

/** The points of a block that this process holds. */
export function blockBox(grid: Grid, stretches: readonly number[]): IndexBox {
  const runs = grid.map((axis, i) => {
    const { first, points } = axis.stretches[stretches[i]];
    const slab = slabOf(axis);
    return [first, first + points].map((point) =>
      slab ? Math.max(0, Math.min(slab.points, point - slab.first)) : point,
    );
  });
  return { firsts: runs.map(([first]) => first), shape: runs.map(([first, end]) => end - first) };
}

/** Of this process's arrays. */
export const shapeOf = (grid: Grid) => grid.map((axis) => slabOf(axis)?.points ?? axis.points);

export const sizeOf = (grid: Grid) => shapeOf(grid).reduce((a, b) => a * b);

/** The points that this process holds, or their feet on a face. */
export function latticeOf(grid: Grid, face?: Face): Lattice {
  return grid.map((axis, i) => {
    const { min, max, coordinates } = axis;
    if (i === face?.axis) return [face.side ? max : min];
    return slabOf(axis) ? Object.assign(axis.held(coordinates), { whole: coordinates }) : coordinates;
  });
}

/** A lattice with the other processes' points too. What is decided from it is the same in all of them. */
export const wholeLattice = (lattice: Lattice): Lattice => lattice.map((axis) => axis.whole ?? axis);

/** The index of the point nearest a face, for each line that ends on it. None if another process holds those points. */
export const pointsBeside = (grid: Grid, face: Face) =>
  grid[face.axis].holdsEnd(face.side) ? pointsOnFace(shapeOf(grid), face) : new Uint32Array(0);

/** Takes arrays that hold whole lines along an axis. `placeOf` gives the coordinates of one of their points. */
export type LineVisitor = (
  arrays: Float64Array[],
  shape: readonly number[],
  axis: number,
  placeOf: (point: number) => number[],
) => void;

/**
 * Shows each line of some arrays along an axis to one process, in one call or in several. The first `changed` arrays
 * may be changed. Values on a face have a `shape` of their own, and no places.
 */
export function onWholeLines(
  grid: Grid,
  axis: number,
  arrays: Float64Array[],
  visit: LineVisitor,
  { changed = 0, shape = shapeOf(grid) } = {},
): void {
  const slab = slabOf(grid[axis]);
  if (slab && shape[axis] !== 1)
    slab.transposed(arrays, stridesOf(shape)[axis], changed, (pencils, count, firstLine) =>
      visit(pencils, [count, slab.allPoints], 1, (point) => [
        ...pointAt(latticeOf(grid).slice(0, axis), firstLine + (point % count)),
        grid[axis].coordinates[Math.floor(point / count)],
      ]),
    );
  else visit(arrays, shape, axis, (point) => pointAt(latticeOf(grid), point));
}
