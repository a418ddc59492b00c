// The part of WebAssembly's binary format that emit.ts writes, under the names that the specification gives it.

/** LEB128: seven bits to a byte, lowest first. */
export function unsigned(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...unsigned(Math.floor(value / 128))];
}

export const TYPE = { i32: 0x7f, v128: 0x7b, func: 0x60, none: 0x40 };
export const SECTION = { type: 1, import: 2, function: 3, export: 7, code: 10 };
export const EXTERNAL = { func: 0, memory: 2 };
/** The flags of a memory's limits: it has a maximum, and is shared. */
export const SHARED_LIMITS = 3;
/** "\0asm", and version 1. */
export const PREAMBLE = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];

export const CONTROL = { loop: 0x03, end: 0x0b, br_if: 0x0d, call: 0x10 };
const LOCAL = { get: 0x20, set: 0x21 };
export const I32 = { const: 0x41, lt_u: 0x49, add: 0x6a };

const simd = (code: number) => [0xfd, ...unsigned(code)];
export const V128 = {
  load: simd(0),
  load64_splat: simd(10),
  store: simd(11),
  const: simd(12),
  and: simd(78),
  or: simd(80),
  bitselect: simd(82),
};
export const F64X2 = {
  eq: simd(71),
  ne: simd(72),
  lt: simd(73),
  le: simd(75),
  floor: simd(117),
  abs: simd(236),
  neg: simd(237),
  sqrt: simd(239),
  add: simd(240),
  sub: simd(241),
  mul: simd(242),
  div: simd(243),
  min: simd(244),
  max: simd(245),
  pmax: simd(247),
};

/** The base-2 logarithm of an access's alignment. */
const ALIGN = { f64: 3, v128: 4 };

export const localGet = (local: number) => [LOCAL.get, ...unsigned(local)];
export const localSet = (local: number) => [LOCAL.set, ...unsigned(local)];
/** These two add `address` to the offset on the stack. */
export const vectorLoad = (address: number) => [...V128.load, ALIGN.v128, ...unsigned(address)];
export const vectorStore = (address: number) => [...V128.store, ALIGN.v128, ...unsigned(address)];
export const splatLoad = (address: number) => [I32.const, 0, ...V128.load64_splat, ALIGN.f64, ...unsigned(address)];
export const splat = (value: number) => [...V128.const, ...new Uint8Array(Float64Array.of(value, value).buffer)];

export const sized = (bytes: readonly number[]) => unsigned(bytes.length).concat(bytes);
export const counted = (items: readonly number[][]) => unsigned(items.length).concat(items.flat());
export const asciiName = (text: string) => sized([...text].map((letter) => letter.charCodeAt(0)));
export const section = (id: number, items: readonly number[][]) => [id].concat(sized(counted(items)));
