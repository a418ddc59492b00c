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

  /** Zeroes values that are about to turn denormal, which is slow, and returns whether all are finite. */
  flushTiny(values: Float64Array): boolean {
    return this.#partition.max(1 - this.#kernels.flushTiny(values.byteOffset, values.byteLength)) === 0;
  }
}
