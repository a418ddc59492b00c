import { extentOver } from "../../engine/partition.js";
import { portableState } from "../../equation/changing/portable.js";
import type { Equation } from "../../equation/equation.js";
import type { FieldEquation } from "../../equation/field-equation.js";
import type { FieldSpace } from "../../equation/space.js";
import type { State } from "../../equation/state.js";
import { instantAt } from "../../equation/term.js";
import { extent } from "../../numerics/vectors.js";
import { reactsOnWalls } from "../../problem/changing/model.js";
import { usesOf } from "../../problem/datum.js";

// Whether the start has a say in which steady state is found.

/** Whether a flow only goes round periodic axes, each line of it at one speed. */
function keepsHeat({ model, grid }: FieldSpace): boolean {
  const { velocity = [], varying, body } = model.field;
  return (
    !varying &&
    !body &&
    velocity.every((speed, axis) => !speed || (grid[axis].periodic && !(usesOf(speed) & (1 << axis))))
  );
}

/** Whether the steady equations leave something open that only the way from the start settles. */
export function startMatters({ mayConserve, fields, reactions }: Equation): boolean {
  // Such a field keeps something, but not its heat alone: a flow weighs it otherwise, and lines that do not conduct to one another each keep their own.
  const keepsMore = ({ floats, flow, space }: FieldEquation) =>
    floats &&
    !space.model.field.reaction &&
    ((flow && !keepsHeat(space)) || (space.radii.includes(0) && (space.radius > 0 || flow)));
  // Such a field keeps whatever the others feed it on the way.
  const reads = (row: number, own: boolean) =>
    reactions.pattern.some(([i, column]) => i === row && (column === row) === own);
  const collects = ({ floats, space }: FieldEquation, i: number) =>
    floats && reads(i, false) && (space.radius === 0 || !reads(i, true));
  // A ρc that mixes the fields conserves nothing, and a wall's reaction can feed one field from another.
  const drifts = ({ floats, space: { model } }: FieldEquation) =>
    floats &&
    (model.field.body?.fillings.some((filling) => filling?.changes?.storageFactor) ||
      (fields.length > 1 && reactsOnWalls(model.field)));
  return mayConserve || fields.some(drifts) || fields.some(keepsMore) || fields.some(collects);
}

/** Whether the reactions, anywhere between the start and a root, feed no field faster than the walls drain it, and no wall feeds one. */
export function isOnlyRoot(equation: Equation, start: State, root: State): boolean {
  const { reactions, fields, arena, conduction } = equation;
  const ends = [start, root].map((state) => (conduction ? portableState(equation, state).fields : state));
  const hulls = fields.map((_, i) => extent(ends.flatMap((state) => extentOver(arena.partition, state[i]))));
  conduction?.read(root, instantAt(0));
  if (conduction && !conduction.junctions.resistChange(hulls)) return false;
  if (fields.some(({ curved, space }) => curved && reactsOnWalls(space.model.field))) return false;
  return reactions.isOneWay && fields.every(({ sureDecay }, i) => reactions.mostGrowth(i, hulls) <= sureDecay);
}
