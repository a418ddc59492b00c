import type { Face } from "../../numerics/indexing.js";
import { conductsNonlinearly } from "../changing/model.js";
import type { Field, FieldBody, Model } from "../model.js";
import { fillingOf, surfaceOn } from "./bricks.js";

/**
 * The axis along which alone a field's body changes, if its equation then separates, so that it can be solved directly.
 * `counts` has the number of intervals that each axis is cut into.
 */
export function layerAxis({ body, walls, reaction, velocity }: Field, counts: readonly number[]): number | undefined {
  if (!body || reaction || velocity || conductsNonlinearly([{ body }])) return undefined;
  const cut = [...counts.keys()].filter((axis) => counts[axis] > 1 || (axis === 0 && body.power > 0));
  const along = cut[0] ?? walls.findIndex(Boolean);
  const fillings = Array.from(body.owners, (owner) => body.fillings[owner]);
  if (
    cut.length > 1 ||
    !walls[along] ||
    fillings.some((filling) => !filling || filling.varying || filling.conductivity.includes(0))
  )
    return undefined;
  const isEven = (face: Face) => {
    const [first, ...rest] = fillings.map((_, brick) => holdOn(body, brick, face));
    return rest.every(({ a, b }) => a === first.a && (a === 0 || Math.abs(b - first.b) <= 1e-14 * b));
  };
  return walls.every((pair, axis) => axis === along || !pair || [0, 1].every((side) => isEven({ axis, side })))
    ? along
    : undefined;
}

/** The a and b of a u + b ∂u/∂n on one side of a brick, in a constant material. */
export function holdOn(body: FieldBody, brick: number, face: Face): { a: number; b: number } {
  const { a, b, conducted } = surfaceOn(body, brick, face);
  return { a, b: conducted ? b * fillingOf(body, brick).conductivity[face.axis] : b };
}

/** The same, for a model on its grid. */
export const directAxis = ({ fields, layout }: Pick<Model, "fields" | "layout">) =>
  layout && fields.length === 1
    ? layerAxis(
        fields[0],
        layout.map(({ cells }) => cells.length),
      )
    : undefined;
