import type { Blocks } from "../equation/body/blocks.js";
import type { Integral } from "../numerics/curve.js";
import { range } from "../numerics/vectors.js";
import type { Field } from "../problem/model.js";

/** Where k is less than this share of its mean, as at a front, Φ hardly tells u. */
const VANISHING = 1e-3;
/** An error in Φ is taken to be one in u over the least k, but over no less than this share of the mean. */
const LEAST_GAUGE = 0.1;
const SAMPLES = 16;

/** A kink or a jump in k(u) bends u, and leaves Φ smooth. So u is filtered, judged and interpolated as Φ, in the units of u. */
export class SmoothForm {
  /** For each part, a typical dΦ/du. */
  readonly gauges: number[];
  readonly #blocks: Blocks;
  readonly #curves: (Integral | undefined)[];

  /** For a field with these values. A steady one has no front. */
  constructor(blocks: Blocks, values: Float64Array, isSteady: boolean) {
    const extents = blocks.extentsByPart(values);
    const slopes = blocks.body.fillings.map((filling, part) => {
      const [curve, [low, high]] = [filling?.changes?.potential, extents[part]];
      const all = curve ? range(SAMPLES + 1).map((i) => curve.slope(low + (i / SAMPLES) * (high - low))) : [1];
      return { curve, least: Math.min(...all), mean: all.reduce((a, b) => a + b) / all.length };
    });
    this.#blocks = blocks;
    this.gauges = slopes.map(({ least, mean }) => Math.max(least, LEAST_GAUGE * mean));
    this.#curves = slopes.map(({ curve, least, mean }) =>
      least > (isSteady ? VANISHING ** 3 : VANISHING) * mean ? curve : undefined,
    );
  }

  /** In place. */
  from(values: Float64Array): Float64Array {
    return this.#blocks.mapByPart(values, ({ part }) => {
      const curve = this.#curves[part];
      return curve && ((u) => curve.value(u) / this.gauges[part]);
    });
  }

  valueIn(smooth: number, part: number): number {
    return this.#curves[part]?.inverse.value(smooth * this.gauges[part]) ?? smooth;
  }

  /** In place. */
  toValues(smooth: Float64Array): Float64Array {
    return this.#blocks.mapByPart(smooth, ({ part }) => this.#curves[part] && ((value) => this.valueIn(value, part)));
  }
}

export const hasPotential = ({ body }: Field) => !!body?.fillings.some((filling) => filling?.changes?.potential);
