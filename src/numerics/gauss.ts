import { remember } from "../memo.js";
import { legendreValues } from "./legendre.js";
import { range } from "./vectors.js";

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
