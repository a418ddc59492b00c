import { describe, quote } from "../../wording.js";
import { refuseAt } from "./refuse.js";

/** What a file says of its units. None is converted unasked, as the problem may be in the same ones. */

export interface StatedUnit {
  readonly text: string;
  readonly line: number;
}

export type Quantity = "time" | "length";

const sizes = (table: Record<string, number>) =>
  new Map(Object.entries(table).flatMap(([names, size]) => names.split(" ").map((name) => [name, size] as const)));

/** In seconds and metres. A plural's s is dropped before the look-up. */
const SIZES: Record<Quantity, Map<string, number>> = {
  time: sizes({
    "s sec second sek sekunde sekunden seconde": 1,
    "ns nsec nanosecond": 1e-9,
    "us μs usec μsec microsec microsecond micros": 1e-6,
    "ms msec millisec millisecond millis": 1e-3,
    "min minute minuten": 60,
    "h hr hour std stunde stunden heure": 3600,
    "d day tag tage jour": 86_400,
    "wk week": 604_800,
    "yr year": 31_557_600,
  }),
  length: sizes({
    "m meter metre": 1,
    "nm nanometer nanometre": 1e-9,
    "um μm micron micrometer micrometre": 1e-6,
    "mm millimeter millimetre": 1e-3,
    "cm centimeter centimetre": 1e-2,
    "dm decimeter decimetre": 0.1,
    "km kilometer kilometre": 1e3,
    mil: 2.54e-5,
    "in inch inches": 0.0254,
    "ft foot feet": 0.3048,
  }),
};
/** What stands in a unit's place, and leaves the numbers as they are. */
const NO_UNIT = /^(?:|-+|1|utc|gmt|unix|epoch|posix|dimensionless|nondimensional)$/i;

export function sizeOf(unit: string, quantity: Quantity): number | undefined {
  const word = unit
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\.$|^(?:in|elapsed|decimal|unix|epoch) | (?:since|from|after|elapsed)\b.*/g, "");
  return SIZES[quantity].get(word) ?? (word.length > 3 ? SIZES[quantity].get(word.replace(/s$/, "")) : undefined);
}

export const isKnownUnit = (unit: string) => (sizeOf(unit, "time") ?? sizeOf(unit, "length")) !== undefined;

const SUBJECTS: Record<Quantity, string> = {
  time: "times?|zeit|t",
  length: "lengths?|coordinates?|dimensions|distances?|positions?|depths?|[xyzr]",
};

/** A unit that a title or a comment gives, as in "Length unit: mm", "time in hours" or "units: min, °C". */
export function unitInRemarks(remarks: readonly StatedUnit[], quantity: Quantity): StatedUnit | undefined {
  const subject = String.raw`(?<![\p{L}\d/])(?:${SUBJECTS[quantity]})`;
  const word = String.raw`([\p{L}μµ]+)(?![\p{L}\d/^²³])`;
  const declared = new RegExp(
    String.raw`(?:${subject}[ _-]?units?|units? of ${subject})(?: is| are)?[\s:=,;"([]+${word}`,
    "iu",
  );
  // A number after it makes it a setting, as in "Run time (min): 30".
  const mentioned = new RegExp(
    String.raw`${subject}(?: (?:is|are|values?|column|given|measured))*(?: in |\s*[:=([]\s*)${word}(?![)\]]?[\s:=,;]+[-\d])`,
    "giu",
  );
  const listed = new RegExp(String.raw`(?<![\p{L}\d/*·]|\d )${word}`, "giu");
  for (const { text, line } of remarks) {
    const list = /^\W*(?:all )?units?\b(?: are)?(?: in\b)?(.*)/i.exec(text)?.[1].replace(/\bin (?=\p{L})/gu, "") ?? "";
    const unit =
      declared.exec(text)?.[1] ??
      [...text.matchAll(mentioned), ...list.matchAll(listed)]
        .map((match) => match[1])
        .find((found) => sizeOf(found, quantity) !== undefined);
    if (unit) return { text: unit, line };
  }
  return undefined;
}

