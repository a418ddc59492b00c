import { isKnownUnit, type StatedUnit, sizeOf, temperatureScale } from "./units.js";

/** What a column's title says. */

export interface Column {
  readonly place: number;
  readonly title: string;
  /** The title without its unit. */
  readonly name: string;
  readonly unit: StatedUnit | undefined;
  /** The format's own code: a value this large or larger is no reading. */
  readonly missingFrom?: number;
}

export const squeeze = (name: string) =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_./-]/g, "");

const TIME_NAME =
  /^(?:t|times?|timestamp|date|datetime|(?:elapsed|rel|relative|test|run)time|elapsed|timeelapsed|zeit|zeitstempel|datum|datumuhrzeit|uhrzeit|temps|tiempo|yyyymmdd)$/;

export const namesTime = ({ name, unit }: Column) =>
  (TIME_NAME.test(squeeze(name)) && !temperatureScale(unit?.text)) ||
  isUnitOfTime(name) ||
  DAY_COUNT.test(squeeze(name)) ||
  calendarPartOf(name) === "year";

const CALENDAR_PARTS = {
  year: /^(?:years?|yr|yy|yyyy|jahr)$/i,
  month: /^(?:[Mm]onths?|MONTH|mo|MO|MM|[Mm]onat)$/,
  day: /^(?:days?|dy|dd|tag|doy)$/i,
  hour: /^(?:hours?|hr|hh|stunde)$/i,
  minute: /^(?:[Mm]in(?:utes?)?|MIN(?:UTE)?|mn|MN|mm)$/,
  second: /^(?:sec(?:onds?)?|ss|sekunde)$/i,
  millisecond: /^(?:ms|msec|millis|millitm|milliseconds?)$/i,
};
export type CalendarPart = keyof typeof CALENDAR_PARTS;

/** The part of a timestamp that a column of this name holds. */
export const calendarPartOf = (name: string) =>
  (Object.keys(CALENDAR_PARTS) as CalendarPart[]).find((part) => CALENDAR_PARTS[part].test(name));

export const namesPlace = ({ name }: Column) => /^[xyzr]$/.test(squeeze(name));

/** As a column headed "minutes" is. */
const isUnitOfTime = (name: string) =>
  (name.length > 3 || /^(?:day|tag)$/i.test(name)) && sizeOf(name, "time") !== undefined;

/** HOBOware adds serial numbers, and EnergyPlus how often it reports. */
const AFTERWORD = /\s*\((?:LGR|SEN) S\/N:.*\)$|(?<=\])\s*\([\w ]+\)(?::ON)?$/;
const BRACKETED = /^(.*?)\s*(?:\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^}]*)\})$/s;
/** As in "TempF", "Temp..F.", "T K", "Temp(F) ch1" and "Kelvin". */
const SCALE_IN_NAME =
  /^(?:[Tt]emp[a-z]*\W*|TEMP\W*|T\W+)([CKF])\W*$|[([]\s*([°º]?[CKF])[)\]]|\b([Kk]elvin|[Cc]elsius|[Ff]ahrenheit)\b/;
const DAY_COUNT = /^(?:doy|dayofyear|m?jd|julianday)$/;
const LONGEST_TITLE = 500;

function nameAndUnit(title: string): [name: string, unit?: string] {
  if (title.length > LONGEST_TITLE) return [title];
  const bare = title.replace(AFTERWORD, "");
  const [, name, ...units] = BRACKETED.exec(bare) ?? /^(.+?)(?:, +| +\/ *| in )(\S+)$/.exec(bare) ?? [];
  if (name) return [name, (units.find((unit) => unit !== undefined) ?? "").trim()];
  if (TIME_NAME.test(squeeze(bare))) return [bare];
  if (DAY_COUNT.test(squeeze(bare))) return [bare, "day"];
  const [, top, bottom] = /^(.+?)\/\s*(\S+)$/.exec(bare) ?? [];
  if (top) return [top, bottom];
  // Without brackets, only a known unit is told from the rest of a name.
  const [, stem, ending] = /^(.+)[_ .-](\S+)$/.exec(bare) ?? /^([Tt]ime|[Ee]lapsed)([A-Z]\w*|ms)$/.exec(bare) ?? [];
  // In "Type K" and "Probe C" the letter is no unit.
  const isScale = stem && temperatureScale(ending) && (ending.length > 1 || bare.endsWith(`_${ending}`));
  if (stem && (isKnownUnit(ending) || isScale)) return [stem, ending];
  const [, quantity, power] = /^(.+?)[_ ]([kMm][WJ](?:_?\w*))$/.exec(bare) ?? [];
  if (power) return [quantity, power];
  const scale = SCALE_IN_NAME.exec(bare)?.slice(1).find(Boolean);
  if (scale) return [/^t(?:emp\w*?)?(?=\W*[CKF]\W*$)/i.exec(bare)?.[0] ?? bare, scale];
  return isUnitOfTime(bare) ? [bare, bare] : [bare];
}

/** A unit from a row of its own wins over one in the title. */
export function describeColumn(title: string, place: number, line: number, below?: StatedUnit): Column {
  const [name, text] = nameAndUnit(title);
  const unit = below?.text ? { ...below, text: below.text.replace(/^[([](.*)[)\]]$/, "$1") } : undefined;
  return { place, title, name, unit: unit ?? (text ? { text, line } : undefined) };
}
