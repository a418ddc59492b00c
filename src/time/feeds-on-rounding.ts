import type { Equation } from "../equation/equation.js";
import { type Interval, largestIn } from "../formula/enclose.js";

/** A field is next to nothing where it is under this share of its largest value. */
const TRACE = 1e-6;
/** What a way to the modes and back leaves at each point, as a share of the largest value. */
const TRANSFORM_ROUNDING = 1e-13;

/**
 * Transforms leave rounding of a field's largest value at every point. Where the field is next to nothing and a reaction
 * feeds it, as ahead of a front, that rounding could grow past the tolerance.
 */
export function feedsOnRounding({ model, fields, start, reactions, arena }: Equation): boolean {
  const hulls = start.map((values, i): Interval => {
    const [low, high] = arena.vectors.extent(values);
    return [Math.min(low, 0), Math.max(high, fields[i].data.forcing.scale)];
  });
  return start.some((values, i) => {
    if (!model.fields[i].reaction) return false;
    const growth = reactions.mostGrowth(i, hulls.with(i, [0, 0])) * (model.time.end - model.time.start);
    const trace = TRACE * largestIn(hulls[i]);
    return (
      !(TRANSFORM_ROUNDING * Math.exp(growth) < model.method.tolerance) &&
      arena.partition.sum(values.filter((value) => Math.abs(value) <= trace).length) > 1
    );
  });
}
