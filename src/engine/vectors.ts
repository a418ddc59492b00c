import type { Kernels } from "./kernels.js";
import type { Partition } from "./partition.js";

/** SIMD arithmetic on arrays in one arena. What it sums or bounds, it does over the whole partition. */
export class Vectors {
  readonly #kernels: Kernels;
  readonly #partition: Partition;

  constructor(kernels: Kernels, partition: Partition) {
    this.#kernels = kernels;
    this.#partition = partition;
  }

  /** out += factor × values. */
  addMultiple(out: Float64Array, factor: number, values: Float64Array): void {
    this.#kernels.addMultiple(out.byteOffset, factor, values.byteOffset, out.byteLength);
  }

  /** out = factor × values + offset. */
  setAffine(out: Float64Array, factor: number, values: Float64Array, offset = 0): void {
    this.#kernels.setAffine(out.byteOffset, factor, values.byteOffset, offset, out.byteLength);
  }

  /** out += a × b, point by point. */
  addProducts(out: Float64Array, a: Float64Array, b: Float64Array): void {
    this.#kernels.addProducts(out.byteOffset, a.byteOffset, b.byteOffset, out.byteLength);
  }

  /** out = a × b, point by point. */
  setProducts(out: Float64Array, a: Float64Array, b: Float64Array): void {
    this.#kernels.setProducts(out.byteOffset, a.byteOffset, b.byteOffset, out.byteLength);
  }

  /** out[places[i]] += weight × factors[i] × values[i]. */
  scatter(out: Float64Array, places: Uint32Array, factors: Float64Array, values: Float64Array, weight: number): void {
    this.#kernels.scatter(
      out.byteOffset,
      places.byteOffset,
      factors.byteOffset,
      values.byteOffset,
      weight,
      places.length,
    );
  }

  dot(a: Float64Array, b: Float64Array): number {
    return this.#partition.sum(this.#kernels.dot(a.byteOffset, b.byteOffset, a.byteLength));
  }

  /** The largest size. NaN if any value is not finite. */
  largest(values: Float64Array): number {
    return this.#partition.max(this.#kernels.largest(values.byteOffset, values.byteLength));
  }

  /** The least and the greatest value. It passes over NaN. */
  extent({ byteOffset, byteLength }: Float64Array): [low: number, high: number] {
    const low = -this.#partition.max(this.#kernels.greatest(byteOffset, -1, byteLength));
    return [low, this.#partition.max(this.#kernels.greatest(byteOffset, 1, byteLength))];
  }

  /** out = the sum of the rows of a square matrix, each times its entry of `weights`. */
  sumRows(out: Float64Array, matrix: Float64Array, weights: Float64Array): void {
    this.#kernels.sumRows(matrix.byteOffset, out.byteLength, out.length, weights.byteOffset, out.byteOffset);
  }

  /** Writes fields into `out` as complex numbers, with the fields fastest. `places` reorders the points. */
  interleave(
    real: readonly Float64Array[],
    imaginary: readonly Float64Array[] | undefined,
    out: Float64Array,
    places?: Uint32Array,
  ): void {
    this.#move("interleave", real, imaginary, out, places);
  }

  /** The reverse of `interleave`. */
  separate(
    real: readonly Float64Array[],
    imaginary: readonly Float64Array[] | undefined,
    from: Float64Array,
    places?: Uint32Array,
  ): void {
    this.#move("separate", real, imaginary, from, places);
  }

  #move(
    way: "interleave" | "separate",
    real: readonly Float64Array[],
    imaginary: readonly Float64Array[] | undefined,
    joint: Float64Array,
    places?: Uint32Array,
  ): void {
    for (let i = 0; i < real.length; i++) {
      this.#kernels[way](
        real[i].byteOffset,
        imaginary?.[i].byteOffset ?? 0,
        real[i].length,
        places?.byteOffset ?? 0,
        16 * real.length,
        joint.byteOffset + 16 * i,
      );
    }
  }

  /** Zeroes values that are about to turn denormal, which is slow, and returns whether all are finite. */
  flushTiny(values: Float64Array): boolean {
    return this.#partition.max(1 - this.#kernels.flushTiny(values.byteOffset, values.byteLength)) === 0;
  }
}
