import { stridesOf } from "../../numerics/indexing.js";
import { liquidShare, melts, unknownOf } from "../../problem/changing/model.js";
import type { Blocks } from "../body/blocks.js";
import type { BodyTerms } from "../body/body-terms.js";
import type { Equation } from "../equation.js";
import type { FieldEquation } from "../field-equation.js";
import type { State } from "../state.js";
import { unknownCurve } from "./unknowns.js";

/** Between the solver's unknowns, whose units are its own choice, and what any release can go on from. */

const blocksIn = ({ body }: FieldEquation) => (body as BodyTerms).ends.blocks;

/** The share that is liquid at each point. `unknowns` tells it at the melting point, if they are the stored heat. */
export function liquidShares(field: FieldEquation, values: Float64Array, unknowns: Float64Array): Float64Array {
  const { model } = field.space;
  const stored = unknownOf(model.field, model.time.steady) === "storage" ? unknowns : undefined;
  const blocks = blocksIn(field);
  const shares = blocks.mapByPart(
    new Float64Array(values.length),
    ({ filling: { changes } }) =>
      changes?.melting && ((_, point) => liquidShare(changes, values[point], stored?.[point])),
  );
  // A field that floats keeps its heat, latent heat included.
  if (model.time.steady && !field.floats) placeFronts(blocks, values, shares);
  return shares;
}

/** A steady state stores nothing at the melting point, so the front lies where Φ passes it, between the points. */
function placeFronts(blocks: Blocks, values: Float64Array, shares: Float64Array): void {
  const strides = stridesOf(blocks.shape);
  for (const block of blocks.solid) {
    const { melting, potential } = block.filling.changes ?? {};
    if (!melting) continue;
    const smooth = (u: number) => potential?.value(u) ?? u;
    const [low, high] = [melting.solidus, melting.liquidus].map(smooth);
    for (const point of blocks.pointsOf(block)) {
      const own = smooth(values[point]);
      const rises = strides.map((stride, axis) => {
        const index = (Math.floor(point / stride) % blocks.shape[axis]) - block.box.firsts[axis];
        const [back, on] = [+(index > 0), +(index + 1 < block.box.shape[axis])];
        return (smooth(values[point + on * stride]) - smooth(values[point - back * stride])) / (back + on);
      });
      const width = Math.hypot(...rises);
      if (width > high - low) shares[point] = Math.max(0, Math.min(1, 0.5 + (own - low / 2 - high / 2) / width));
    }
  }
}

export function portableState(
  { fields }: Equation,
  unknowns: State,
): { fields: Float64Array[]; liquid: (Float64Array | null)[] } {
  const values = fields.map(
    (field, i) =>
      field.curved?.toValues(unknowns[i].slice()) ??
      blocksIn(field).mapByPart(unknowns[i].slice(), ({ filling }) => {
        const curve = unknownCurve(field.space.model, filling)?.inverse;
        return curve && ((unknown) => curve.value(unknown));
      }),
  );
  return {
    fields: values,
    liquid: fields.map((field, i) =>
      melts(field.space.model.field) ? liquidShares(field, values[i], unknowns[i]) : null,
    ),
  };
}

export function unknownsFrom(
  { fields }: Equation,
  values: State,
  liquid: readonly (Float64Array | null)[] = [],
): Float64Array[] {
  return fields.map(
    (field, i) =>
      field.curved?.toUnknowns(values[i].slice()) ??
      blocksIn(field).mapByPart(values[i].slice(), ({ filling }) => {
        const [curve, melting] = [unknownCurve(field.space.model, filling), filling.changes?.melting];
        if (!curve) return undefined;
        return (u, point) =>
          melting && u === melting.solidus && u === melting.liquidus
            ? curve.value(u) + melting.heat * (liquid[i]?.[point] ?? 0)
            : curve.value(u);
      }),
  );
}
