import { toCsv, toNpy } from "blockheat/io";
import { plotSnapshot } from "blockheat/plot";
import type { View } from "./viewer.js";

/** More would hold up the page, and no spreadsheet opens them. */
const MOST_CSV_ROWS = 2 ** 20 - 1;

const FORMATS = {
  png({ field, slice, range }: View) {
    const plane = slice && { ["xyz"[slice.normal]]: slice.at };
    return plotSnapshot(field, { field: field.name, slice: plane, range }).png();
  },
  csv({ snapshot }: View) {
    if (snapshot.values.length <= MOST_CSV_ROWS) return toCsv(snapshot);
    throw new Error(`The playground writes at most ${MOST_CSV_ROWS.toLocaleString("en")} rows of CSV. Download NPY.`);
  },
  npy: ({ snapshot }: View) => toNpy(snapshot),
};

export type Format = keyof typeof FORMATS;

/** Saves the frame on show. */
export function download(view: View, format: Format): void {
  const { time } = view.snapshot;
  const href = URL.createObjectURL(new Blob([FORMATS[format](view) as BlobPart]));
  const name = `blockheat-${time < Infinity ? `t${time}` : "steady"}.${format}`;
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
