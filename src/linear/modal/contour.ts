import { remember } from "../../memo.js";
import type { Complex } from "../../numerics/complex.js";
import { add, complex, div, exp, mul, scale } from "../../numerics/complex.js";
import { range } from "../../numerics/vectors.js";

/**
 * One step of v' = A v + Σ f_k P_k, as Σ Re (z - A)⁻¹ (weights[0] v + Σ weights[k + 1] f_k) over some poles z.
 * It inverts the Laplace transform by the trapezoid rule, on the Talbot contour of Trefethen, Weideman and Schmelzer.
 * Time is in units of the step. The error is about 1e-14, for any A with a spectrum on the negative axis.
 */
export interface Pole {
  readonly z: Complex;
  readonly weights: Complex[];
}

/** Half of them are conjugates of the rest. More would add rounding, as e^z grows with the contour. */
const NODES = 28;

/** The Laplace transform of the Legendre polynomial P_k(2s - 1). */
function legendreTransform(k: number, z: Complex): Complex {
  let load = div(complex(k % 2 ? -1 : 1), z);
  let sum = load;
  for (let m = 0; m < k; m++) {
    load = div(scale(load, (-(k + m + 1) * (k - m)) / (m + 1)), z);
    sum = add(sum, load);
  }
  return sum;
}

export const contour = remember((degrees: number): Pole[] => {
  const nodes = range(NODES / 2).map((j) => {
    const theta = (Math.PI * (2 * j + 1)) / NODES;
    const [angle, cotangent] = [0.6407 * theta, 1 / Math.tan(0.6407 * theta)];
    const z = scale(complex(0.5017 * theta * cotangent - 0.6122, 0.2645 * theta), NODES);
    const slope = complex(0.5017 * (cotangent - angle * (1 + cotangent ** 2)), 0.2645);
    return { z, weight: mul(mul(exp(z), slope), complex(0, -2)) };
  });
  // A steady value must stay as it is, or many steps would let it drift.
  const atRest = nodes.reduce((sum, { z, weight }) => sum + div(weight, z).re, 0);
  return nodes.map(({ z, weight }) => {
    const inputs = [complex(1), ...range(degrees).map((k) => legendreTransform(k, z))];
    return { z, weights: inputs.map((input) => scale(mul(weight, input), 1 / atRest)) };
  });
});
