import { parse as parseToml, TomlError } from "smol-toml";
import { ProblemError } from "../errors.js";
import { readBytes } from "./files.js";
import { decodeText } from "./text.js";

function lineOf(text: string, position: number): number {
  return text.slice(0, position).split("\n").length;
}

/** JSON.parse keeps the last of two equal keys without a word, and one of them is a mistake. */
function refuseRepeatedKeys(text: string, file: string): void {
  const open: Set<string>[] = [];
  for (const match of text.matchAll(/("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/g)) {
    if (match[0] === "{") open.push(new Set());
    if (match[0] === "}") open.pop();
    if (!match[2]) continue;
    const keys = open[open.length - 1];
    if (keys.has(match[1])) {
      throw new ProblemError(
        "",
        `${file}, line ${lineOf(text, match.index)}: ${match[1].slice(0, 60)} is given twice. Keep one.`,
      );
    }
    keys.add(match[1]);
  }
}

/** V8 gives either a position, or the ten characters on each side of it. */
function positionOf(message: string, text: string): number {
  const [, position, excerpt] = /position (\d+)|\.\.\."(.*)"(?:\.\.\.)? is not valid/s.exec(message) ?? [];
  if (position) return Number(position);
  return excerpt && text.includes(excerpt) ? text.indexOf(excerpt) + 10 : -1;
}

function parseJson(text: string, file: string): Record<string, unknown> {
  let parsed: Record<string, unknown>;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const position = positionOf(message, text);
    const place = position < 0 ? "" : `, line ${lineOf(text, position)}`;
    throw new ProblemError("", `${file}${place}: not valid JSON. ${message.replace(/\s+/g, " ")}`);
  }
  refuseRepeatedKeys(text, file);
  return parsed;
}

/** Reads a JSON or TOML problem file, as plain data that is not yet checked. */
export function readProblemFile(file: string): Record<string, unknown> {
  return parseProblemText(decodeText(readBytes(file)), file);
}

/** `file` names the text in messages. */
export function parseProblemText(given: string, file: string): Record<string, unknown> {
  const text = given
    .replace(/^\ufeff/, "")
    .replace(/\r\n?/g, "\n")
    // Text pasted from a page has no-break spaces. Those in quotes may be part of a file's name.
    .replace(/"[^"\n]*"|'[^'\n]*'|\u00a0/g, (found) => (found.length > 1 ? found : " "));
  if (text.trim() === "")
    throw new ProblemError("", `${file} is empty. A problem needs domain, cells, initial, boundary and time.`);
  if (/^\s*\{/.test(text)) return parseJson(text, file);
  if (/\.json$/i.test(file))
    throw new ProblemError("", `${file}: a JSON problem is one object, and starts with "{". For comments, use TOML.`);
  try {
    return parseToml(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const hint = 'Formulas and keys such as "x+" go in straight double quotes.';
    throw new ProblemError("", `${file}, line ${error.line}: ${error.message.trimEnd()}\n${hint}`);
  }
}
