import { range } from "../numerics/vectors.js";

export const FIT_DEGREE = 6;
/** Lengths are taken over this many spacings, about the radius of a fit, so that no power is far from one. */
const SCALE = 4;
/** One degree more than the fit's, as a metric raises it by one. */
const LENGTH = FIT_DEGREE + 2;

/** The midpoint rule falls short of an integral by these multiples of the odd derivatives at its ends (Euler and Maclaurin). */
const END_TERMS = [1 / 24, -7 / 5760, 31 / 967_680];

/**
 * The monomials of a fit, by rising degree. A linear functional is the list of its values on them, and is built as a sum
 * of products of one functional for each axis: set each axis's, and then `add` the product. Offsets are in spacings.
 */
export class Monomials {
  readonly count: number;
  /** For each degree, how many are of that degree or less. */
  readonly counts: readonly number[];
  readonly #dimensions: number;
  readonly #exponents: Uint8Array;
  readonly #factors = new Float64Array(3 * LENGTH);

  constructor(dimensions: number) {
    const all = range(FIT_DEGREE + 1).flatMap((degree) =>
      range(dimensions > 2 ? degree + 1 : 1).flatMap((z) => range(degree - z + 1).map((y) => [degree - y - z, y, z])),
    );
    this.count = all.length;
    this.counts = range(FIT_DEGREE + 1).map((degree) => all.filter(([x, y, z]) => x + y + z <= degree).length);
    this.#dimensions = dimensions;
    this.#exponents = Uint8Array.from(all.flatMap((own) => own.map((exponent, axis) => axis * LENGTH + exponent)));
    this.#factors[2 * LENGTH] = 1;
  }

  /** A derivative at an offset. With a `weight`, it is added to what the axis has. */
  setValue(axis: number, offset: number, derivative = 0, weight?: number): void {
    const factors = this.#factors;
    let term = weight ?? 1;
    for (let k = 1; k <= derivative; k++) term *= k / SCALE;
    for (let exponent = 0, at = axis * LENGTH; exponent < LENGTH; exponent++, at++) {
      factors[at] = (weight === undefined ? 0 : factors[at]) + (exponent < derivative ? 0 : term);
      if (exponent >= derivative)
        term *= derivative === 0 ? offset / SCALE : ((offset / SCALE) * (exponent + 1)) / (exponent + 1 - derivative);
    }
  }

  setIntegral(axis: number, from: number, to: number): void {
    for (
      let exponent = 0, low = from, high = to;
      exponent < LENGTH;
      exponent++, low *= from / SCALE, high *= to / SCALE
    )
      this.#factors[axis * LENGTH + exponent] = (high - low) / (exponent + 1);
  }

  /** What the sum over points lacks of the integral, at the upper end of the points. */
  setEndTerm(axis: number, offset: number): void {
    this.#factors.fill(0, axis * LENGTH, (axis + 1) * LENGTH);
    for (const [k, weight] of END_TERMS.entries()) this.setValue(axis, offset, 2 * k + 1, weight);
  }

  /** Has the first axis's functional act on the monomials times `atCentre + slope × offset`. */
  weigh(atCentre: number, slope: number): void {
    for (let k = 0; k <= FIT_DEGREE; k++)
      this.#factors[k] = atCentre * this.#factors[k] + slope * SCALE * this.#factors[k + 1];
  }

  add(out: Float64Array, weight: number): void {
    const factors = this.#factors;
    const exponents = this.#exponents;
    for (let m = 0, at = 0; at < exponents.length; m++, at += 3)
      out[m] += weight * factors[exponents[at]] * factors[exponents[at + 1]] * factors[exponents[at + 2]];
  }

  addValue(out: Float64Array, weight: number, offsets: readonly number[]): Float64Array {
    for (let axis = 0; axis < this.#dimensions; axis++) this.setValue(axis, offsets[axis]);
    this.add(out, weight);
    return out;
  }

  /** The sum over the axes of a derivative along each, times its weight. */
  addDerivatives(
    out: Float64Array,
    weights: readonly number[],
    offsets: readonly number[],
    derivative = 1,
  ): Float64Array {
    for (let axis = 0; axis < this.#dimensions; axis++) this.setValue(axis, offsets[axis]);
    for (let axis = 0; axis < this.#dimensions; axis++) {
      if (weights[axis] === 0) continue;
      this.setValue(axis, offsets[axis], derivative);
      this.add(out, weights[axis]);
      this.setValue(axis, offsets[axis]);
    }
    return out;
  }
}
