import { EXAMPLES } from "./examples.js";

/** The address holds the problem, after the `#`, so no server sees it. It is only ever read as TOML or JSON. */

/** Chromium drops an address of 2 MB, and escaping can triple a text. */
export const LONGEST_SHARED_TEXT = 200_000;

export function textOfAddress(): string {
  const given = new URLSearchParams(location.hash.slice(1));
  return given.get("problem") ?? (EXAMPLES.find(({ name }) => name === given.get("example")) ?? EXAMPLES[0]).text;
}

/** Undefined if the text is too long for a link. */
export function addressOf(text: string): string | undefined {
  if (text.length > LONGEST_SHARED_TEXT) return undefined;
  const example = EXAMPLES.find((one) => one.text === text);
  const hash = new URLSearchParams(example ? { example: example.name } : { problem: text });
  return new URL(`#${hash}`, location.href).href;
}
