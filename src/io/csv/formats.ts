import type { Text } from "../text.js";
import { eitherNumber } from "./numbers.js";
import { type Dialect, splitLine } from "./records.js";
import { refuseAt } from "./refuse.js";
import {
  type Follower,
  type Format,
  findDelimiter,
  type Row,
  readPlainSheet,
  type Sheet,
  sampleRows,
} from "./sheet.js";
import { type Column, describeColumn } from "./titles.js";

/** The layouts of instruments and weather services, where their rows alone do not say enough. */

/** Radiation is in Wh/m² over an hour, which is its mean in W/m². */
const MEAN_FLUX = "W/m2";

/** The fields of an EPW row, as EnergyPlus's data dictionary names them, with the unit and the code for no reading. */
const EPW_FIELDS: readonly (readonly [name: string, unit?: string, missingFrom?: number])[] = [
  ["Year"],
  ["Month"],
  ["Day"],
  ["Hour"],
  ["Minute"],
  ["Data Source and Uncertainty Flags"],
  ["Dry Bulb Temperature", "C", 99.9],
  ["Dew Point Temperature", "C", 99.9],
  ["Relative Humidity", "%", 999],
  ["Atmospheric Station Pressure", "Pa", 999_999],
  ["Extraterrestrial Horizontal Radiation", MEAN_FLUX, 9999],
  ["Extraterrestrial Direct Normal Radiation", MEAN_FLUX, 9999],
  ["Horizontal Infrared Radiation Intensity", MEAN_FLUX, 9999],
  ["Global Horizontal Radiation", MEAN_FLUX, 9999],
  ["Direct Normal Radiation", MEAN_FLUX, 9999],
  ["Diffuse Horizontal Radiation", MEAN_FLUX, 9999],
  ["Global Horizontal Illuminance", "lux", 999_900],
  ["Direct Normal Illuminance", "lux", 999_900],
  ["Diffuse Horizontal Illuminance", "lux", 999_900],
  ["Zenith Luminance", "Cd/m2", 9999],
  ["Wind Direction", "degrees", 999],
  ["Wind Speed", "m/s", 999],
  ["Total Sky Cover", "tenths", 99],
  ["Opaque Sky Cover", "tenths", 99],
  ["Visibility", "km", 9999],
  ["Ceiling Height", "m", 99_999],
  ["Present Weather Observation"],
  ["Present Weather Codes"],
  ["Precipitable Water", "mm", 999],
  ["Aerosol Optical Depth", "thousandths", 0.999],
  ["Snow Depth", "cm", 999],
  ["Days Since Last Snowfall", "", 99],
  ["Albedo", "", 999],
  ["Liquid Precipitation Depth", "mm", 999],
  ["Liquid Precipitation Quantity", "hr", 99],
];

/** A sheet whose head is the first `length` rows. */
function sheetOf(
  rows: Row[],
  length: number,
  dialect: Dialect,
  columns: Column[],
  headerLine: number,
  format: Format,
): Sheet {
  const body = rows.slice(length).filter(({ isComment }) => !isComment);
  if (body.length === 0) refuseAt(headerLine, `this ${format.name} file has no rows under its header.`);
  const head = rows.slice(0, length);
  return { dialect, columns, headerLine, head, remarks: [], rows: body, firstLine: body[0].line, warnings: [], format };
}

const titled = ({ cells, line }: Row, units?: Row) =>
  cells.map((title, place) =>
    describeColumn(title, place, line, units && { text: units.cells[place] ?? "", line: units.line }),
  );

/** Finds a format's own delimiter in the line that marks it, as a spreadsheet may have changed it. */
function marked(text: Text, lines: readonly Row[], mark: RegExp): [Row[], Dialect] | undefined {
  const line = lines.find(({ raw }) => mark.test(raw));
  if (!line) return undefined;
  const dialect = { delimiter: /[,;\t|]/.exec(line.raw)?.[0] ?? findDelimiter(lines) };
  return [sampleRows(text, dialect), dialect];
}

