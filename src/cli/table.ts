/** A name from a problem file must not steer the terminal. */
export const plainText = (text: string) => text.replace(/\p{Cc}/gu, " ");

/** Lines up rows of text in columns, to the right but for the first `labels` of them. */
export function table(rows: readonly (readonly string[])[], labels = 0): string {
  const widths = rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  const padded = (cell: string, column: number) => cell[column < labels ? "padEnd" : "padStart"](widths[column]);
  return rows.map((row) => row.map(padded).join("  ")).join("\n");
}

/** Lines up labels and their values, to the left. */
export function labelled(rows: readonly (readonly [label: string, value: string])[]): string {
  const width = Math.max(...rows.map(([label]) => label.length));
  return rows.map(([label, value]) => `${label.padEnd(width)}  ${value}`.trimEnd()).join("\n");
}
