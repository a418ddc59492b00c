import { offerChoices, quote } from "../../wording.js";
import { fixedColumnsIn, refuseFlaggedTenths, refuseUnusedTime, unitColumnIn } from "./companions.js";
import { refuseAt, refuseFile } from "./refuse.js";
import type { Sheet } from "./sheet.js";
import { cellsOf, findTime, kindOf, refuseRivalTime, type Stamped, stampedFrom } from "./time-columns.js";
import { type Column, squeeze } from "./titles.js";
import { temperatureScale } from "./units.js";

/** Works out which columns are time, space and the values. */

export type AxisKey = "t" | "x" | "y" | "z" | "r" | "u";

export interface AxisColumn {
  readonly key: AxisKey;
  readonly column: Column;
  readonly stamped?: Stamped;
}

export interface Roles {
  readonly axes: AxisColumn[];
  readonly value: Column;
  /** Those that must be the same in every row. */
  readonly fixed: Column[];
  readonly warnings: string[];
}

/** What a file is read for. */
export interface Purpose {
  /** What the first column means in a file with no header. */
  readonly unnamedAxis: AxisKey | undefined;
  /** Only in a round body is r an axis. */
  readonly isRound?: boolean;
  /** Whether the values may depend on the temperature. */
  readonly mayUseTemperature?: boolean;
  /** Whether the values are temperatures. */
  readonly isTemperature?: boolean;
  /** The problem's. */
  readonly temperatureUnit?: unknown;
}

export interface Choices {
  readonly column?: string | number;
  readonly time?: string | number;
  readonly decimal?: string;
}

