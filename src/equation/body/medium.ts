import type { Arena } from "../../engine/arena.js";
import { ZERO } from "../../formula/expression.js";
import { blockGrid, sizeOf } from "../../mesh/grid.js";
import { surfaceOn } from "../../problem/body/bricks.js";
import { formulaDatum } from "../../problem/datum.js";
import { warnOfSteepMaterial } from "../checks/steep-material.js";
import type { Coefficients } from "../medium.js";
import { sampleMedium } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { Blocks, SolidBlock } from "./blocks.js";

/** A block with a varying material, seen as a plain box, so that it gets the same samples and the same checks. */
function blockSpace(space: FieldSpace, blocks: Blocks, block: SolidBlock): FieldSpace {
  const { field } = space.model;
  const join = { a: 1, b: 1, data: formulaDatum(ZERO, "") };
  const grid = blockGrid(space.grid, block.stretches);
  const walls = blocks.wallsAround((face) =>
    blocks.beside(block, face) ? join : surfaceOn(blocks.body, block.brick, face),
  );
  const { capacity, conductivity, varying } = block.filling;
  return {
    ...space,
    grid,
    model: { ...space.model, field: { ...field, capacity, conductivity, varying, walls, body: undefined } },
  };
}

/** A body's materials at its points. A void has no diffusivity, and ρc = 1. */
export function sampleBody(space: FieldSpace, blocks: Blocks, arena: Arena): Coefficients {
  const { grid } = space;
  const size = sizeOf(grid);
  const isIsotropic = blocks.body.fillings.every(
    (filling) => !filling || new Set<unknown>(filling.varying?.conductivity ?? filling.conductivity).size === 1,
  );
  const alphaAlong = (axis: number) =>
    blocks.fill(arena.allocate(size), ({ filling }) => filling.conductivity[axis] / filling.capacity);
  const shared = alphaAlong(0);
  const alpha = grid.map((_, axis) => (axis === 0 || isIsotropic ? shared : alphaAlong(axis)));
  const capacity = blocks.fill(arena.allocate(size).fill(1), ({ filling }) => filling.capacity);
  const drift = grid.map(({ power }): Float64Array | undefined => (power > 0 ? arena.allocate(size) : undefined));
  for (const block of blocks.solid) {
    if (!block.filling.varying) continue;
    const [own, points] = [blockSpace(space, blocks, block), blocks.pointsOf(block)];
    const medium = sampleMedium(own, arena) as Coefficients;
    warnOfSteepMaterial(own, medium, arena);
    const place = (values: Float64Array, whole: Float64Array) => {
      for (let i = 0; i < points.length; i++) whole[points[i]] = values[i];
    };
    place(medium.capacity, capacity);
    for (const [axis, slopes] of medium.drift.entries()) {
      place(medium.alpha[axis], alpha[axis]);
      if (!slopes) continue;
      drift[axis] ??= arena.allocate(size);
      place(slopes, drift[axis]);
    }
  }
  const [{ power, coordinates }] = grid;
  if (power > 0 && drift[0])
    for (let i = 0; i < size; i++) drift[0][i] += (alpha[0][i] * power) / coordinates[i % coordinates.length];
  return {
    capacity,
    alpha,
    drift,
    solid: blocks.hasVoids ? blocks.fillVoids(arena.allocate(size).fill(1), 0) : undefined,
  };
}
