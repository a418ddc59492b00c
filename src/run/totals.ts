import { SERIAL } from "../engine/partition.js";
import { type Blocks, blocksFor } from "../equation/body/blocks.js";
import { ProblemError } from "../errors.js";
import type { Lattice } from "../formula/compile.js";
import type { Grid } from "../mesh/grid.js";
import { blockGrid, latticeOf } from "../mesh/grid.js";
import { latticeSize } from "../problem/datum.js";
import { sampleProperty } from "../problem/medium.js";
import type { Field, Medium } from "../problem/model.js";
import { integrate } from "../scheme/quadrature-rule.js";

/** Over the solid, with the metric. */
export function integralOf(field: Field, grid: Grid, c: number, values: Float64Array): number {
  const blocks = blocksFor(field, grid);
  return integrate(grid, c, blocks?.hasVoids ? blocks.fillVoids(values.slice(), 0) : values, SERIAL);
}

function capacityOn({ capacity, varying }: Medium, lattice: Lattice): Float64Array {
  const values = new Float64Array(latticeSize(lattice)).fill(varying ? 1 : capacity);
  for (const datum of varying?.storage ?? [])
    for (const [i, factor] of sampleProperty(datum, lattice, false).entries()) values[i] *= factor;
  return values;
}

/** The integral of ρc u. */
export function energyOf(field: Field, grid: Grid, c: number, raw: Float64Array): number {
  if (field.lacks) throw new ProblemError(field.lacks, "is missing, and energy() needs it. Add it to the material.");
  const blocks = blocksFor(field, grid);
  const heats = blocks ? new Float64Array(raw.length) : capacityOn(field, latticeOf(grid));
  for (const block of blocks?.solid ?? []) {
    const capacities = capacityOn(block.filling, latticeOf(blockGrid(grid, block.stretches)));
    for (const [i, point] of (blocks as Blocks).pointsOf(block).entries()) heats[point] = capacities[i];
  }
  return integralOf(
    field,
    grid,
    c,
    heats.map((capacity, i) => capacity * raw[i]),
  );
}
