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
const HEADER = 16;
const TRAILER = 4;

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

export function encodeCheckpoint(checkpoint: Checkpoint): Uint8Array {
  const arrays: ArrayLike<number>[] = [];
  let count = 0;
  const json = JSON.stringify(checkpoint, (_, value) => {
    if (typeof value === "function") return { $function: true };
    if (typeof value === "number" && !Number.isFinite(value)) return { $number: `${value}` };
    if (!ArrayBuffer.isView(value)) return value;
    const { length } = arrays[arrays.push(value as Float64Array) - 1];
    count += length;
    return { $array: [count - length, length] };
  });
  const text = new TextEncoder().encode(json);
  const data = HEADER + 8 * Math.ceil(text.length / 8);
  const bytes = new Uint8Array(data + 8 * count + TRAILER);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  view.setUint32(8, VERSION, true);
  view.setUint32(12, data - HEADER, true);
  bytes.fill(32, HEADER, data).set(text, HEADER);
  // WebAssembly is little-endian, and so is every machine that can have run this.
  const values = new Float64Array(bytes.buffer, data, count);
  arrays.reduce((start, array) => {
    values.set(array, start);
    return start + array.length;
  }, 0);
  view.setUint32(bytes.length - TRAILER, checksum(bytes.subarray(0, -TRAILER)), true);
  return bytes;
}

export function refuseCheckpoint(reason: string): never {
  throw new ProblemError("checkpoint", reason);
}

export function decodeCheckpoint(given: Uint8Array | ArrayBuffer): Checkpoint {
  const bytes = given instanceof ArrayBuffer ? new Uint8Array(given) : given;
  if (
    !(bytes instanceof Uint8Array) ||
    bytes.length === 0 ||
    !bytes.subarray(0, 8).every((byte, i) => byte === MAGIC[i])
  ) {
    refuseCheckpoint("this is not a blockheat checkpoint. Give the bytes that checkpoint() or --checkpoint wrote.");
  }
  const damaged = () =>
    refuseCheckpoint("it is damaged or cut short: its checksum does not match. Use an earlier copy, or start again.");
  if (bytes.length < HEADER + TRAILER) damaged();
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const version = view.getUint32(8, true);
  if (version > VERSION)
    refuseCheckpoint(
      `its format is version ${version}, newer than the ${VERSION} that this blockheat reads. Upgrade blockheat.`,
    );
  if (view.getUint32(bytes.length - TRAILER, true) !== checksum(bytes.subarray(0, -TRAILER))) damaged();
  const data = HEADER + view.getUint32(12, true);
  try {
    return JSON.parse(new TextDecoder().decode(bytes.subarray(HEADER, data)), (_, value) => {
      if (value?.$function) return FUNCTION;
      if (value?.$number) return Number(value.$number);
      if (!value?.$array) return value;
      const [start, length] = value.$array;
      if (data + 8 * (start + length) > bytes.length - TRAILER) damaged();
      return new Float64Array(length).map((_, i) => view.getFloat64(data + 8 * (start + i), true));
    });
  } catch {
    return damaged();
  }
}
