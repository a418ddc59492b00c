import type { Arena } from "../../engine/arena.js";
import type { CurvedBody } from "../../problem/curved/model.js";
import { pointOf } from "../../problem/curved/places.js";
import { isZeroDatum } from "../../problem/datum.js";
import { derivativeOf } from "../../problem/derivative.js";
import type { Coefficients } from "../medium.js";
import { checkRoughness } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { Embedding } from "./embedding.js";
import type { Runs } from "./runs.js";
import { PointSampler } from "./samples.js";

/** The materials of a curved body at its points. Every point of a solid counts as `solid`, whether or not it is solved for. */
export function curvedMedium(
  space: FieldSpace,
  embedding: Embedding,
  runs: Runs,
  arena: Arena,
): Required<Coefficients> {
  const { model, grid } = space;
  const body = model.field.curved as CurvedBody;
  const { parts, map } = embedding;
  const sampler = new PointSampler(model);
  const [capacity, alpha, solid] = [0, 1, 2].map(() => arena.allocate(parts.length));
  const slopes = body.fillings.map((filling) =>
    grid.map(({ min, max, uniformSpacing }, axis) => {
      const slope =
        filling?.varying &&
        derivativeOf(filling.varying.conductivity[0], axis, 1, { min, max, step: uniformSpacing / 8 });
      return slope && !isZeroDatum(slope) ? slope : undefined;
    }),
  );
  const drift = grid.map(({ power }, axis) =>
    power > 0 || slopes.some((own) => own[axis]) ? arena.allocate(parts.length) : undefined,
  );
  const point = pointOf([]);
  capacity.fill(model.field.capacity);
  for (let index = 0; index < parts.length; index++) {
    if (!map.isSolid(parts[index])) continue;
    const filling = body.fillingOf(parts[index]);
    if (filling.varying || drift[0]) embedding.pointAt(index, point);
    solid[index] = 1;
    capacity[index] = sampler.capacityOf(filling, point);
    alpha[index] = sampler.conductivityOf(filling, point) / capacity[index];
    for (let axis = 0; axis < drift.length; axis++) {
      const [own, slope] = [drift[axis], slopes[parts[index]][axis]];
      if (own)
        own[index] =
          (slope ? sampler.valueOf(slope, point) / capacity[index] : 0) +
          (grid[axis].power > 0 ? alpha[index] / point[0] : 0);
    }
  }
  for (const [part, filling] of body.fillings.entries()) {
    if (!filling?.varying) continue;
    const { conductivity, storage } = filling.varying;
    const logarithms = [alpha.map((value, i) => Math.log(value * capacity[i])), capacity.map(Math.log)];
    for (const [i, values] of logarithms.entries()) {
      const { path } = (i > 0 && storage.find(({ expression }) => expression?.uses !== 0)) || conductivity[0];
      checkRoughness(space, path, runs.roughness(values, part));
    }
  }
  return { capacity, alpha: grid.map(() => alpha), drift, solid };
}
