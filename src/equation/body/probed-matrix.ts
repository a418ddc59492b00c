import { wrap } from "../../numerics/indexing.js";
import { range } from "../../numerics/vectors.js";

/** An upwind row four points from a join reads the ten points beyond it. */
const REACH = 14;

/**
 * The entries of a term along one line of stretches, read off from what it does to combs of ones. So the matrix is the
 * kernel's own, and is not written twice. `input` and `out` are scratch. It gives each entry that is not zero.
 */
export function probeEntries(
  apply: (input: Float64Array, out: Float64Array) => void,
  [input, out]: readonly Float64Array[],
  add: (row: number, column: number, weight: number) => void,
): void {
  const size = input.length;
  const teeth = Math.max(1, Math.floor(size / (2 * REACH + 1)));
  const startOf = (tooth: number) => Math.floor((tooth * size) / teeth);
  for (let shift = 0; shift < Math.ceil(size / teeth); shift++) {
    const columns = range(teeth).flatMap((tooth) =>
      startOf(tooth) + shift < startOf(tooth + 1) ? startOf(tooth) + shift : [],
    );
    input.fill(0);
    for (const column of columns) input[column] = 1;
    apply(input, out.fill(0));
    for (const column of columns) {
      for (let k = 0; k < Math.min(size, 2 * REACH + 1); k++) {
        const row = wrap(column - REACH + k, size);
        if (out[row] !== 0) add(row, column, out[row]);
      }
    }
  }
}
