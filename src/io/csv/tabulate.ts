import type { Table } from "../../problem/types.js";
import type { AxisKey } from "./columns.js";
import { refuseAt, refuseFile } from "./refuse.js";

function distinct(coordinates: Float64Array): Float64Array {
  const sorted = coordinates.slice().sort();
  let count = 0;
  for (const knot of sorted) if (count === 0 || knot !== sorted[count - 1]) sorted[count++] = knot;
  return sorted.slice(0, count);
}

function placeOf(knot: number, knots: Float64Array): number {
  let low = 0;
  for (let high = knots.length - 1; low < high; ) {
    const middle = (low + high) >> 1;
    if (knots[middle] < knot) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Arranges rows over several axes as a table. Every combination must come exactly once. */
export function tabulate(
  keys: readonly AxisKey[],
  coordinates: readonly Float64Array[],
  values: Float64Array,
  lines: Uint32Array,
): Table {
  const knots = coordinates.map(distinct);
  const size = knots.reduce((product, { length }) => product * length, 1);
  if (size > values.length) {
    const grid = keys.map((key, i) => `${knots[i].length} of ${key}`).join(" by ");
    refuseFile(`its ${values.length} rows do not fill a grid of ${grid}. Give a row for every combination.`);
  }
  const table = new Float64Array(size).fill(Number.NaN);
  for (let row = 0; row < values.length; row++) {
    let index = 0;
    for (let i = keys.length - 1; i >= 0; i--) index = index * knots[i].length + placeOf(coordinates[i][row], knots[i]);
    if (!Number.isNaN(table[index]))
      refuseAt(lines[row], "its coordinates repeat those of an earlier row. Keep one of them.");
    table[index] = values[row];
  }
  // An axis with one entry says nothing, as the t of a saved snapshot.
  const kept = keys.flatMap((key, i) => (knots[i].length > 1 || size === 1 ? [[key, knots[i]] as const] : []));
  return { ...Object.fromEntries(kept), values: table };
}
