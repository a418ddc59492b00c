import { ProblemError } from "../errors.js";
import type { RunState } from "./reports.js";

/** The checkpoint format. docs/files.md describes it; a change needs a new version, and a reader for the old. */

export interface Checkpoint {
  readonly problem: object;
  /** Absent if the run had not begun. */
  readonly state?: RunState;
  /** Whatever the writer needs to go on, such as the command's probe histories. */
  readonly notes?: unknown;
}

const MAGIC = new TextEncoder().encode("BLKHEAT\n");
const VERSION = 1;
export const HEADER = 16;
export const TRAILER = 4;

/** Stands where the problem had a function, which cannot be stored. */
export const FUNCTION = Symbol("function");

let crcTable: Uint32Array | undefined;

/** CRC-32, as in zip and PNG. */
function checksum(bytes: Uint8Array): number {
  crcTable ??= new Uint32Array(256).map((_, byte) => {
    let crc = byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
    return crc;
  });
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = crcTable[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

/** The bytes before the arrays, and where each array starts after them. A process's part of an array has a `lengthOf` the whole. */
export function layOut(checkpoint: Checkpoint, lengthOf = (array: Float64Array) => array.length) {
  const arrays: { values: Float64Array; start: number }[] = [];
  let count = 0;
  const json = JSON.stringify(checkpoint, (_, value) => {
    if (typeof value === "function") return { $function: true };
    if (typeof value === "number" && !Number.isFinite(value)) return { $number: `${value}` };
    if (!ArrayBuffer.isView(value)) return value;
    const length = lengthOf(value as Float64Array);
    arrays.push({ values: value as Float64Array, start: count });
    count += length;
    return { $array: [count - length, length] };
  });
  const text = new TextEncoder().encode(json);
  const head = new Uint8Array(HEADER + 8 * Math.ceil(text.length / 8)).fill(32);
  const view = new DataView(head.buffer);
  head.set(MAGIC);
  view.setUint32(8, VERSION, true);
  view.setUint32(12, head.length - HEADER, true);
  head.set(text, HEADER);
  return { head, arrays, count };
}

export function encodeCheckpoint(checkpoint: Checkpoint): Uint8Array {
  const { head, arrays, count } = layOut(checkpoint);
  const bytes = new Uint8Array(head.length + 8 * count + TRAILER);
  bytes.set(head);
  // WebAssembly is little-endian, and so is every machine that can have run this.
  const all = new Float64Array(bytes.buffer, head.length, count);
  for (const { values, start } of arrays) all.set(values, start);
  new DataView(bytes.buffer).setUint32(bytes.length - TRAILER, checksum(bytes.subarray(0, -TRAILER)), true);
  return bytes;
}

export function refuseCheckpoint(reason: string): never {
  throw new ProblemError("checkpoint", reason);
}

export const refuseDamaged = () =>
  refuseCheckpoint("it is damaged or cut short: its checksum does not match. Use an earlier copy, or start again.");

/** Checks the first bytes of a checkpoint of this size, and returns where its arrays start. */
export function readHeader(bytes: Uint8Array, size: number): number {
  if (!(bytes instanceof Uint8Array) || size === 0 || !bytes.subarray(0, 8).every((byte, i) => byte === MAGIC[i]))
    refuseCheckpoint("this is not a blockheat checkpoint. Give the bytes that checkpoint() or --checkpoint wrote.");
  if (size < HEADER + TRAILER) refuseDamaged();
  const view = new DataView(bytes.buffer, bytes.byteOffset, HEADER);
  const version = view.getUint32(8, true);
  if (version > VERSION)
    refuseCheckpoint(
      `its format is version ${version}, newer than the ${VERSION} that this blockheat reads. Upgrade blockheat.`,
    );
  return HEADER + view.getUint32(12, true);
}

/** `head` has all the bytes before the arrays, and `arrayAt` makes one of those from its first byte and its length. */
export function readContents(
  head: Uint8Array,
  size: number,
  arrayAt: (first: number, length: number) => unknown,
): Checkpoint {
  try {
    return JSON.parse(new TextDecoder().decode(head.subarray(HEADER)), (_, value) => {
      if (value?.$function) return FUNCTION;
      if (value?.$number) return Number(value.$number);
      if (!value?.$array) return value;
      const [start, length] = value.$array;
      if (head.length + 8 * (start + length) > size - TRAILER) refuseDamaged();
      return arrayAt(head.length + 8 * start, length);
    });
  } catch {
    return refuseDamaged();
  }
}

export function decodeCheckpoint(given: Uint8Array | ArrayBuffer): Checkpoint {
  const bytes = given instanceof ArrayBuffer ? new Uint8Array(given) : given;
  const data = readHeader(bytes, bytes?.length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (view.getUint32(bytes.length - TRAILER, true) !== checksum(bytes.subarray(0, -TRAILER))) refuseDamaged();
  return readContents(bytes.subarray(0, data), bytes.length, (first, length) =>
    new Float64Array(length).map((_, i) => view.getFloat64(first + 8 * i, true)),
  );
}
