/** Keeps a user's text as text, and drops the characters that XML cannot hold. */
export function escapeXml(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ")
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A multiple of three, so that the chunks' codes join up. */
const CHUNK_BYTES = 3 * 4096;

export function* base64Chunks(bytes: Uint8Array): Generator<string> {
  for (let first = 0; first < bytes.length; first += CHUNK_BYTES)
    yield btoa(String.fromCharCode(...bytes.subarray(first, first + CHUNK_BYTES)));
}