function readEpw(text: Text, lines: readonly Row[]): Sheet | undefined {
  const mark = /^\W*DATA PERIODS\W/i;
  const [rows, dialect] = (/^\W*LOCATION\W/i.test(lines[0].raw) && marked(text, lines, mark)) || [];
  if (!rows || !dialect) return undefined;
  const at = rows.findIndex(({ raw }) => mark.test(raw));
  const { line } = rows[at];
  const columns = EPW_FIELDS.map(([name, unit, missingFrom], place) => ({
    place,
    name,
    title: name,
    unit: unit ? { text: unit, line } : undefined,
    missingFrom,
  }));
  return sheetOf(rows, at + 1, dialect, columns, line, { name: "EPW", isTypicalYear: true });
}

/** Four lines: the station, the names, their units, and how each was processed. */
function readToa5(text: Text, lines: readonly Row[]): Sheet | undefined {
  const [rows, dialect] = marked(text, lines.slice(0, 1), /^\W*TOA5\W/) ?? [];
  if (!rows || !dialect || rows.length < 2) return undefined;
  // A line of empty units is blank, and so is not among the rows.
  const under = (count: number) => rows.find(({ line }) => line === rows[1].line + count);
  const length =
    rows.findLastIndex(({ line, cells }, i) => i < 4 && line <= rows[1].line + 2 && !/^\d/.test(cells[0])) + 1;
  const follow = (): Follower => ({ owns: (records) => records.cell(0) === "TOA5" });
  return sheetOf(rows, length, dialect, titled(rows[1], under(1)), rows[1].line, { name: "TOA5", follow });
}

/** The site and a table of the months' years come first, and a legend last. */
function readPvgis(text: Text, lines: readonly Row[]): Sheet | undefined {
  const at = lines.findIndex(
    ({ raw }, i) => /^\W*time\b/.test(raw) && /^\W*\d{8}:\d{4}\b/.test(lines[i + 1]?.raw ?? ""),
  );
  const [rows, dialect] = (at >= 0 && marked(text, lines.slice(at), /./)) || [];
  if (!rows || !dialect) return undefined;
  const header = rows.findIndex(({ line }) => line === lines[at].line);
  // G(h) is a name, and h no unit.
  const columns = titled(rows[header]).map((column) =>
    column.place === 0
      ? column
      : {
          ...column,
          name: column.title,
          unit: column.title === "T2m" ? { text: "°C", line: lines[at].line } : undefined,
        },
  );
  return sheetOf(rows, header + 1, dialect, columns, lines[at].line, {
    name: "PVGIS",
    isTypicalYear: lines.slice(0, at).some(({ raw }) => /^\W*month\W+year/.test(raw)),
    follow: () => ({ owns: ({ raw }) => /^\W*(?:[A-Za-z][\w()]*: |PVGIS)/.test(raw) }),
  });
}

/** Follows the segments of a LabVIEW file. Each has a header of tagged lines, from "Channels" to "X_Value". */
function followSegments(head: readonly Row[], value: Column, warn: (message: string) => void): Follower {
  const tags = new Map<string, string[]>(head.map(({ cells }) => [cells[0], cells]));
  const tagged = (tag: string) => eitherNumber(tags.get(tag)?.[value.place] ?? tags.get(tag)?.[1] ?? "") ?? Number.NaN;
  const titles = `${tags.get("X_Value")}`;
  let [isInHeader, count] = [false, 0];
  let [start, interval, samples] = ["X0", "Delta_X", "Samples"].map(tagged);
  return {
    owns(records) {
      const cells = records.cells;
      isInHeader ||= /^(?:Channels|LabVIEW Measurement|Notes|Test_\w+|UUT_.*|\*\*\*Start_Special\*\*\*)$/.test(
        cells[0],
      );
      if (!isInHeader) return false;
      tags.set(cells[0], cells);
      if (cells[0] === "***End_Special***") isInHeader = false;
      if (cells[0] !== "X_Value") return true;
      if (`${cells.slice(0, cells.findLastIndex(Boolean) + 1)}` !== titles)
        refuseAt(records.line, "this segment has other channels than the first. Save it as a file of its own.");
      [isInHeader, count] = [false, 0];
      [start, interval, samples] = ["X0", "Delta_X", "Samples"].map(tagged);
      return true;
    },
    nextTime(line) {
      if (count === samples)
        warn(
          `line ${line}: there are more rows than the ${samples} of the header, and they have no times. They are taken to be Delta_X = ${interval} apart. To be sure, save the file with a column of X values.`,
        );
      return (start || 0) + interval * count++;
    },
  };
}