const TEMPERATURE_NAME = /^(u|temp|temperature|theta|θ)$/;
const POSITION_NAME = /^(position|distance|depth|radius)$/;
/** Columns that hold no readings, so that they need not be told from the one that does. */
const BOOKKEEPING =
  /^(#|no|nr|index|record|comments?|notes?|eor|xvalue|coupler(attached|detached)|hostconnected|started|stopped|endoffile)$/;

export const placesOf = ({ column, stamped }: AxisColumn) =>
  (stamped ? [...stamped.texts, ...Object.values(stamped.parts)] : [column]).map(({ place }) => place);

function matching(columns: readonly Column[], wanted: string | number): Column[] {
  if (typeof wanted === "number") return columns.filter(({ place }) => place === wanted);
  const spellings = ({ title, name, unit }: Column) => [title, name, `${title} (${unit?.text})`];
  const matchers: ((column: Column) => boolean)[] = [
    ({ title }) => title === wanted,
    ({ name }) => name === wanted,
    (column) => spellings(column).map(squeeze).includes(squeeze(wanted)),
    // As in "ROOM:Zone Mean Air Temperature".
    ({ name }) => name.split(/:| - /).map(squeeze).includes(squeeze(wanted)),
  ];
  return matchers.map((matcher) => columns.filter(matcher)).find((found) => found.length > 0) ?? [];
}

function offer(sheet: Sheet, columns: readonly Column[], wanted: string | number | undefined): string {
  if (sheet.headerLine === undefined) return `Give its number, from 0 to ${sheet.columns.length - 1}.`;
  const shared = (name: string) => columns.filter((other) => other.name === name).length > 1;
  const names = columns.map(({ name, title, place }) => (shared(name) ? `${title} (number ${place})` : name));
  return offerChoices(
    `${wanted ?? ""}`,
    names.map((name) => name.slice(0, 100)),
  );
}

function demandOne(sheet: Sheet, columns: readonly Column[], wanted: string | number, option: string): Column {
  const found = matching(columns, wanted);
  if (found.length === 1) return found[0];
  const count = found.length > 0 ? "more than one" : "no";
  return refuseFile(
    `it has ${count} column ${quote(`${wanted}`)} for ${option}. ${offer(sheet, found.length > 0 ? found : columns, wanted)}`,
  );
}

function timeAxis(sheet: Sheet, column: Column, others: readonly Column[]): AxisColumn {
  const stamped = stampedFrom(sheet, column, others);
  return { key: "t", column: stamped?.texts[0] ?? column, stamped };
}

function findAxes(
  sheet: Sheet,
  { column: wanted, time: statedTime }: Choices,
  purpose: Purpose,
  warnings: string[],
): AxisColumn[] {
  const { columns: all, headerLine, format } = sheet;
  if (all.length < 2) return [];
  const chosen = wanted === undefined ? [] : matching(all, wanted);
  // The values are never an axis. A name such as "t" may match two columns, and is settled once the axes are known.
  const columns = all.filter((column) => chosen.length !== 1 || column !== chosen[0]);
  const time =
    statedTime === undefined
      ? (format?.timeFor?.(chosen[0] ?? all[1]) ?? findTime(sheet, columns))
      : chosen.length === 1 && matching(all, statedTime).length > 1 && format?.timeFor
        ? format.timeFor(chosen[0])
        : demandOne(sheet, columns, statedTime, "time");
  const places = (purpose.isRound ? (["r", "z"] as const) : (["x", "y", "z"] as const)).flatMap((key): AxisColumn[] => {
    const column = columns.find((one) => squeeze(one.name) === key && one !== time);
    return column ? [{ key, column }] : [];
  });
  const axes = [...(time ? [timeAxis(sheet, time, columns)] : []), ...places];
  const isTaken = () => new Set(axes.flatMap(placesOf)).size === all.length;
  // In "T,x" the capital is the temperature.
  if (statedTime === undefined && time?.name === "T" && !axes[0].stamped && places.length > 0 && isTaken())
    axes.shift();
  // The letter alone is either, so a unit decides.
  const isWarmth = ({ name, unit }: Column) =>
    TEMPERATURE_NAME.test(squeeze(name)) ||
    (squeeze(name) === "t" && (unit ? !!temperatureScale(unit.text) : name === "T"));
  const warmth = purpose.mayUseTemperature && statedTime === undefined && columns.find(isWarmth);
  if (warmth && axes.every(({ column }) => column === warmth)) return [{ key: "u", column: warmth }];
  // In "x,t" or "x,y" the last column can only be the values.
  if (axes.length > 1 && isTaken()) return axes.filter((axis) => !placesOf(axis).includes(all.length - 1));
  const { unnamedAxis: key } = purpose;
  if (axes.length > 0) return axes;
  // Words in a comment may be no titles at all.
  const mayBeRemark = sheet.head.some(({ line, isComment }) => isComment && line === headerLine);
  const position = columns.find(({ name }) => POSITION_NAME.test(squeeze(name)));
  if (position && (key === "x" || key === "r")) return [{ key, column: position }];
  if (mayBeRemark && key)
    warnings.push(
      `line ${headerLine}: no column is named ${key}, so the first is taken for it. Give it that name in a header.`,
    );
  if ((headerLine === undefined || mayBeRemark) && key)
    return [key === "t" ? timeAxis(sheet, columns[0], []) : { key, column: columns[0] }];
  const found =
    headerLine === undefined
      ? "there is no header"
      : `the columns are ${all
          .slice(0, 20)
          .map(({ title }) => quote(title))
          .join(", ")}`;
  return refuseAt(
    headerLine ?? sheet.firstLine,
    `no column is named t, time, ${purpose.mayUseTemperature ? "temperature, " : ""}${purpose.isRound ? "r" : "x, y"} or z; ${found}. Give that name to the one that the values depend on, or if it is the time, add time = "its name" beside file.`,
  );
}

function findValue(sheet: Sheet, axes: readonly AxisColumn[], wanted: Choices["column"]): Column {
  const taken = new Set(axes.flatMap(placesOf));
  const rest = sheet.columns.filter(({ place, title }) => (title !== "" || place === wanted) && !taken.has(place));
  if (wanted !== undefined) return demandOne(sheet, rest, wanted, "the values");
  const readings = rest.filter((column) => !BOOKKEEPING.test(squeeze(column.name)) && !kindOf(sheet, column));
  const candidates = readings.length > 0 ? readings : rest;
  if (candidates.length === 1) return candidates[0];
  return refuseFile(
    candidates.length === 0
      ? "it has no column of values. Add one beside the times or the places."
      : `it has ${candidates.length} columns of values. Say which with column. ${offer(sheet, candidates, undefined)}`,
  );
}

export function findRoles(sheet: Sheet, choices: Choices, purpose: Purpose): Roles {
  const warnings: string[] = [];
  const axes = findAxes(sheet, choices, purpose, warnings);
  const found = findValue(sheet, axes, choices.column);
  const [time] = axes;
  const taken = [found.place, ...axes.flatMap(placesOf)];
  const unused = sheet.columns.filter(({ place }) => !taken.includes(place));
  const units = found.unit ? undefined : unitColumnIn(unused);
  const value = units ? { ...found, unit: { text: cellsOf(sheet, units)[0] ?? "", line: sheet.firstLine } } : found;
  if (choices.decimal !== ",") refuseFlaggedTenths(sheet, value);
  if (time?.key === "t" && !sheet.format)
    refuseUnusedTime(sheet, time.column, time.stamped, unused, choices.time !== undefined);
  if (time?.key === "t" && choices.time === undefined && !sheet.format?.timeFor) {
    refuseRivalTime(sheet, time.column, placesOf(time), found);
    if (time.column.title === "T" && !time.stamped && !purpose.isTemperature)
      warnings.push(
        `line ${sheet.headerLine}: "T" is taken for the time, as only a material, a coefficient and an emissivity take a table over the temperature. Add time = "T" beside file if that is right.`,
      );
  }
  return { axes, value, fixed: fixedColumnsIn(sheet, unused, !!time?.stamped), warnings };
}
