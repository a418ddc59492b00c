import { ProblemError } from "../../errors.js";
import { offerChoices, quote } from "../../wording.js";
import type { Sheet } from "./sheet.js";
import { isBareClock, isBareDate, looksLikeTimestamp } from "./timestamps.js";

/** Works out which columns are time, space and the values. */

export type AxisKey = "t" | "x" | "y" | "z" | "r" | "u";

export interface Column {
  readonly title: string;
  readonly unit: string;
  /** Two for a date and a time of day that stand apart. */
  readonly places: number[];
}

export interface Roles {
  readonly axes: [AxisKey, Column][];
  readonly value: Column;
}

const TIME_NAMES = /^(time|times|timestamp|date|datetime|elapsed|elapsedtime|seconds|t)$/;
const TEMPERATURE_NAMES = /^(u|temp|temperature|theta|θ)$/;
export const TEMPERATURE_UNITS = /^(?:[°º]\s*|deg\s*)?([CKF])$/i;
const UNIT =
  /^(.*?)\s*(?:[([]([^)\]]*)[)\]]|\/\s*(\S+)|(?:_| in )(s|sec|ms|min|h|hr|hours|d|days|m|mm|cm|um|°?C|degC|K))$/;

const squeeze = (name: string) =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_.-]/g, "");

function describeColumn(title: string, place: number): Column & { name: string } {
  const [, name = title, ...units] = UNIT.exec(title) ?? [];
  return { title, name: name || title, unit: (units.find(Boolean) ?? "").trim(), places: [place] };
}

function findTime(columns: ReturnType<typeof describeColumn>[], { rows }: Sheet): Column | undefined {
  const first = ({ places }: Column) => rows[0].cells[places[0]] ?? "";
  const [date, clock] = [isBareDate, isBareClock].map((test) => columns.find((column) => test(first(column))));
  const named = columns.filter(({ name }) => TIME_NAMES.test(squeeze(name)));
  const counted = named.find((column) => !looksLikeTimestamp(first(column)) && column.name !== "T");
  if (date && clock && !counted) return { ...date, places: [...date.places, ...clock.places] };
  // T is a temperature, unless it comes first.
  const spelt = named.filter(({ name }) => squeeze(name) !== "t");
  return (
    spelt[0] ??
    columns.find((column) => looksLikeTimestamp(first(column))) ??
    counted ??
    named.find(({ places }) => places[0] === 0)
  );
}

/** What a file is read for. */
export interface Purpose {
  /** What the first column means in a file with no header. */
  readonly unnamedAxis: AxisKey | undefined;
  /** Only in a round body is r an axis. */
  readonly isRound?: boolean;
  /** Present if the values may depend on the temperature, with the problem's unit for that. */
  readonly temperature?: { readonly unit: unknown };
}

export function findRoles(
  sheet: Sheet,
  wanted: string | number | undefined,
  { unnamedAxis, isRound, temperature }: Purpose,
): Roles {
  const { header, rows } = sheet;
  const titles = header.length > 0 ? header : rows[0].cells.map((_, i) => `column ${i}`);
  const columns = titles.map(describeColumn);
  const time = columns.length > 1 ? findTime(columns, sheet) : undefined;
  const axes: Roles["axes"] = time ? [["t", time]] : [];
  for (const key of isRound ? (["r", "z"] as const) : (["x", "y", "z"] as const)) {
    const column = columns.find(({ name }) => squeeze(name) === key);
    if (column) axes.push([key, column]);
  }
  // The letter alone is either, so a unit decides.
  const isWarmth = ({ name, unit }: (typeof columns)[number]) =>
    TEMPERATURE_NAMES.test(squeeze(name)) ||
    (squeeze(name) === "t" && (unit ? TEMPERATURE_UNITS.test(unit) : name === "T"));
  const warmth = temperature && columns.find(isWarmth);
  // A first column T has passed for the time so far.
  if (warmth && axes.every(([, column]) => column.places[0] === warmth.places[0])) axes.splice(0, 1, ["u", warmth]);
  if (header.length === 0 && axes.length === 0 && columns.length > 1 && unnamedAxis)
    axes.push([unnamedAxis, columns[0]]);
  if (axes.length === 0 && columns.length > 1) {
    const found =
      header.length > 0 ? `the columns are ${titles.slice(0, 20).map(quote).join(", ")}` : "there is no header";
    throw new ProblemError(
      "",
      `line ${rows[0].line - +(header.length > 0)}: no column is named t, time, ${temperature ? "temperature, " : ""}${isRound ? "r" : "x, y"} or z; ${found}. Name the one that the values depend on.`,
    );
  }
  // In "x,t" or "x,y" the last column can only be the values.
  if (axes.length > 1 && axes.flatMap(([, { places }]) => places).length === columns.length) {
    axes.splice(
      axes.findIndex(([, { places }]) => places.includes(columns.length - 1)),
      1,
    );
  }
  const rest = columns.filter(
    ({ places, title }) => title !== "" && !axes.some(([, axis]) => axis.places.includes(places[0])),
  );
  const matchers: ((column: (typeof rest)[number]) => boolean)[] =
    typeof wanted === "string"
      ? [
          ({ title }) => title === wanted,
          ({ name }) => name === wanted,
          ({ title, name }) => [title, name].map(squeeze).includes(squeeze(wanted)),
        ]
      : [({ places }) => wanted === undefined || places[0] === wanted];
  const candidates = matchers.map((matcher) => rest.filter(matcher)).find((found) => found.length > 0) ?? [];
  if (candidates.length === 1) return { axes, value: candidates[0] };
  const choices =
    header.length > 0
      ? offerChoices(
          `${wanted ?? ""}`,
          rest.map(({ name }) => name),
        )
      : `Give its number, from 1 to ${columns.length - 1}.`;
  if (wanted === undefined)
    throw new ProblemError("", `it has ${rest.length} columns of values. Say which with column. ${choices}`);
  throw new ProblemError(
    "",
    `it has ${candidates.length ? "more than one" : "no"} column ${quote(`${wanted}`)}. ${choices}`,
  );
}