function readLabview(text: Text, lines: readonly Row[]): Sheet | undefined {
  const [rows, dialect] = (/^\W*LabVIEW Measurement/.test(lines[0].raw) && marked(text, lines, /^\W*X_Value\W/)) || [];
  if (!rows || !dialect) return undefined;
  const at = rows.findIndex(({ cells }) => cells[0] === "X_Value");
  const head = rows.slice(0, at + 1);
  const tagged = (tag: string) => head.findLast(({ cells }) => cells[0] === tag);
  const [units, timeUnits, dimensions] = ["Y_Unit_Label", "X_Unit_Label", "X_Dimension"].map(tagged);
  const unitOf = (row: Row | undefined, place: number) => row && { text: row.cells[place] ?? "", line: row.line };
  // A channel's tags stand over its own column, or over the X column before it, with the tag itself in the first.
  const isMulti = rows[at].cells.lastIndexOf("X_Value") > 0;
  const columns = rows[at].cells.map((title, place) => {
    if (title !== "X_Value") return describeColumn(title, place, rows[at].line, unitOf(units, place));
    const dimension = unitOf(dimensions, place + 1);
    const unit = dimension?.text && !/^(?:time|zeit)/i.test(dimension.text) ? dimension : unitOf(timeUnits, place + 1);
    return describeColumn(title, place, rows[at].line, unit);
  });
  const mark = splitLine(tagged("Decimal_Separator")?.raw ?? "", dialect)[1];
  const usesOtherMark = mark === "." && dialect.delimiter === ";";
  return sheetOf(rows, at + 1, dialect, columns, rows[at].line, {
    name: "LabVIEW",
    decimal: (mark === "." || mark === ",") && !usesOtherMark ? mark : undefined,
    timeFor: ({ place }) => columns[isMulti ? place - 1 : 0],
    follow: (value, warn) => followSegments(head, value, warn),
  });
}

/** Of the air, the dew point and the soil, by the hour, by ten minutes and by the day. */
const DWD_TEMPERATURE = /^(?:TT(?:_\w+)?|TD(?:_\w+)?|TM5_10|V_TE\d+|T[MXNG]K)$/;

/** Formats whose layout is plain, and that are known by their titles. */
function formatByTitles({ columns }: Sheet): Format | undefined {
  const titles = columns.map(({ title }) => title);
  if (
    titles.includes("Date (MM/DD/YYYY)") &&
    titles.includes("Time (HH:MM)") &&
    titles.some((title) => /^(?:GHI|ETR) /.test(title))
  )
    return { name: "TMY3" };
  if (titles.includes("Date/Time") && titles.some((title) => /\]\s*\(\w+\)/.test(title)))
    return { name: "EnergyPlus", dateOrder: "month-first" };
  const measured = ["MESS_DATUM", "MESS_DATUM_ENDE"].map((title) => columns[titles.indexOf(title)]).find(Boolean);
  if (measured) return { name: "DWD", timeFor: () => measured };
  return undefined;
}

export function readSheet(text: Text): Sheet {
  const lines = sampleRows(text, { delimiter: "" });
  for (const read of lines.length > 0 ? [readEpw, readToa5, readPvgis, readLabview] : []) {
    const sheet = read(text, lines);
    if (sheet) return sheet;
  }
  const sheet = readPlainSheet(text, lines);
  const format = formatByTitles(sheet);
  if (format?.name !== "DWD") return { ...sheet, format };
  const celsius = { text: "°C", line: sheet.headerLine ?? 1 };
  return {
    ...sheet,
    format,
    columns: sheet.columns.map((own) => (DWD_TEMPERATURE.test(own.title) ? { ...own, unit: celsius } : own)),
  };
}
