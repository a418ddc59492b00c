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
  /^(?:t|times?|timestamp|date|datetime|(?:elapsed|rel|relative|test|run)time|elapsed|timeelapsed|zeit|zeitstempel|datum|datumuhrzeit|uhrzeit|temps|tiempo)$/;

export const namesTime = ({ name, unit }: Column) =>
  (TIME_NAME.test(squeeze(name)) && !temperatureScale(unit?.text)) || isUnitOfTime(name);
export const namesPlace = ({ name }: Column) => /^[xyzr]$/.test(squeeze(name));

/** As a column headed "minutes" is. */
const isUnitOfTime = (name: string) => name.length > 3 && sizeOf(name, "time") !== undefined;

/** HOBOware adds serial numbers, and EnergyPlus how often it reports. */
const AFTERWORD = /\s*\((?:LGR|SEN) S\/N:.*\)$|(?<=\])\s*\([\w ]+\)(?::ON)?$/;
const BRACKETED = /^(.*?)\s*(?:\[([^\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^}]*)\})$/s;
const LONGEST_TITLE = 500;

function nameAndUnit(title: string): [name: string, unit?: string] {
  if (title.length > LONGEST_TITLE) return [title];
  const bare = title.replace(AFTERWORD, "");
  const [, name, ...units] = BRACKETED.exec(bare) ?? /^(.+?)(?:, +| +\/ *| in )(\S+)$/.exec(bare) ?? [];
  if (name) return [name, (units.find((unit) => unit !== undefined) ?? "").trim()];
  if (TIME_NAME.test(squeeze(bare))) return [bare];
  const [, top, bottom] = /^(.+?)\/\s*(\S+)$/.exec(bare) ?? [];
  if (top) return [top, bottom];
  // Without brackets, only a known unit is told from the rest of a name.
  const [, stem, ending] = /^(.+)[_ .-](\S+)$/.exec(bare) ?? /^([Tt]ime|[Ee]lapsed)([A-Z]\w*|ms)$/.exec(bare) ?? [];
  if (stem && (isKnownUnit(ending) || temperatureScale(ending))) return [stem, ending];
  return isUnitOfTime(bare) ? [bare, bare] : [bare];
}

/** A unit from a row of its own wins over one in the title. */
export function describeColumn(title: string, place: number, line: number, below?: StatedUnit): Column {
  const [name, text] = nameAndUnit(title);
  const unit = below?.text ? { ...below, text: below.text.replace(/^[([](.*)[)\]]$/, "$1") } : undefined;
  return { place, title, name, unit: unit ?? (text ? { text, line } : undefined) };
}
