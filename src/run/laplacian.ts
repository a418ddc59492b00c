import * as z from "zod/mini";
import { Arena, demandMemory } from "../engine/arena.js";
import { Sweeper } from "../engine/sweeper.js";
import { SolveError } from "../errors.js";
import { latticeOf, makeGrid } from "../mesh/grid.js";
import { copied } from "../numerics/vectors.js";
import { readValues } from "../problem/arrays.js";
import { readBoundary } from "../problem/boundary.js";
import { latticeSize, sampleInput } from "../problem/datum.js";
import { readCells, readDomain } from "../problem/geometry.js";
import { anArray, constant, problemKeys } from "../problem/schema.js";
import { readC } from "../problem/settings.js";
import { object, readShape } from "../problem/shape.js";
import type { Constant, Problem } from "../problem/types.js";
import { makeOperators, sweptAxis, wallLift } from "../scheme/operator.js";

export interface LaplacianOptions extends Pick<Problem, "domain" | "cells" | "boundary" | "parameters"> {
  /** The scheme's parameter. Default -4/13; 0 gives the usual fourth-order stencil. */
  c?: Constant;
  /** When the wall data is read. Default 0. */
  time?: Constant;
}

const { domain, cells, boundary, parameters } = problemKeys;
const schema = object({
  values: anArray,
  domain,
  cells,
  boundary,
  parameters,
  c: z.optional(constant),
  time: z.optional(constant),
});

/**
 * The block scheme's ∇² of values on a grid, with the extrapolated closure and k = 1.
 * On its own it is third order; the higher order belongs to solutions.
 */
export function laplacian(values: ArrayLike<number>, options: LaplacianOptions): Float64Array {
  const given = readShape(schema, { ...options, values });
  const { domain: box, scope } = readDomain(given);
  const medium = { capacity: 1, conductivity: box.map(() => 1) };
  const field = { ...medium, walls: readBoundary(given.boundary, "boundary", medium, box, scope) };
  const geometry = { domain: box, axes: scope.axes, cells: readCells(given, [field], box, scope), layout: undefined };
  demandMemory(16 * values.length);
  const input = readValues(
    values,
    geometry.cells.map((count) => 2 * count),
    "values",
  );
  const grid = makeGrid(geometry, field);
  const method = { c: readC(given.c, "c", scope), closure: "extrapolated" } as const;
  const operators = makeOperators(grid, field, method);
  const time = scope.constant(given.time ?? 0, "time");

  const arena = Arena.acquire();
  try {
    const loads = field.walls.flatMap((pair, axis) =>
      (pair ?? []).map(({ data }, side) => {
        const lattice = latticeOf(grid, { axis, side });
        const samples = sampleInput(data, lattice, time, arena.allocate(latticeSize(lattice)));
        return { face: { axis, side }, lift: wallLift(operators[axis], side, 0), values: samples };
      }),
    );
    const sweeper = new Sweeper(
      arena,
      operators.map((operator) => sweptAxis(operator)),
      loads.length,
    );
    sweeper.setLoads(loads);
    const out = arena.allocate(input.length);
    sweeper.accumulate(
      arena.copy(input),
      out,
      1,
      loads.map(() => 1),
    );
    if (!arena.vectors.flushTiny(out)) throw new SolveError("the result overflowed. Change the units.");
    return copied(out);
  } finally {
    arena.release();
  }
}
