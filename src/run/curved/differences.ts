import { embeddingOf } from "../../equation/curved/embedding.js";
import type { Grid } from "../../mesh/grid.js";
import { resample } from "../../mesh/resample.js";
import type { Model } from "../../problem/model.js";
import type { Snapshot } from "../types.js";

/** One field of a curved body, solved on one grid. */
export interface Solved {
  readonly model: Model;
  readonly grid: Grid;
  readonly snapshot: Snapshot;
}

/** By dimensions: the most places of one kind that are compared beside the surfaces, as each takes a fit. */
const MOST_FITS = [0, 0, 3000, 300];

const thinned = <T>(items: readonly T[], most: number) =>
  items.filter((_, i) => i % Math.ceil(items.length / most) === 0);

/** The finer solution less the coarser: at the coarser's points, with NaN at those left out, and at its crossings. */
export function curvedDifferences(coarse: Solved, fine: Solved): { atPoints: Float64Array; onSurfaces: number[] } {
  const [own, finer] = [coarse, fine].map(({ model, grid }) => embeddingOf(model, grid));
  const { values, axes } = coarse.snapshot;
  const atPoints = values.map(() => Number.NaN);
  for (const part of new Set(own.owners)) {
    if (part < 0) continue;
    const inPart = fine.snapshot.values.map((value, i) => (finer.parts[i] === part ? value : Number.NaN));
    for (const [i, value] of resample(fine.grid, inPart, axes).entries())
      if (own.parts[i] === part) atPoints[i] = value - values[i];
  }
  const read = ({ snapshot }: Solved, [x, y, z]: Float64Array) => snapshot.at(x, y, axes.length > 2 ? z : undefined);
  const shallow = [...values.keys()].filter((i) => Number.isNaN(atPoints[i]) && !Number.isNaN(values[i]));
  for (const i of thinned(shallow, MOST_FITS[axes.length])) atPoints[i] = read(fine, own.pointAt(i)) - values[i];
  return {
    atPoints,
    onSurfaces: thinned(own.crossings, MOST_FITS[axes.length]).map(
      ({ point }) => read(fine, point) - read(coarse, point),
    ),
  };
}
