import { CLOSURE_POINTS } from "../../engine/constants.js";
import type { Axis } from "../../mesh/axis.js";
import { wrap } from "../../numerics/indexing.js";
import { range } from "../../numerics/vectors.js";
import type { State } from "../state.js";

/** An upwind row four points from a join reads the ten points beyond it. */
const REACH = 14;

/**
 * The entries of a term along one line of stretches, read off from what it does to combs of ones. So the matrix is the
 * kernel's own, and is not written twice. `apply` adds the term of `input` to each of `outs`. It gives each entry that is not zero.
 */
export function probeEntries(
  apply: () => void,
  input: Float64Array,
  outs: State,
  add: (row: number, column: number, weight: number, out: number) => void,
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
    for (const out of outs) out.fill(0);
    apply();
    for (const column of columns) {
      for (let k = 0; k < Math.min(size, 2 * REACH + 1); k++) {
        const row = wrap(column - REACH + k, size);
        for (let i = 0; i < outs.length; i++) if (outs[i][row] !== 0) add(row, column, outs[i][row], i);
      }
    }
  }
}

/** Visits each place that could hold an entry of a term that reads `reach` points on either side, and ten beyond a join. */
export function forEachPlace(
  { stretches, points }: Axis,
  periodic: boolean,
  reach: number,
  visit: (row: number, column: number) => void,
): void {
  for (const { first, points: count } of stretches) {
    for (let row = first; row < first + count; row++) {
      const own = Math.min(row - first, first + count - 1 - row) < reach ? reach + CLOSURE_POINTS : reach;
      for (let column = row - own; column <= row + own; column++)
        if (periodic || (column >= 0 && column < points)) visit(row, wrap(column, points));
    }
  }
}
