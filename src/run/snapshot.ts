import { ProblemError, SolveError } from "../errors.js";
import { filterNamed, gridFilter } from "../filters/catalogue.js";
import { type Datum, sampleInput } from "../problem/datum.js";
import { checkPoint } from "../problem/geometry.js";
import type { Model } from "../problem/model.js";
import { type Grid, latticeOf, shapeOf } from "../scheme/grid.js";
import { interpolate } from "../scheme/interpolation.js";
import { integrate } from "../scheme/quadrature.js";
import { largestMagnitude } from "../scheme/weights.js";
import { describe, offerChoices } from "../wording.js";
import type { Norms, Snapshot } from "./types.js";

/** The data of a snapshot, without its methods. */
export type Frame = Pick<Snapshot, "time" | "raw" | "values" | "error"> & { readonly cells: readonly number[] };

export function errorNorms(misses: Float64Array): Norms {
  const max = largestMagnitude(misses);
  let squares = 0;
  // Scaled, so that the squares neither overflow nor vanish.
  if (max > 0) for (const miss of misses) squares += (miss / max) ** 2;
  return { l2: max * Math.sqrt(squares / misses.length), max };
}

function errorAgainst(exact: Datum, grid: Grid, time: number, values: Float64Array) {
  const misses = sampleInput(exact, latticeOf(grid), time < Infinity ? time : 0, new Float64Array(values.length));
  for (let i = 0; i < misses.length; i++) misses[i] -= values[i];
  return errorNorms(misses);
}

/** Returns the function that filters raw values and measures their error. */
export function framer(
  { field, method, cells }: Model,
  grid: Grid,
): (time: number, raw: Float64Array, values?: Float64Array) => Frame {
  const chosen = filterNamed(method.filter);
  if (grid.some(({ points, periodic }) => !periodic && points < chosen.window)) {
    const advice = `Use at least ${Math.ceil(chosen.window / 2)} between walls, or another filter.`;
    throw new ProblemError(
      "cells",
      `too few for the ${method.filter} filter, which reads ${chosen.window} points. ${advice}`,
    );
  }
  const filter = gridFilter(
    chosen,
    shapeOf(grid),
    grid.map(({ periodic }) => periodic),
  );
  return (time, raw, values = filter(raw.slice())) => {
    if (!Number.isFinite(largestMagnitude(values)))
      throw new SolveError("the solution overflowed. Change the units.", time);
    return { time, cells, raw, values, error: field.exact && errorAgainst(field.exact, grid, time, values) };
  };
}

export function makeSnapshot({ cells: _, ...frame }: Frame, grid: Grid, c: number): Snapshot {
  const snapshot: Snapshot = {
    ...frame,
    shape: shapeOf(grid),
    axes: grid.map(({ coordinates }) => coordinates.slice()),
    at(...given) {
      const point = given.slice(0, given.findLastIndex((coordinate) => coordinate !== undefined) + 1);
      checkPoint(
        point,
        grid.map(({ min, max }) => [min, max]),
        "at",
      );
      return interpolate(grid, frame.values, point as number[]);
    },
    integral: () => integrate(grid, c, frame.raw),
    field(name) {
      if (name === "u") return snapshot;
      throw new ProblemError("field", `there is no field ${describe(name)}. ${offerChoices(String(name), ["u"])}`);
    },
  };
  return snapshot;
}
