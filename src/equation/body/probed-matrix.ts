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
  const starts = range(teeth + 1).map((tooth) => Math.floor((tooth * size) / teeth));
  const span = Math.min(size, 2 * REACH + 1);
  input.fill(0);
  for (let shift = 0; shift < Math.ceil(size / teeth); shift++) {
    for (let tooth = 0; tooth < teeth; tooth++)
      if (starts[tooth] + shift < starts[tooth + 1]) input[starts[tooth] + shift] = 1;
    for (const out of outs) out.fill(0);
    apply();
    for (let tooth = 0; tooth < teeth; tooth++) {
      const column = starts[tooth] + shift;
      if (column >= starts[tooth + 1]) continue;
      input[column] = 0;
      for (let i = 0; i < outs.length; i++) {
        const out = outs[i];
        for (let k = 0, row = wrap(column - REACH, size); k < span; k++, row = row + 1 < size ? row + 1 : 0)
          if (out[row] !== 0) add(row, column, out[row], i);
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
