import type { SolidBlock } from "../equation/body/blocks.js";
import { blocksFor } from "../equation/body/blocks.js";
import { ProblemError } from "../errors.js";
import type { Lattice } from "../formula/compile.js";
import { FIRST_FIELD } from "../formula/expression.js";
import { compileScalar } from "../formula/scalar.js";
import type { Grid } from "../mesh/grid.js";
import { blockGrid, latticeOf, volumeOf } from "../mesh/grid.js";
import { gaussRule } from "../numerics/gauss.js";
import { range } from "../numerics/vectors.js";
import { refuseCovered, regionTest } from "../problem/body/region-names.js";
import type { Changes } from "../problem/changing/model.js";
import { liquidShare } from "../problem/changing/model.js";
import { latticeSize, pointAt } from "../problem/datum.js";
import { sampleProperty } from "../problem/medium.js";
import type { Field, Medium, Model } from "../problem/model.js";
import { integrate } from "../scheme/quadrature-rule.js";
import type { FieldFrame, Frame } from "./reports.js";

/** Over the solid, with the metric. */
export function integralOf(field: Field, grid: Grid, c: number, values: Float64Array): number {
  const blocks = blocksFor(field, grid);
  return integrate(grid, c, blocks?.hasVoids ? blocks.fillVoids(values.slice(), 0) : values);
}

/** Over the solid, or over a region, by volume. */
export function meanOf(field: Field, grid: Grid, c: number, { raw, curved }: FieldFrame, region?: string): number {
  const includes = regionTest(field, region, "region");
  const blocks = blocksFor(field, grid);
  if (!blocks && !curved) return integrate(grid, c, raw) / volumeOf(grid);
  const inside = blocks?.fill(new Float64Array(raw.length), ({ part }) => +includes(part));
  const total = (of: "integral" | "volume") =>
    inside
      ? integrate(grid, c, inside)
      : (curved?.shares ?? []).reduce((sum, share, part) => sum + (includes(part) ? share[of] : 0), 0);
  const volume = total("volume") || refuseCovered();
  for (let i = 0; inside && i < raw.length; i++) inside[i] &&= raw[i];
  return total("integral") / volume;
}

function capacityOn({ capacity, varying }: Medium, lattice: Lattice): Float64Array {
  const values = new Float64Array(latticeSize(lattice)).fill(varying ? 1 : capacity);
  for (const datum of varying?.storage ?? [])
    for (const [i, factor] of sampleProperty(datum, lattice, false).entries()) values[i] *= factor;
  return values;
}

/** Points of Gauss's rule, for a ρc that mixes the fields, the place and the time. */
const GAUSS_POINTS = 24;

function refuseUnsoundStorage({ functions, origin }: Changes): void {
  const unsound = functions.find(
    ({ path, formula }) =>
      !/conductivity/.test(path) && range(17).some((i) => !(formula.at(((i + 1e-3) / 16) * origin) >= 0)),
  );
  if (unsound)
    throw new ProblemError(
      unsound.path,
      "does not hold down to u = 0, from where energy() counts the heat. Guard it there, as with max(…, 1), or give a table.",
    );
}

/** ∫₀ᵘ ρc du and the latent heat at each point of a block, over its typical ρc. */
function storedIn(block: SolidBlock, grid: Grid, index: number, { time, fields }: Frame): (point: number) => number {
  const { raw, liquid } = fields[index];
  const { changes } = block.filling;
  const { storage, melting, storageFactor } = changes ?? {};
  const factor = storageFactor?.expression && compileScalar(storageFactor.expression);
  if (factor) {
    const [variables, lattice] = [
      new Float64Array(FIRST_FIELD + fields.length).fill(time < Infinity ? time : 0),
      latticeOf(grid),
    ];
    return (point) => {
      variables.set(pointAt(lattice, point));
      variables.set(
        fields.map((own) => own.raw[point]),
        FIRST_FIELD,
      );
      return gaussRule(GAUSS_POINTS).reduce((sum, { node, weight }) => {
        variables[FIRST_FIELD + index] = node * raw[point];
        return sum + weight * raw[point] * factor(variables) * (storage?.slope(node * raw[point]) ?? 1);
      }, 0);
    };
  }
  if (!changes || !storage) return (point) => raw[point];
  refuseUnsoundStorage(changes);
  // H at zero holds the latent heat of whatever is liquid there, and that heat counts too.
  const atZero = storage.value(0) - (melting?.heat ?? 0) * liquidShare(changes, 0);
  const isMelting = (u: number) => u === melting?.solidus && u === melting.liquidus;
  return (point) =>
    storage.value(raw[point]) + (isMelting(raw[point]) ? (melting?.heat ?? 0) * (liquid?.[point] ?? 0) : 0) - atZero;
}

/** The stored heat of one of a frame's fields. */
export function energyOf({ fields, method }: Model, index: number, grid: Grid, frame: Frame): number {
  const field = fields[index];
  if (field.lacks) throw new ProblemError(field.lacks, "is missing, and energy() needs it. Add it to the material.");
  const [blocks, { raw, curved }] = [blocksFor(field, grid), frame.fields[index]];
  for (const filling of field.curved?.fillings ?? [])
    if (filling?.changes?.storage) refuseUnsoundStorage(filling.changes);
  if (curved) return curved.energy;
  if (!blocks)
    return integralOf(
      field,
      grid,
      method.c,
      capacityOn(field, latticeOf(grid)).map((capacity, i) => capacity * raw[i]),
    );
  const heats = new Float64Array(raw.length);
  for (const block of blocks.solid) {
    const [capacities, stored] = [
      capacityOn(block.filling, latticeOf(blockGrid(grid, block.stretches))),
      storedIn(block, grid, index, frame),
    ];
    for (const [i, point] of blocks.pointsOf(block).entries()) heats[point] = capacities[i] * stored(point);
  }
  return integralOf(field, grid, method.c, heats);
}
