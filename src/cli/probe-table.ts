import type { Snapshot } from "../run/types.js";
import { timeScaleFor } from "../time-text.js";
import { brief } from "../wording.js";
import type { Notes } from "./notes.js";
import { formatterFor, placeText, withoutNoise } from "./numbers.js";
import { table } from "./table.js";
import type { Venue } from "./venue.js";

/** On a terminal. A longer table keeps its first and its last rows. */
const MOST = { rows: 24, kept: 8, probes: 8 };

export const exactTime = (time: number) => (time < Infinity ? brief(time, 15) : "steady");

export function probeTable(last: Snapshot, { probes, sizes }: Notes, { rangeOf, isTerminal }: Venue): string {
  const shown = isTerminal ? probes.slice(0, MOST.probes) : probes;
  const { times } = probes[0];
  const scale = timeScaleFor(last.time < Infinity ? last.time : 0, last.units.time);
  const columns = shown.map(({ at, field, values }) => {
    const format = formatterFor(rangeOf(last.field(field)));
    const size = sizes.find((own) => own.field === field)?.values ?? [];
    // A checkpoint of an earlier release has no sizes, so they are counted from the end.
    const cellAt = (row: number) => format(withoutNoise(values[row], size.at(row - times.length) ?? 0));
    return { title: `${field}${placeText(at)}`, cellAt };
  });
  if (scale.length > 1) columns.unshift({ title: scale.unit, cellAt: (row) => brief(times[row] / scale.length, 5) });
  const timeAt = (row: number) =>
    last.stopped && row === times.length - 1 ? brief(times[row], 7) : exactTime(times[row]);
  columns.unshift({ title: "t", cellAt: timeAt });

  const rowAt = (row: number) => columns.map(({ cellAt }) => cellAt(row));
  const all = [...times.keys()];
  const isCut = isTerminal && times.length > MOST.rows;
  const rows = isCut
    ? [...all.slice(0, MOST.kept).map(rowAt), columns.map(() => "⋮"), ...all.slice(-MOST.kept).map(rowAt)]
    : all.map(rowAt);
  const omitted = [
    isCut ? `${times.length - 2 * MOST.kept} rows` : [],
    shown.length < probes.length ? `${probes.length - shown.length} columns` : [],
  ].flat();
  const note =
    omitted.length > 0 ? `\n${omitted.join(" and ")} are left out. For all of them, add --out-probes probes.csv.` : "";
  return table([columns.map(({ title }) => title), ...rows]) + note;
}
