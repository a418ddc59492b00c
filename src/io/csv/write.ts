import { pointAt } from "../../problem/datum.js";
import type { History } from "../../run/probes.js";
import type { Snapshot } from "../../run/types.js";

/** Numbers are written in full, so they read back to the bit. Titles start with a field's name, so no spreadsheet runs them. */

const ROWS_PER_CHUNK = 4096;

function* inChunks(
  header: readonly string[],
  rows: number,
  row: (index: number) => readonly number[],
): Generator<string> {
  yield `${header.join(",")}\n`;
  for (let first = 0; first < rows; first += ROWS_PER_CHUNK) {
    yield Array.from(
      { length: Math.min(ROWS_PER_CHUNK, rows - first) },
      (_, i) => `${row(first + i).join(",")}\n`,
    ).join("");
  }
}

/** The points of a void are left out. */
export function fieldCsv(snapshot: Snapshot): Iterable<string> {
  const { axes, axisNames, fields, values } = snapshot;
  const columns = fields.map((name) => snapshot.field(name).values);
  const solid = values.includes(Number.NaN)
    ? Uint32Array.from(values.keys()).filter((i) => !Number.isNaN(values[i]))
    : undefined;
  return inChunks([...axisNames, ...fields], (solid ?? values).length, (row) => {
    const point = solid ? solid[row] : row;
    return [...pointAt(axes, point), ...columns.map((column) => column[point])];
  });
}

const cell = (text: string) => (/[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

export function probesCsv(probes: readonly History[]): Iterable<string> {
  const { times } = probes[0];
  const titles = probes.map((history) =>
    "at" in history ? `${history.field}@${history.at.join(":")}` : cell(`${history.field} heat in ${history.through}`),
  );
  return inChunks(["t", ...titles], times.length, (i) => [times[i], ...probes.map(({ values }) => values[i])]);
}
