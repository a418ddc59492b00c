import { Lanewise } from "../engine/constants.js";
import { SPACE_BITS } from "../formula/expression.js";
import { expandPowers, flatten } from "../formula/program.js";
import { changesWithField, changingFactors, conductsNonlinearly } from "../problem/changing/model.js";
import { moves, usesOf } from "../problem/datum.js";
import type { FieldModel, Reaction } from "../problem/model.js";
import { countPoints, sourcesOf } from "../problem/model.js";
import type { FieldSpace } from "./space.js";

/** Nanoseconds on one core: for each call of a kernel, and for each point. Only the ratios matter. */
const COST = {
  call: 250,
  sweptAxis: 0.65,
  scaled: 0.8,
  slope: 3,
  stretchedAxis: 4,
  curve: 3,
  scalarCurve: 25,
  fittedEntry: 0.5,
  junction: 80,
  load: 0.3,
  operation: 0.15,
  exponential: 3,
  lanewise: 18,
  userFunction: 90,
  flowSample: 25,
};

function reactionCost({ expression }: Reaction): number {
  if (!expression) return COST.userFunction;
  return flatten(expandPowers(expression)).reduce((sum, { node: { kind, uses } }) => {
    if (!(uses & ~SPACE_BITS)) return sum;
    return sum + (kind === "exp" ? COST.exponential : kind in Lanewise ? COST.lanewise : COST.operation);
  }, 0);
}

/** Roughly the entries of a curved body's fitted rows, as if each of its parts had the surface of a ball that fills the domain. */
export function fittedEntries({ cells, field }: FieldModel): number {
  const faces = cells.reduce((sum, count) => sum + countPoints(cells) / count, 0);
  return field.curved ? faces * (cells.length > 2 ? 700 : 170) * Math.min(3, field.curved.parts.length - 1) : 0;
}

/** The estimated nanoseconds of one rate of change: its spatial terms alone, and the whole of it. */
export function rateCost(spaces: readonly FieldSpace[]): { spatial: number; whole: number } {
  let [spatial, rest] = [0, COST.call];
  for (const { model, grid, radius } of spaces) {
    const { varying, velocity = [], reaction, body, curved } = model.field;
    const points = countPoints(model.cells);
    const drifts = (axis: number) =>
      grid[axis].power > 0 ||
      (body?.fillings ?? [model.field]).some(
        (medium) => medium?.varying && usesOf(medium.varying.conductivity[axis]) & (1 << axis),
      );
    const slopes = grid.filter((_, axis) => drifts(axis)).length + 1.5 * velocity.filter(Boolean).length;
    const moving = velocity.filter((part) => part && moves(part)).length;
    if (body) spatial += grid.length * (COST.call + points * COST.stretchedAxis);
    else if (radius > 0)
      spatial += 2 * COST.call + points * (grid.length * COST.sweptAxis + (varying ? COST.scaled : 0));
    if (conductsNonlinearly(model.fields)) {
      const lines = grid.reduce((sum, axis) => sum + (2 * points) / axis.points, 0);
      rest +=
        10 * COST.call +
        points * (2 * COST.curve + changingFactors(model.field).length * 3 * COST.slope) +
        lines * COST.junction;
    }
    spatial += fittedEntries(model) * COST.fittedEntry;
    if (curved && changesWithField(curved))
      rest += points * COST.scalarCurve + (fittedEntries(model) * COST.junction) / 40;
    spatial += slopes * (COST.call + points * COST.slope);
    rest +=
      points *
      ((reaction ? reactionCost(reaction) : 0) +
        moving * COST.flowSample +
        (sourcesOf(model.field).some(moves) ? 8 * COST.load : 0));
  }
  return { spatial, whole: spatial + rest };
}
