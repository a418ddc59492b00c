// Layered slabs and spheres in closed form: transfer matrices in the Laplace domain, inverted on Talbot's contour.
import { add, complex, div, exp, mul, scale } from "../src/numerics/complex.ts";

const minus = (a, b) => add(a, scale(b, -1));
const ONE = complex(1);

function root({ re, im }) {
  const [size, angle] = [Math.hypot(re, im), Math.atan2(im, re)];
  return complex(Math.sqrt(size) * Math.cos(angle / 2), Math.sqrt(size) * Math.sin(angle / 2));
}

/**
 * The transform of u at a depth, for a unit step in the ambient at the high end, from a start at 0. The low end is
 * insulated. Each layer is { thickness, k, capacity, resistance }, with the resistance on its high side.
 */
function transform(layers, isSphere, s, at) {
  // Sweeping upwards: the heat flux over u, and the value at the point over the value here.
  let [admittance, ratio, low] = [complex(0), undefined, 0];
  for (const { thickness, k, capacity, resistance } of layers) {
    const [q, high] = [root(scale(s, capacity / k)), low + thickness];
    // In a sphere r u obeys the slab's equation. It is w(x) ∝ exp(q (x - high)) + echo × exp(q (2 low - x - high)).
    const slope = add(scale(admittance, 1 / k), complex(isSphere && low > 0 ? 1 / low : 0));
    const echo = isSphere && low === 0 ? complex(-1) : div(minus(q, slope), add(q, slope));
    const back = (x) => mul(echo, exp(scale(q, 2 * low - x - high)));
    const w = (x) => add(exp(scale(q, x - high)), back(x));
    const share = (x) => scale(div(w(x), w(high)), isSphere ? high / x : 1);
    if (ratio) ratio = mul(ratio, share(low));
    else if (at <= high) ratio = share(at);
    admittance = scale(minus(div(mul(q, minus(ONE, back(high))), w(high)), complex(isSphere ? 1 / high : 0)), k);
    const drop = add(ONE, scale(admittance, resistance));
    [admittance, ratio, low] = [div(admittance, drop), ratio && div(ratio, drop), high];
  }
  return div(ratio, s);
}

/** Good to about 1e-11. */
export function layeredStep(layers, isSphere, at, time) {
  const nodes = 24;
  let sum = 0;
  for (let j = 0; j < nodes / 2; j++) {
    const theta = (Math.PI * (2 * j + 1)) / nodes;
    const cotangent = 1 / Math.tan(0.6407 * theta);
    const z = scale(complex(0.5017 * theta * cotangent - 0.6122, 0.2645 * theta), nodes);
    const slope = complex(0.5017 * (cotangent - 0.6407 * theta * (1 + cotangent ** 2)), 0.2645);
    sum += mul(mul(exp(z), slope), transform(layers, isSphere, scale(z, 1 / time), at)).im;
  }
  return (2 * sum) / time;
}

/** The same body as a problem. The last layer's resistance is that of the surface. */
export function layeredProblem(layers, isSphere) {
  const { resistance } = layers.at(-1);
  return {
    coordinates: isSphere ? "spherical" : "cartesian",
    layers: layers.flatMap((layer, i) => [
      { thickness: layer.thickness, material: { conductivity: layer.k, density: layer.capacity, specificHeat: 1 } },
      ...(layer.resistance > 0 && i < layers.length - 1 ? [{ resistance: layer.resistance }] : []),
    ]),
    initial: 0,
    boundary: {
      "*": "insulated",
      [isSphere ? "r+" : "x+"]:
        resistance > 0 ? { convection: { coefficient: 1 / resistance, ambient: 1 } } : { value: 1 },
    },
  };
}
