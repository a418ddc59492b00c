import { ProblemError } from "../../errors.js";
import { extent } from "../../numerics/vectors.js";
import { describeGaps, listLines } from "../../problem/table-notes.js";
import type { Table, TableNotes } from "../../problem/types.js";
import { brief, quote } from "../../wording.js";
import type { Text } from "../text.js";
import { DAY } from "./calendar.js";
import { type AxisColumn, findRoles, type Purpose } from "./columns.js";
import { readSheet } from "./formats.js";
import { Missing } from "./missing.js";
import type { CsvOptions } from "./options.js";
import { refuseAt } from "./refuse.js";
import type { StampForm } from "./row-stamps.js";
import { readRows, textOnLine } from "./rows.js";
import { toSeries } from "./series.js";
import { tabulate } from "./tabulate.js";
import { resolveTimes, type TimeFindings } from "./times.js";
import { checkValueUnit, demandOneUnit, demandSiUnit, demandTemperatureUnit, unitInRemarks } from "./units.js";

/** From text to a table. What is ambiguous is refused, and what is assumed or left out is in the table's notes. */

export interface ParsedCsv {
  /** The bare values, if the file has only one column. */
  readonly table: Table;
  /** What was read, in a line. */
  summarize(): string;
}

function transform(numbers: Float64Array, scale = 1, offset = 0): void {
  if (scale !== 1 || offset !== 0) for (let i = 0; i < numbers.length; i++) numbers[i] = numbers[i] * scale + offset;
}

function describeDuration(seconds: number): string {
  const [size, unit] = seconds > 3 * DAY ? [DAY, "days"] : seconds > 7200 ? [3600, "hours"] : [1, "s"];
  return `${brief(seconds / size, 4)} ${unit}`;
}

const describeRange = (numbers: ArrayLike<number>) =>
  extent(numbers as Float64Array)
    .map((end) => brief(end, 9))
    .join(" to ");

function orderAdvice({ key }: AxisColumn, form: StampForm | undefined): string {
  if (!form) return `Sort the rows, and keep each once. For a step, give two rows a little apart in ${key}`;
  if (!form.hasDate) return "A clock that starts again needs dates beside it, or the hours counted on";
  return "Sort the rows, and keep each once. A change of clocks needs time zones, and a clock of 12 hours needs AM and PM";
}

/** `name` is the file's, for the notes. */
export function parseCsv(text: Text, options: CsvOptions, purpose: Purpose, name?: string): ParsedCsv {
  const sheet = readSheet(text);
  const roles = findRoles(sheet, options, purpose);
  const { axes, value } = roles;
  const warnings: (string | undefined)[] = [...sheet.warnings, ...roles.warnings];
  demandOneUnit(axes.map(({ key, column }) => (key === "t" ? undefined : column.unit)));
  for (const { key, column } of axes) {
    if (key === "u") demandTemperatureUnit(column.title, column.unit, purpose.temperatureUnit);
    else if (key !== "t" && options.lengthScale === undefined)
      demandSiUnit(column.title, column.unit ?? unitInRemarks(sheet.remarks, "length"), "length");
  }
  if ((options.valueScale ?? options.valueOffset) === undefined)
    warnings.push(checkValueUnit(value.name, value.unit, purpose.isTemperature ? purpose.temperatureUnit : undefined));

  const missing = new Missing(value, options.missing);
  const rows = readRows(text, sheet, roles, missing, options.decimal ?? sheet.format?.decimal);
  const { lines, values, coordinates } = rows;
  const firstAxisOn = (line: number) => textOnLine(text, sheet, axes[0], line);
  const time: TimeFindings =
    axes[0]?.key === "t"
      ? resolveTimes({ sheet, axis: axes[0], rows, options, textAt: (row) => firstAxisOn(lines[row]) })
      : {};
  const earliestLine = lines[coordinates[0]?.[0] > 0 ? lines.length - 1 : 0];
  warnings.push(...rows.warnings, time.warning, missing.blankCodes(values, lines));
  transform(values, options.valueScale, options.valueOffset);
  for (const [i, { key }] of axes.entries())
    if (key !== "t" && key !== "u") transform(coordinates[i], options.lengthScale);

  const prefix = name ? `${name}, ` : "";
  const lack = `${quote(value.name)} has no reading (${[...missing.seen].join(", ")})`;
  const notes: TableNotes = {};
  let table: Table;
  if (axes.length === 1) {
    const series = toSeries(coordinates[0], values, lines, firstAxisOn, orderAdvice(axes[0], rows.stampForm));
    const [{ key }, { knots, lostEnds }] = [axes[0], series];
    const lost = lostEnds.length > 0 ? `${listLines(lostEnds)}: ${lack}.` : "";
    if (knots.length < 2 && lost) throw new ProblemError("", `${lost} A table needs two readings or more.`);
    table = { [key]: knots, values: series.values };
    warnings.push(...series.warnings);
    const gaps = { file: prefix, lack, list: series.gaps, longest: options.longestGap ?? series.shortGap };
    if (key !== "t") warnings.push(...describeGaps({ ...gaps, file: "" }, key, -Infinity, Infinity, ""));
    else if (series.gaps.length > 0) notes.gaps = gaps;
    if (lost || time.advice) notes.beyond = lost ? `In ${prefix}${lost}` : time.advice;
  } else {
    const absent = values.findIndex(Number.isNaN);
    if (absent >= 0) refuseAt(lines[absent], `${lack}, and only a table over one axis can be bridged. Fill it in.`);
    table =
      axes.length === 0
        ? { values }
        : tabulate(
            axes.map(({ key }) => key),
            coordinates,
            values,
            lines,
          );
  }
  const said = warnings.flatMap((warning) => (warning ? prefix + warning : []));
  if (said.length > 0) notes.warnings = said;
  if (options.interpolation && axes.length > 0) table.interpolation = options.interpolation;
  if (Object.keys(notes).length > 0) table.notes = notes;

  const summarize = () => {
    const spans = axes.flatMap(({ key }) => (table[key] ? `${key} = ${describeRange(table[key])}` : []));
    if (rows.stampForm && table.t) {
      const duration = describeDuration((table.t[table.t.length - 1] - table.t[0]) / (options.timeScale ?? 1));
      spans[0] += ` (${time.isTypicalYear ? "a typical year, " : ""}${duration} from ${firstAxisOn(earliestLine)})`;
    }
    const unread = lines.length - table.values.length;
    return [
      `column ${quote(value.title)}${sheet.format ? ` of ${sheet.format.name}` : ""}`,
      `${lines.length} rows${unread > 0 ? ` (${unread} not used)` : ""}`,
      ...spans,
      `values ${describeRange(table.values)}`,
    ].join(", ");
  };
  return { table, summarize };
}
