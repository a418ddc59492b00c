import type { Arena } from "./arena.js";

/** Arrays of samples in time that turn into Legendre series, in place. See assembly/series.ts. */
export class SeriesArrays {
  readonly arrays: Float64Array[];
  readonly #arena: Arena;
  readonly #table: Uint32Array;
  readonly #matrix: Float64Array;
  readonly #held: Float64Array;
  readonly #largest: Float64Array;

  /** `matrix` is square, and takes an odd number of samples to their series. */
  constructor(arena: Arena, length: number, matrix: Float64Array) {
    const count = Math.sqrt(matrix.length);
    this.arrays = Array.from({ length: count }, () => arena.allocate(Math.max(2, length)).subarray(0, length));
    this.#arena = arena;
    this.#table = arena.copyIndices(this.arrays.map(({ byteOffset }) => byteOffset));
    this.#matrix = arena.copy(matrix);
    this.#held = arena.allocate(4 * (count + 1));
    this.#largest = arena.allocate(2 * (count + 2));
  }

  convert(): void {
    // A lone value was given a zero beside it.
    const bytes = Math.max(16, this.arrays[0].byteLength);
    this.#arena.kernels.toSeries(
      this.#table.byteOffset,
      this.arrays.length,
      this.#matrix.byteOffset,
      this.#held.byteOffset,
      this.#largest.fill(0).byteOffset,
      bytes,
    );
  }

  /** After `convert`: the largest coefficient of a degree. The next two are the largest change and the largest value. */
  largest(degree: number): number {
    return this.#arena.partition.max(Math.max(this.#largest[2 * degree], this.#largest[2 * degree + 1]));
  }
}
