import { CLOSURE_POINTS } from "../engine/constants.js";
import type { Stretch } from "../mesh/axis.js";
import { Axis } from "../mesh/axis.js";
import { measureBetween } from "../numerics/metric.js";
import { leftNullVector } from "../numerics/null-vector.js";
import { bandedForm } from "./operator.js";
import { slopeForm } from "./slopes.js";
import { MIRROR, stretchClosure } from "./stretch-end.js";

/** The weights of the sum that Q u + (m/r) u_r conserves over a stretch. They add up to its volume, and are a rule of high order. */
export function radialWeights({ min, max, points, spacing }: Stretch, power: number, c: number): Float64Array {
  const insulated = stretchClosure(c, { points, spacing: 1 }, 0, 1);
  const diffusion = bandedForm({ c, points, rate: 1, closures: [min === 0 ? MIRROR : insulated, insulated] });
  const slopes = slopeForm(new Axis([0, points], [points / 2], false), min === 0);
  const weights = leftNullVector(
    {
      size: points,
      entries(add) {
        diffusion.entries((row, column, weight) => add(row, column, weight / 4));
        slopes.entries((row, column, weight) => add(row, column, (weight * power) / (min / spacing + row + 0.5)));
      },
    },
    CLOSURE_POINTS - 1,
  );
  const scale = measureBetween(min, max, power) / weights.reduce((a, b) => a + b);
  return weights.map((weight) => weight * scale);
}
