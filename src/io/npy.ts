import { ProblemError } from "../errors.js";
import type { Snapshot } from "../run/types.js";

/** NumPy's .npy format, versions 1 to 3. */

export interface NpyArray {
  readonly shape: number[];
  /** With the first index fastest, as a grid's values are. */
  readonly values: Float64Array;
}

const MAGIC = [0x93, ...new TextEncoder().encode("NUMPY")];

function halfFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size =
    exponent === 31
      ? fraction
        ? Number.NaN
        : Infinity
      : exponent
        ? (1 + fraction) * 2 ** (exponent - 15)
        : fraction * 2 ** -14;
  return bits >> 15 ? -size : size;
}

const READERS: Record<string, (view: DataView, at: number, little: boolean) => number> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => halfFloat(view.getUint16(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  i1: (view, at) => view.getInt8(at),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  u4: (view, at, little) => view.getUint32(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

export const shapeText = (shape: readonly number[]) => `(${shape.join(", ")}${shape.length === 1 ? "," : ""})`;

/** Where the value at `index`, counted with the first axis fastest, stands when the last axis is fastest. */
function inCOrder(index: number, shape: readonly number[]): number {
  let [rest, place] = [index, 0];
  for (const length of shape) {
    place = place * length + (rest % length);
    rest = Math.floor(rest / length);
  }
  return place;
}

/** Reads floats, integers and booleans, in either byte order and in C or Fortran order. */
export function readNpy(bytes: Uint8Array): NpyArray {
  const refuse = (reason: string): never => {
    throw new ProblemError("", reason);
  };
  if (!MAGIC.every((byte, i) => bytes[i] === byte))
    refuse("this is not an .npy file. Write one array with numpy.save; .npz is not read.");
  if (bytes[6] > 3) refuse(`its .npy version, ${bytes[6]}, is not known. Save it with numpy.save.`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const start = bytes[6] === 1 ? 10 : 12;
  const data =
    bytes.length < 12 ? Infinity : start + (start === 10 ? view.getUint16(8, true) : view.getUint32(8, true));
  if (data > bytes.length) refuse("the file is truncated, within its header. Copy or save it again.");
  const header = new TextDecoder().decode(bytes.subarray(start, Math.min(data, 65_536)));
  const entry = (key: string, pattern: string) => new RegExp(`['"]${key}['"]\\s*:\\s*${pattern}`).exec(header)?.[1];
  const [type, order, lengths] = [
    entry("descr", "['\"]([^'\"]*)['\"]"),
    entry("fortran_order", "(True|False)"),
    entry("shape", "\\(([\\dL,\\s]*)\\)"),
  ];
  const kind = /^[<>|=]?([a-z]\d)$/.exec(type ?? "")?.[1] ?? "";
  if (!Object.hasOwn(READERS, kind))
    refuse(`its type, ${type?.slice(0, 20) ?? "a record"}, is not a real number. Convert it with astype(float).`);
  if (order === undefined || lengths === undefined) refuse("its header is damaged. Save it again.");
  const shape = (lengths?.match(/\d+/g) ?? []).map(Number);
  const [count, size] = [shape.reduce((a, b) => a * b, 1), Number(kind[1])];
  if (data + count * size > bytes.length) {
    refuse(
      `the file is truncated: its shape ${shapeText(shape)} needs ${count} values, and it holds ${Math.floor((bytes.length - data) / size)}. Copy or save it again.`,
    );
  }
  const [read, little] = [READERS[kind], type?.[0] !== ">"];
  return {
    shape,
    values: new Float64Array(count).map((_, i) =>
      read(view, data + size * (order === "True" ? i : inCOrder(i, shape)), little),
    ),
  };
}

/** For values of a grid of this shape. Several fields are stacked, as the first index. */
export function npyHeader(fields: number, shape: readonly number[], isFirstFastest: boolean): Uint8Array {
  const dictionary = `{'descr': '<f8', 'fortran_order': ${isFirstFastest ? "True" : "False"}, 'shape': ${shapeText(fields > 1 ? [fields, ...shape] : shape)}, }`;
  const bytes = new Uint8Array(64 * Math.ceil((dictionary.length + 11) / 64));
  bytes.set([...MAGIC, 1, 0]);
  new DataView(bytes.buffer).setUint16(8, bytes.length - 10, true);
  bytes.set(new TextEncoder().encode(`${dictionary.padEnd(bytes.length - 11)}\n`), 10);
  return bytes;
}

/** An array indexed [ix, iy, iz], or with several fields [field, ix, iy, iz]. */
export function toNpy(snapshot: Snapshot): Uint8Array {
  const { fields, shape, values } = snapshot;
  const header = npyHeader(fields.length, shape, false);
  const bytes = new Uint8Array(header.length + 8 * fields.length * values.length);
  const view = new DataView(bytes.buffer, header.length);
  bytes.set(header);
  for (const [field, name] of fields.entries()) {
    const own = snapshot.field(name).values;
    for (let i = 0; i < own.length; i++) view.setFloat64(8 * (field * own.length + inCOrder(i, shape)), own[i], true);
  }
  return bytes;
}
