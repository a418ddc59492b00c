import type { Block } from "../equation/body/blocks.js";
import { blocksFor, sideOf } from "../equation/body/blocks.js";
import type { BlockEnd, WallSite } from "../equation/body/ends.js";
import { type Ends, endsOf } from "../equation/body/ends.js";
import { onSite, sampleSite } from "../equation/body/site-data.js";
import type { Conduction } from "../equation/changing/conduction.js";
import { factorsAtEnd } from "../equation/changing/ports.js";
import { projected } from "../equation/edges/project.js";
import { ProblemError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import { blockGrid, latticeOf, partitionOf } from "../mesh/grid.js";
import { resample } from "../mesh/resample.js";
import type { Face } from "../numerics/indexing.js";
import { indicesIn } from "../numerics/indexing.js";
import { faceNames } from "../problem/boundary.js";
import { type Datum, latticeSize, sampleInput } from "../problem/datum.js";
import { sampleProperty } from "../problem/medium.js";
import type { Field, Model, Settings } from "../problem/model.js";
import { dataTime } from "../problem/schedule.js";
import { extrapolatedClosure } from "../scheme/closure.js";
import { integrate } from "../scheme/quadrature-rule.js";
import { seamDerivatives, wallDerivatives } from "../scheme/wall-flux.js";
import { describe, offerChoices } from "../wording.js";
import type { FieldFrame } from "./reports.js";

/** The faces, and then the names of a body's patches, voids and regions. */
export function flowNames(axes: readonly string[], field: Field): string[] {
  const body = field.body ?? field.curved;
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
  { axes, method, time: schedule }: Model,
  time: number,
  frame: FieldFrame,
  name: string,
): number {
  const names = flowNames(axes, field);
  if (!names.includes(name))
    throw new ProblemError(
      "heatFlow",
      `there is no ${field.body || field.curved ? "face, patch or region" : "face"} ${describe(name)}. ${offerChoices(String(name), names)}`,
    );
  const index = names.indexOf(name);
  if (frame.flows) return frame.flows[index];
  const face = faceNumbered(index, grid);
  const [blocks, instant] = [blocksFor(field, grid), dataTime(schedule, time)];
  if (!blocks) return boxFlow(field, grid, method, instant, frame, face as Face);
  const ends = endsOf(blocks, method.c);
  if (face && grid[face.axis].isRing) return ringFlow(ends, frame.values, face);
  const dataOn = new Map<WallSite, Float64Array>();
  return bodyFlow(ends, name, face, (end, wall) => {
    if (!wall) return ends.heatThrough(end, frame.raw);
    const { site, places } = wall;
    const data =
      dataOn.get(site) ??
      sampleSite(onSite(site.surface.data, site, { blocks, method }, { start: instant, end: instant }), site, instant);
    dataOn.set(site, data);
    return ends.heatThrough(end, frame.raw, { data, places, level: 0 });
  });
}

const faceNumbered = (index: number, grid: Grid): Face | undefined =>
  index < 2 * grid.length ? { axis: index >> 1, side: index % 2 } : undefined;

/** Every flow of one field, from a conduction that has been read. */
export function solvedFlows(conduction: Conduction, index: number, { axes, fields }: Model): number[] {
  const {
    body: { ends },
    unknowns: { potential },
    varied,
  } = conduction.fields[index];
  const { grid } = ends.blocks;
  const heatsOf = (end: BlockEnd) => {
    const [port, factor] = [conduction.junctions.ports[index].get(end), varied[end.face.axis]?.factor.values];
    if (port || !end.beyond) return port?.heats(ends) ?? new Float64Array(1);
    const factors = factor && factorsAtEnd(end, factor, new Float64Array(end.nearest.length));
    return ends.heatThrough(end, potential).map((heat, line) => heat * (factors?.[line] ?? 1));
  };
  return flowNames(axes, fields[index]).map((name, i) => {
    const face = faceNumbered(i, grid);
    return face && grid[face.axis].isRing
      ? ringFlow(ends, potential, face, varied[face.axis]?.factor.values)
      : bodyFlow(ends, name, face, heatsOf);
  });
}

/** `heatsOf` gives the heat that goes in along each line of an end. */
function bodyFlow(
  ends: Ends,
  name: string,
  face: Face | undefined,
  heatsOf: (end: BlockEnd, wall?: { site: WallSite; places: Uint32Array }) => Float64Array,
): number {
  const { blocks } = ends;
  const isInRegion = ({ part }: Block) => blocks.body.parts[part].name === name;
  const isSeam = (end: BlockEnd) =>
    end.face.axis === face?.axis &&
    end.face.side === face.side &&
    end.block.stretches[face.axis] === face.side * (blocks.grid[face.axis].stretches.length - 1);
  const total = (heats: Float64Array) => heats.reduce((a, b) => a + b, 0);
  let flow = 0;
  for (const site of ends.walls)
    for (const { end, places } of site.ends)
      if (site.surface.names.includes(name) || isInRegion(end.block)) flow += total(heatsOf(end, { site, places }));
  for (const end of ends.all)
    if (end.beyond && (isSeam(end) || (isInRegion(end.block) && !isInRegion(end.beyond.block))))
      flow += total(heatsOf(end));
  return partitionOf(blocks.grid).sum(flow);
}

/** Across the seam of a periodic axis that is one stretch. */
function ringFlow({ blocks, c }: Ends, values: Float64Array, face: Face, factor?: Float64Array): number {
  const { grid, shape } = blocks;
  const fluxes = seamDerivatives(grid, face, values);
  const factors = factor && resample(grid, factor, latticeOf(grid, face));
  for (const block of blocks.all) {
    const lines = indicesIn(shape.with(face.axis, 1), sideOf(block.box, { axis: face.axis, side: 0 }));
    const varying = block.filling?.varying?.conductivity[face.axis];
    const conductivities = varying && sampleProperty(varying, latticeOf(blockGrid(grid, block.stretches), face), true);
    for (const [i, line] of lines.entries())
      fluxes[line] = block.filling
        ? fluxes[line] * (factors?.[line] ?? 1) * (conductivities?.[i] ?? block.filling.conductivity[face.axis])
        : 0;
  }
  return integrate(grid, c, fluxes, face);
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
  return integrate(grid, c, fluxes, face);
}
