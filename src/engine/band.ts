import type { Banded } from "../numerics/banded.js";
import type { Complex } from "../numerics/complex.js";
import type { Arena } from "./arena.js";

/** Complex solves with z - A. Complex lines hold real and imaginary parts in turn; all arrays are in the arena. */
export class Band {
  /** Each row's exact sum. It must follow any change to the entries. */
  readonly sums: Float64Array;
  /** The entries of A. They may be changed, but only at the places that it was built with. */
  readonly values: Float64Array;
  readonly #arena: Arena;
  readonly #rows: Uint32Array;

  /** One for each set of factors. */
  readonly #records: number[] = [];

  constructor(arena: Arena, { size, entries, rowSum }: Banded) {
    const rows = arena.allocateIndices(4 * size);
    const [first, reach] = [0, 1].map(() => new Uint32Array(size).map((_, i) => i));
    entries((row, column) => {
      if (column < first[row]) first[row] = column;
      if (column > reach[row]) reach[row] = column;
    });
    for (let i = 1; i < size; i++) reach[i] = Math.max(reach[i], reach[i - 1]);
    for (let i = size - 2; i >= 0; i--) first[i] = Math.min(first[i], first[i + 1]);
    let stored = 0;
    for (let i = 0, lowest = 0; i < size; i++) {
      while (lowest + 1 < size && first[lowest + 1] <= i) lowest++;
      // Any row down to `lowest` may be swapped up to here, so there must be room for the longest.
      rows[4 * i] = stored - first[i];
      rows[4 * i + 1] = first[i];
      rows[4 * i + 2] = reach[lowest];
      rows[4 * i + 3] = lowest;
      stored += reach[lowest] - first[i] + 1;
    }
    const values = arena.allocate(stored);
    entries((row, column, weight) => {
      values[rows[4 * row] + column] += weight;
    });
    const sums = arena.allocate(size);
    if (rowSum) for (let i = 0; i < size; i++) sums[i] = rowSum(i);
    this.values = values;
    this.#arena = arena;
    this.#rows = rows;
    this.sums = sums;
  }

  #record(set: number): number {
    if (this.#records[set]) return this.#records[set];
    const [arena, size] = [this.#arena, this.sums.length];
    const [factors, pivots] = [arena.allocate(2 * this.values.length), arena.allocateIndices(size)];
    this.#records[set] = arena.records();
    arena.kernels.describeBand(
      this.#records[set],
      size,
      this.#rows.byteOffset,
      this.values.byteOffset,
      this.sums.byteOffset,
      factors.byteOffset,
      pivots.byteOffset,
    );
    return this.#records[set];
  }

  /** Where an entry is in `values`. */
  indexOf(row: number, column: number): number {
    return this.#rows[4 * row] + column;
  }

  /** Factors z - A. Each numbered set of factors holds until it is made again. */
  factor(z: Complex, set: number): void {
    this.#arena.kernels.factorBand(this.#record(set), z.re, z.im);
  }

  /** Factors at a real shift, and returns the derivative of log det there, by a complex step. */
  factorAt(shift: number): number {
    const step = 1e-40;
    return this.#arena.kernels.factorBand(this.#record(0), shift, step) / step;
  }

  solve(line: Float64Array, set = 0): void {
    this.#arena.kernels.solveBand(this.#record(set), line.byteOffset);
  }

  apply(line: Float64Array, out: Float64Array): void {
    this.#arena.kernels.applyBand(this.#record(0), line.byteOffset, out.byteOffset);
  }

  /** See assembly/resolvent.ts. `coefficients` has a complex number for each input. */
  addResolvent(
    z: Complex,
    inputs: Float64Array,
    coefficients: Float64Array,
    weights: Float64Array | undefined,
    work: Float64Array,
    out: Float64Array,
  ): boolean {
    const { addResolvent } = this.#arena.kernels;
    const count = coefficients.length / 2;
    return (
      addResolvent(
        this.#record(0),
        z.re,
        z.im,
        inputs.byteOffset,
        coefficients.byteOffset,
        count,
        weights?.byteOffset ?? 0,
        work.byteOffset,
        out.byteOffset,
      ) !== 0
    );
  }
}
