import { CLOSURE_POINTS, LineTerm, StretchKind } from "../engine/constants.js";
import type { StretchTables } from "../engine/stretch-lines.js";
import type { Axis } from "../mesh/axis.js";
import { withExactSum } from "../numerics/exact-sum.js";
import { extrapolatedClosure } from "./closure.js";
import { ghostTable, scaledStencil } from "./operator.js";
import { unitSlopeWeights } from "./slopes.js";
import { stretchEnd } from "./stretch-end.js";
import { unitUpwindWeights } from "./upwind.js";

/** A term along an axis of stretches, as assembly/stretches.ts takes it. */
export function stretchTables(axis: Axis, term: LineTerm, c: number): StretchTables {
  const closure = extrapolatedClosure(c, 1, 0, 1);
  const weights =
    term === LineTerm.diffusion
      ? [
          ...withExactSum(scaledStencil({ c, rate: 1 / 4 }), 0),
          ...ghostTable(closure),
          ...closure.ghosts.map(({ data }) => data[0]),
        ]
      : term === LineTerm.slope
        ? unitSlopeWeights()
        : unitUpwindWeights();
  const stretches = axis.stretches.map(({ min, points, spacing }) => ({
    points,
    scale: spacing ** (term === LineTerm.diffusion ? -2 : -1),
    kind: axis.isRing ? StretchKind.ring : axis.power > 0 && min === 0 ? StretchKind.mirrored : StretchKind.closed,
    insulated: axis.isRing ? Array<number>(CLOSURE_POINTS).fill(0) : stretchEnd(c, points).insulated,
  }));
  return { term, weights, stretches };
}
