import { remember } from "../memo.js";
import type { Stretch } from "../mesh/axis.js";
import { withExactSum } from "../numerics/exact-sum.js";
import type { Closure, Ghost } from "./closure.js";
import { extrapolatedClosure } from "./closure.js";
import { wallLift } from "./operator.js";
import { fluxRule } from "./wall-flux.js";

/**
 * How a stretch of a body ends. It is closed as if it had a wall with some value g. Its outward derivative is then
 * slope × (g - m), where m, a weighted sum of the nearest points, is the value that lets no heat through. So each end
 * acts as a point with the value m behind a resistance 1/(k × slope), and any wall or join gives g by Ohm's law.
 */
export interface StretchEnd {
  /** For a unit spacing. */
  readonly closure: Closure;
  readonly slope: number;
  /** The weights of m. */
  readonly insulated: readonly number[];
  /** What a unit of g adds to the rates of change of the two nearest points, at unit diffusivity and spacing. */
  readonly lift: readonly [number, number];
}

export const stretchEnd = remember((c: number, points: number): StretchEnd => {
  const closure = extrapolatedClosure(c, 1, 0, 1);
  const { datum: slope, points: weights } = fluxRule(points, 1, c)(closure);
  const others = weights.slice(1).map((weight) => -weight / slope);
  const insulated = withExactSum([1 - others.reduce((a, b) => a + b), ...others], 1);
  return { closure, slope, insulated, lift: wallLift({ c, points, rate: 1 / 4, closures: [closure] }, 0, 0) };
}, 256);

/** Such an end on a wall with a u + b ∂u/∂n = g, as a closure of its own. */
export function stretchClosure(
  c: number,
  { points, spacing }: Pick<Stretch, "points" | "spacing">,
  a: number,
  b: number,
): Closure {
  const { closure, slope, insulated } = stretchEnd(c, points);
  const share = 1 / (a + (b * slope) / spacing);
  const ghost = ({ points: own, data: [onValue] }: Ghost): Ghost => {
    const weights = own.map((weight, i) => weight + onValue * (1 - a * share) * insulated[i]);
    // A constant must stay a constant to the last bit, or the wall leaks heat.
    return { points: a === 0 ? withExactSum(weights, 1) : weights, data: [onValue * share] };
  };
  return { ghosts: [ghost(closure.ghosts[0]), ghost(closure.ghosts[1])], a, biot: (a * spacing) / b };
}

/** The mirror image at r = 0. It is exact for the sawtooth too. */
export const MIRROR: Closure = {
  ghosts: [
    { points: [1], data: [0] },
    { points: [0, 1], data: [0] },
  ],
  a: 0,
  biot: 0,
};
