import { stridesOf } from "../numerics/indexing.js";
import type { Arena } from "./arena.js";
import { Lanes } from "./lanes.js";
import type { Partition } from "./partition.js";

/** A square matrix in the arena. Row-major, or column-major if `transposed`. */
export interface AxisMatrix {
  readonly entries: Float64Array;
  readonly transposed: boolean;
}

/** A multiply-add costs about this share of one point of a sweep. */
const WORK_PER_TERM = 0.08;

/** Multiplies arrays by a matrix along each axis. */
export class Transformer {
  readonly #partition: Partition;
  readonly #lanes: Lanes;
  readonly #spare: Float64Array;

  /** For arrays of up to `size` values, and matrices of up to `order` rows. */
  constructor(arena: Arena, size: number, order: number) {
    this.#partition = arena.partition;
    this.#lanes = new Lanes(arena, arena.kernels.multiplyScratch(order));
    this.#spare = arena.allocate(order > 0 ? size : 0);
  }

  /** In place. An axis with no matrix is left as it is. */
  apply(values: Float64Array, shape: readonly number[], matrices: readonly (AxisMatrix | undefined)[]): void {
    let [from, to] = [values, this.#spare.subarray(0, values.length)];
    for (const [axis, inner] of stridesOf(shape).entries()) {
      const matrix = matrices[axis];
      if (!matrix) continue;
      const n = shape[axis];
      const outer = values.length / (n * inner);
      const [row, column] = matrix.transposed ? [8, 8 * n] : [8 * n, 8];
      const [m, input, out] = [matrix.entries.byteOffset, from.byteOffset, to.byteOffset];
      const split = { parts: Math.ceil(values.length / n / 32), work: WORK_PER_TERM * n * values.length };
      const multiply = () => {
        if (inner === 1) this.#lanes.run("multiply", split, input, 8 * n, 8, m, column, row, out, outer, n, n, 1);
        else this.#lanes.run("multiply", split, m, row, column, input, 8 * inner, 8, out, n, inner, n, outer);
      };
      if (axis === shape.length - 1) this.#partition.transposed(multiply);
      else multiply();
      [from, to] = [to, from];
    }
    if (from !== values) values.set(from);
  }
}