/** Refuses an axis whose unit is not SI, or not known. */
export function demandSiUnit(title: string, unit: StatedUnit | undefined, quantity: Quantity): void {
  if (!unit || NO_UNIT.test(unit.text)) return;
  const size = sizeOf(unit.text, quantity);
  if (size === 1) return;
  const [option, base] = quantity === "time" ? ["timeScale", "seconds"] : ["lengthScale", "metres"];
  refuseAt(
    unit.line,
    size === undefined
      ? `${quote(title)} is in ${quote(unit.text)}, which is no known unit of ${quantity}. Add ${option} beside file: its size in ${base}, or 1 to take the numbers as they are.`
      : `${quote(title)} is in ${unit.text}. Add ${option} = ${size} beside file to convert it to SI, or ${option} = 1 if the problem is in ${unit.text} too.`,
  );
}

/** One `lengthScale` serves all the axes, so they must share their unit. */
export function demandOneUnit(units: readonly (StatedUnit | undefined)[]): void {
  const known = units.flatMap((unit) => (unit && sizeOf(unit.text, "length") ? unit : []));
  const other = known.find(({ text }) => sizeOf(text, "length") !== sizeOf(known[0].text, "length"));
  if (other)
    refuseAt(
      other.line,
      `its lengths are in both ${known[0].text} and ${other.text}. Convert one column to the other's unit.`,
    );
}

/** "C", "K" or "F". */
export function temperatureScale(unit = ""): string | undefined {
  const [, letter, name] =
    /^(?:[°o*?\ufffd]\s*| ?\u030a\s*|Â°|deg(?:rees?)?[\s._]*)?(?:([CKF])|(celsius|kelvin|fahrenheit))$/i.exec(
      unit.normalize("NFKC"),
    ) ?? [];
  return (letter ?? name)?.[0].toUpperCase();
}

/** For the axis of a table over u. */
export function demandTemperatureUnit(title: string, unit: StatedUnit | undefined, stated: unknown): void {
  const own = temperatureScale(unit?.text);
  if (!unit || own === undefined || own === stated) return;
  const advice =
    stated === undefined && own !== "F"
      ? `State temperatureUnit = "${own}", if the problem is in it too`
      : "Convert the column to the problem's unit, and change its title";
  refuseAt(
    unit.line,
    `${quote(title)} is in ${unit.text}, but the problem's temperatureUnit is ${stated === undefined ? "not stated" : describe(stated)}. ${advice}.`,
  );
}

const CONVERSIONS: Record<string, string> = {
  CK: "valueOffset = 273.15",
  KC: "valueOffset = -273.15",
  FC: "valueScale = 0.5555555555555556, valueOffset = -17.77777777777778",
  FK: "valueScale = 0.5555555555555556, valueOffset = 255.37222222222223",
};
const NOT_SI = /^(?:[kMmµμ][WJ]|btu|k?cal|lb|[gt]\/|wh|10\W)|\/[ (]*(?:[cdm]m|ft|in|g|h|hr|min|k?mol|l)(?![a-z])/i;

/**
 * Checks the unit of the values, and returns a warning if it is not SI. `problemUnit` is the problem's temperatureUnit,
 * if the values are temperatures.
 */
export function checkValueUnit(title: string, unit: StatedUnit | undefined, problemUnit: unknown): string | undefined {
  if (!unit) return undefined;
  const own = temperatureScale(unit.text);
  const conversion = CONVERSIONS[`${own}${problemUnit}`];
  if (conversion)
    refuseAt(
      unit.line,
      `${quote(title)} is in ${unit.text}, but the problem's temperatureUnit is "${problemUnit}". Add ${conversion} beside file, or valueScale = 1 if that is not its unit.`,
    );
  if (own !== "F" && !NOT_SI.test(unit.text)) return undefined;
  const remedy = own === "F" ? `${CONVERSIONS.FC} beside file for °C` : "valueScale beside file to convert it";
  return `line ${unit.line}: ${quote(title)} is in ${unit.text}, which is not SI, and is taken as it is. Add ${remedy}, or valueScale = 1 if the problem is in ${unit.text} too.`;
}
