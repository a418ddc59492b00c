import { SERIAL } from "../engine/partition.js";
import type { Block } from "../equation/body/blocks.js";
import { blocksFor, sideOf } from "../equation/body/blocks.js";
import type { BlockEnd } from "../equation/body/ends.js";
import { type Ends, endsOf } from "../equation/body/ends.js";
import { onSite, sampleSite } from "../equation/body/site-data.js";
import { projected } from "../equation/edges/project.js";
import { ProblemError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import { blockGrid, latticeOf } from "../mesh/grid.js";
import type { Face } from "../numerics/indexing.js";
import { indicesIn } from "../numerics/indexing.js";
import { faceNames } from "../problem/boundary.js";
import { type Datum, latticeSize, sampleInput } from "../problem/datum.js";
import { sampleProperty } from "../problem/medium.js";
import type { Field, Model, Settings } from "../problem/model.js";
import { extrapolatedClosure } from "../scheme/closure.js";
import { integrate } from "../scheme/quadrature-rule.js";
import { seamDerivatives, wallDerivatives } from "../scheme/wall-flux.js";
import { describe, offerChoices } from "../wording.js";
import type { FieldFrame } from "./reports.js";

/** The faces, and then the names of a body's patches, voids and regions. */
export function flowNames(axes: readonly string[], { body }: Field): string[] {
  return [
    ...new Set([
      ...faceNames(axes),
      ...(body?.surfaces.flatMap(({ names }) => names) ?? []),
      ...(body?.parts.flatMap(({ name }) => name ?? []) ?? []),
    ]),
  ];
}

/** The heat conducted in, per unit time: into the body through a face, a patch or a void, or into a solid region. */
export function heatFlow(
  field: Field,
  grid: Grid,
  { axes, method }: Model,
  time: number,
  frame: FieldFrame,
  name: string,
): number {
  const names = flowNames(axes, field);
  if (!names.includes(name))
    throw new ProblemError(
      "heatFlow",
      `there is no ${field.body ? "face, patch or region" : "face"} ${describe(name)}. ${offerChoices(String(name), names)}`,
    );
  const index = names.indexOf(name);
  const face = index < 2 * grid.length ? { axis: index >> 1, side: index % 2 } : undefined;
  const [blocks, instant] = [blocksFor(field, grid), time < Infinity ? time : 0];
  if (!blocks) return boxFlow(field, grid, method, instant, frame, face as Face);
  if (face && grid[face.axis].isRing) return ringFlow(endsOf(blocks, method.c), frame, face);
  return bodyFlow(endsOf(blocks, method.c), method, instant, frame, name, face);
}

function bodyFlow(
  ends: Ends,
  method: Settings,
  time: number,
  { raw }: FieldFrame,
  name: string,
  face: Face | undefined,
): number {
  const { blocks } = ends;
  const isInRegion = ({ part }: Block) => blocks.body.parts[part].name === name;
  const isSeam = (end: BlockEnd) =>
    end.face.axis === face?.axis &&
    end.face.side === face.side &&
    end.block.stretches[face.axis] === face.side * (blocks.grid[face.axis].stretches.length - 1);
  const total = (heats: Float64Array) => heats.reduce((a, b) => a + b);
  let flow = 0;
  for (const site of ends.walls) {
    const counted = site.ends.filter(({ end }) => site.surface.names.includes(name) || isInRegion(end.block));
    if (counted.length === 0) continue;
    const data = sampleSite(
      onSite(site.surface.data, site, { blocks, method }, { start: time, end: time }),
      site,
      time,
    );
    for (const { end, places } of counted) flow += total(ends.heatThrough(end, raw, { data, places, level: 0 }));
  }
  for (const end of ends.all)
    if (end.beyond && (isSeam(end) || (isInRegion(end.block) && !isInRegion(end.beyond.block))))
      flow += total(ends.heatThrough(end, raw));
  return flow;
}

/** Across the seam of a periodic axis that is one stretch. */
function ringFlow({ blocks, c }: Ends, { values }: FieldFrame, face: Face): number {
  const { grid, shape } = blocks;
  const fluxes = seamDerivatives(grid, face, values);
  for (const block of blocks.all) {
    const lines = indicesIn(shape.with(face.axis, 1), sideOf(block.box, { axis: face.axis, side: 0 }));
    const varying = block.filling?.varying?.conductivity[face.axis];
    const conductivities = varying && sampleProperty(varying, latticeOf(blockGrid(grid, block.stretches), face), true);
    for (const [i, line] of lines.entries())
      fluxes[line] = block.filling ? fluxes[line] * (conductivities?.[i] ?? block.filling.conductivity[face.axis]) : 0;
  }
  return integrate(grid.toSpliced(face.axis, 1), c, fluxes, SERIAL);
}

function boxFlow(
  field: Field,
  grid: Grid,
  method: Settings,
  instant: number,
  { raw, values }: FieldFrame,
  face: Face,
): number {
  const { c } = method;
  const lattice = latticeOf(grid, face);
  const sample = (datum: Datum) => sampleInput(datum, lattice, instant, new Float64Array(latticeSize(lattice)));
  const wall = field.walls[face.axis]?.[face.side];
  const bs = wall?.varyingB && sample(wall.varyingB);
  const closureFor = (b: number) => extrapolatedClosure(c, wall?.a ?? 0, b, grid[face.axis].wallSpacing(face.side));
  const derivatives = wall
    ? wallDerivatives(
        grid,
        face,
        c,
        raw,
        sample(projected(wall.data, { grid, walls: field.walls, method }, lattice, { start: instant, end: instant })),
        Array.from(bs ?? [wall.b], closureFor),
      )
    : seamDerivatives(grid, face, values);
  const conductivities = field.varying && sample(field.varying.conductivity[face.axis]);
  const fluxes = derivatives.map(
    (derivative, i) => derivative * (conductivities?.[i] ?? field.conductivity[face.axis]),
  );
  return integrate(grid.toSpliced(face.axis, 1), c, fluxes, SERIAL);
}
