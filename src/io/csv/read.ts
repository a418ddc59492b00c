import * as z from "zod/mini";
import { ProblemError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { expecting, object, oneOf, readShape } from "../../problem/shape.js";
import type { Table } from "../../problem/types.js";
import { describe, quote } from "../../wording.js";
import { decodeText } from "../text.js";
import { type Cell, refuseAt } from "./cell.js";
import type { Purpose } from "./columns.js";
import { type AxisKey, type Column, findRoles, TEMPERATURE_UNITS } from "./columns.js";
import { type DecimalMark, findDecimalMark, readNumber } from "./numbers.js";
import { readSheet } from "./sheet.js";
import { type DateOrder, looksLikeTimestamp, readTimestamps } from "./timestamps.js";

export interface CsvOptions {
  /** By name, in any case and without its unit, or by number from 0. Needed if there are several. */
  column?: string | number;
  interpolation?: Table["interpolation"];
  /** These two are needed only where the file is ambiguous. */
  decimal?: DecimalMark;
  dateOrder?: DateOrder;
  /** What the file's times and lengths are multiplied by. Needed if its header has units other than s and m. */
  timeScale?: number;
  lengthScale?: number;
}

const aScale = expecting("a number above zero");
const scale = z.optional(z.number(aScale).check(z.positive(aScale)));
export const csvOptionKeys = {
  column: z.optional(z.union([z.string(), z.int()], expecting("a column's name or number"))),
  interpolation: z.optional(oneOf(["linear", "cubic"])),
  decimal: z.optional(oneOf([".", ","])),
  dateOrder: z.optional(oneOf(["day-first", "month-first"])),
  timeScale: scale,
  lengthScale: scale,
};

/** Units that are not the SI ones, with their size. The problem may be in either, so the user must say. */
const OTHER_UNITS = {
  timeScale: {
    ms: 1e-3,
    min: 60,
    minutes: 60,
    h: 3600,
    hr: 3600,
    hrs: 3600,
    hour: 3600,
    hours: 3600,
    d: 86_400,
    day: 86_400,
    days: 86_400,
  },
  lengthScale: { µm: 1e-6, μm: 1e-6, um: 1e-6, mm: 1e-3, cm: 1e-2, km: 1e3, in: 0.0254, ft: 0.3048 },
};

function scaleOf(key: AxisKey, { title, unit }: Column, options: CsvOptions): number {
  const option = key === "t" ? "timeScale" : "lengthScale";
  const size = new Map(Object.entries(OTHER_UNITS[option])).get(unit.toLowerCase());
  if (size === undefined || options[option] !== undefined) return options[option] ?? 1;
  throw new ProblemError(
    "",
    `${quote(title)} is in ${unit}. Add ${option} = ${size} beside file to convert it to SI, or ${option} = 1 if the problem is in ${unit} too.`,
  );
}

function demandTemperatureUnit({ title, unit }: Column, stated: unknown): void {
  const own = TEMPERATURE_UNITS.exec(unit)?.[1].toUpperCase();
  if (own === undefined || own === stated) return;
  const advice =
    stated === undefined && own !== "F"
      ? `State temperatureUnit = "${own}", if the problem is in it too`
      : "Convert the column to the problem's unit, and change its title";
  throw new ProblemError(
    "",
    `${quote(title)} is in ${unit}, but the problem's temperatureUnit is ${stated === undefined ? "not stated" : describe(stated)}. ${advice}.`,
  );
}

/** A lone axis must run one way, as a step back is a clock reset or a stray row. */
function demandOrder(coordinates: readonly number[], cells: readonly Cell[], mayFall: boolean): void {
  const direction =
    mayFall && coordinates[coordinates.length - 1] < coordinates[0] && coordinates[1] < coordinates[0] ? -1 : 1;
  const fault = coordinates.findIndex((value, i) => i > 0 && direction * (value - coordinates[i - 1]) <= 0);
  if (fault < 0) return;
  const cause = coordinates[fault] === coordinates[fault - 1] ? "repeats" : "is out of order after";
  refuseAt(
    cells[fault],
    `${quote(cells[fault].text)} ${cause} line ${cells[fault - 1].line}. Sort the rows, and keep each once; a change of clocks needs time zones.`,
  );
}

/** Arranges rows of (coordinates, value) as a table. Every combination must come exactly once. */
function tabulate(
  axes: readonly (readonly [AxisKey, number[]])[],
  values: readonly number[],
  cells: readonly Cell[],
): Table {
  const knots = axes.map(([, coordinates]) => Float64Array.from(new Set(coordinates)).sort());
  const size = knots.reduce((product, { length }) => product * length, 1);
  if (size > values.length) {
    const grid = axes.map(([key], i) => `${knots[i].length} of ${key}`).join(" by ");
    throw new ProblemError(
      "",
      `its ${values.length} rows do not fill a grid of ${grid}. Give a row for every combination.`,
    );
  }
  const places = knots.map((list) => new Map(Array.from(list, (knot, i) => [knot, i])));
  const table = new Float64Array(size).fill(Number.NaN);
  for (const [row, value] of values.entries()) {
    const index = axes.reduceRight(
      (sum, [, coordinates], i) => sum * knots[i].length + (places[i].get(coordinates[row]) as number),
      0,
    );
    if (!Number.isNaN(table[index]))
      refuseAt(cells[row], "its coordinates repeat those of an earlier row. Keep one of them.");
    table[index] = value;
  }
  // An axis with one entry says nothing, as the t of a saved snapshot.
  const kept = axes.flatMap(([key], i) => (knots[i].length > 1 || size === 1 ? [[key, knots[i]] as const] : []));
  return { ...Object.fromEntries(kept), values: table };
}

/** A table, or the bare values if the file has only one column. */
export function parseCsv(text: string, options: CsvOptions, purpose: Purpose): Table {
  const sheet = readSheet(text);
  if (sheet.rows.length > LIMITS.tableValues)
    throw new ProblemError("", `it has more than ${LIMITS.tableValues} rows. Thin it.`);
  const { axes, value } = findRoles(sheet, options.column, purpose);
  const cellsOf = ({ places }: Column) =>
    sheet.rows.map(({ line, cells }): Cell => ({ line, text: places.map((place) => cells[place] ?? "").join(" ") }));
  const [valueCells, axisCells] = [cellsOf(value), axes.map(([, column]) => cellsOf(column))];
  const mark = options.decimal ?? findDecimalMark([valueCells, ...axisCells].flat(), sheet.delimiter);
  const coordinates = axes.map(([key, column], i) => {
    const cells = axisCells[i];
    const stamped = key === "t" && looksLikeTimestamp(cells[0].text);
    const numbers = stamped
      ? readTimestamps(cells, options.dateOrder)
      : cells.map((cell) => readNumber(cell, mark, column.title));
    if (axes.length === 1) demandOrder(numbers, cells, !stamped);
    const factor = stamped ? (options.timeScale ?? 1) : key === "u" ? 1 : scaleOf(key, column, options);
    if (key === "u") demandTemperatureUnit(column, purpose.temperature?.unit);
    return [key, numbers.map((number) => number * factor + 0)] as const;
  });
  const values = valueCells.map((cell) => readNumber(cell, mark, value.title));
  if (axes.length === 0) return { values: Float64Array.from(values) };
  return {
    ...tabulate(coordinates, values, valueCells),
    ...(options.interpolation && { interpolation: options.interpolation }),
  };
}

/** Reads CSV as loggers and spreadsheets save it, into a table for a problem. With no header, the first column is t. */
export function readCsv(contents: string | Uint8Array, options: CsvOptions = {}): Table {
  const text = typeof contents === "string" ? contents.replace(/^\ufeff/, "") : decodeText(contents);
  return parseCsv(text, readShape(object(csvOptionKeys), options), { unnamedAxis: "t" });
}
