/** Helpers that keep error messages short and alike. */

const LONGEST_QUOTE = 60;

export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

/** What the user gave, in a few words. */
export function describe(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  if (Array.isArray(value)) return `a list of ${value.length}`;
  if (ArrayBuffer.isView(value)) return `a ${value.constructor.name}`;
  return typeof value === "object" && value !== null ? "an object" : String(value);
}

/** A number to a few significant digits. */
export function brief(value: number, digits = 3): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && (Math.abs(rounded) >= 1e7 || Math.abs(rounded) < 1e-4)
    ? rounded.toExponential()
    : `${rounded}`;
}

function editDistance(from: string, to: string): number {
  let previous = Array.from({ length: to.length + 1 }, (_, j) => j);
  for (let i = 0; i < from.length; i++) {
    const row = [i + 1];
    for (let j = 0; j < to.length; j++) {
      row.push(Math.min(row[j] + 1, previous[j + 1] + 1, previous[j] + (from[i] === to[j] ? 0 : 1)));
    }
    previous = row;
  }
  return previous[to.length];
}

/** The nearest valid word if one is near, and then all of them. */
export function offerChoices(given: string, choices: readonly string[]): string {
  const word = given.slice(0, LONGEST_QUOTE).toLowerCase();
  let nearest = "";
  let least = Math.floor((word.length + 1) / 3) + 1;
  for (const choice of choices) {
    const distance = editDistance(word, choice.slice(0, LONGEST_QUOTE).toLowerCase());
    if (distance < least) [nearest, least] = [choice, distance];
  }
  return `${nearest && `Did you mean ${quote(nearest)}? `}Choose from: ${choices.slice(0, 60).join(", ")}.`;
}

export const describeAxes = (axes: readonly string[]) =>
  axes[0] === "r" ? `the domain has ${axes.join(" and ")} alone` : `the domain is ${axes.length}D`;

/** A point, as "x = 0.5, y = 1". */
export const describePoint = (point: readonly number[], axes: ArrayLike<string> = "xyz", digits = 6) =>
  point.map((coordinate, axis) => `${axes[axis]} = ${brief(coordinate, digits)}`).join(", ");
