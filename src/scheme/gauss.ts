import { remember } from "../memo.js";
import { range } from "./weights.js";

/** P₀ to P_(count-1) at τ. */
export function legendreValues(count: number, tau: number): number[] {
  const values = [1, tau];
  for (let k = 1; k + 1 < count; k++) values.push(((2 * k + 1) * tau * values[k] - k * values[k - 1]) / (k + 1));
  return values.slice(0, count);
}

/** Gauss and Legendre's rule on [0, 1]. */
export const gaussRule = remember((count: number) =>
  range(count).map((i) => {
    let [tau, slope] = [-Math.cos((Math.PI * (i + 0.75)) / (count + 0.5)), 1];
    for (let pass = 0; pass < 6; pass++) {
      const [lower, value] = legendreValues(count + 1, tau).slice(-2);
      slope = (count * (lower - tau * value)) / (1 - tau * tau);
      tau -= value / slope;
    }
    return { node: (tau + 1) / 2, weight: 1 / ((1 - tau * tau) * slope * slope) };
  }),
);
