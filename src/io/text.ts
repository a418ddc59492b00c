/** Decodes text as editors and spreadsheets save it: UTF-8 or UTF-16, with or without a mark, or Windows-1252. */

/** Bytes that need not all be in memory. */
export interface ByteSource {
  readonly size: number;
  /** The result holds until the next call. */
  read(from: number, length: number): Uint8Array;
}

/** A text that can be read more than once, a piece at a time. */
export interface Text extends Iterable<string> {
  /** Roughly, in characters. */
  readonly size: number;
}

export const sourceOf = (bytes: Uint8Array): ByteSource => ({
  size: bytes.length,
  read: (from, length) => bytes.subarray(from, from + length),
});

const PIECE_BYTES = 2 ** 16;
/** Where Windows-1252 differs from Latin-1. Some versions of Node decode the one as the other. */
const WINDOWS_1252 = "€�‚ƒ„…†‡ˆ‰Š‹Œ�Ž��‘’“”•–—˜™š›œ�žŸ";

function wideEncodingOf([first, second]: Uint8Array): string | undefined {
  // Without a mark, UTF-16 shows by the zero half of its first, ASCII, character.
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? "utf-16be" : undefined;
}

function decodeNarrow(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("latin1")
      .decode(bytes)
      .replace(/[\x80-\x9f]/g, (letter) => WINDOWS_1252[letter.charCodeAt(0) - 0x80]);
  }
}

export function decodeText(bytes: Uint8Array): string {
  const wide = wideEncodingOf(bytes);
  return wide ? new TextDecoder(wide).decode(bytes) : decodeNarrow(bytes);
}

export function textOf(source: ByteSource): Text {
  const wide = wideEncodingOf(source.read(0, 2));
  return {
    size: source.size / (wide ? 2 : 1),
    *[Symbol.iterator]() {
      const decoder = wide ? new TextDecoder(wide) : undefined;
      for (let from = 0; from < source.size; ) {
        let bytes = source.read(from, PIECE_BYTES);
        if (bytes.length === 0) return;
        // A piece of UTF-8 must not end within a character.
        if (!decoder && from + bytes.length < source.size)
          bytes = bytes.subarray(0, bytes.findLastIndex((byte) => byte < 0x80) + 1 || bytes.length);
        from += bytes.length;
        yield decoder ? decoder.decode(bytes, { stream: true }) : decodeNarrow(bytes);
      }
    },
  };
}

export const wholeText = (text: string): Text => Object.assign([text], { size: text.length });
