import type { Instruction } from "../formula/program.js";

/**
 * Encodes a formula as a WebAssembly function `run(from, to, results)`, which loops over those bytes of its arrays in
 * f64x2. A reaction then shares one loop, and its registers, with the Runge-Kutta sum around it.
 * Only operation codes and addresses are emitted: no text of the user's.
 */

export interface Listing {
  readonly program: readonly Instruction[];
  /** For a number or a variable: the address of its array, or of its one value. */
  readonly locate: (instruction: Instruction) => { readonly address: number; readonly uniform: boolean };
  readonly stores: readonly (readonly [address: number, instruction: number])[];
  /** The largest size of each goes to `results`, as an f64x2. It is NaN if any value is not finite. */
  readonly maxima: readonly number[];
}

/** The order is that of `scalar` in assembly/functions.ts. */
const LANEWISE =
  "power atan2 cbrt expm1 log log1p log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf erfc".split(
    " ",
  );

function unsigned(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...unsigned(Math.floor(value / 128))];
}

const simd = (code: number) => [0xfd, ...unsigned(code)];
const DIRECT: Record<string, number> = {
  floor: 117,
  abs: 236,
  negate: 237,
  sqrt: 239,
  add: 240,
  subtract: 241,
  multiply: 242,
  divide: 243,
  min: 244,
  max: 245,
};
const COMPARISONS: Record<string, number> = { equal: 71, less: 73, lessOrEqual: 75 };
const [NOT_EQUAL, AND, OR, BIT_SELECT, PSEUDO_MAX] = [72, 78, 80, 82, 247].map(simd);
const [I32, V128] = [0x7f, 0x7b];
const [LOOP, END, BRANCH_IF, CALL, CONSTANT, LESS, ADD] = [0x03, 0x0b, 0x0d, 0x10, 0x41, 0x49, 0x6a];
const [FROM, TO, RESULTS] = [0, 1, 2];

const get = (local: number) => [0x20, ...unsigned(local)];
const set = (local: number) => [0x21, ...unsigned(local)];
const load = (address: number) => [...simd(0), 4, ...unsigned(address)];
const store = (address: number) => [...simd(11), 4, ...unsigned(address)];
const splatLoad = (address: number) => [CONSTANT, 0, ...simd(10), 3, ...unsigned(address)];
const splat = (value: number) => [...simd(12), ...new Uint8Array(Float64Array.of(value, value).buffer)];
const sized = (bytes: readonly number[]) => unsigned(bytes.length).concat(bytes);
const list = (items: readonly number[][]) => unsigned(items.length).concat(items.flat());
const name = (text: string) => sized([...text].map((letter) => letter.charCodeAt(0)));
const section = (id: number, items: readonly number[][]) => [id].concat(sized(list(items)));

/** Leaves an operation's value on the stack. A condition on NaN gives all ones, which is NaN. */
function operation(kind: string, [a, b = a, c]: number[][]): number[] {
  const orNaN = (value: number[]) => [...value, ...value, ...NOT_EQUAL, ...OR];
  if (kind in DIRECT) return [...a, ...(DIRECT[kind] >= DIRECT.add ? b : []), ...simd(DIRECT[kind])];
  if (kind in COMPARISONS)
    return [...a, ...b, ...simd(COMPARISONS[kind]), ...splat(1), ...AND, ...orNaN(a), ...orNaN(b)];
  if (kind === "select") return [...b, ...c, ...a, ...splat(0), ...NOT_EQUAL, ...BIT_SELECT, ...orNaN(a)];
  return kind === "exp" ? [...a, CALL, 0] : [...a, ...b, CONSTANT, LANEWISE.indexOf(kind), CALL, 1];
}

function body({ program, locate, stores, maxima }: Listing): number[] {
  const local = (instruction: number) => RESULTS + 1 + instruction;
  const [before, inside, after]: number[][] = [[], [], []];
  for (const [i, instruction] of program.entries()) {
    const { node, inputs } = instruction;
    if (inputs.length > 0) {
      inside.push(
        ...operation(
          node.kind,
          inputs.map((input) => get(local(input))),
        ),
        ...set(local(i)),
      );
      continue;
    }
    const { address, uniform } = locate(instruction);
    if (uniform) before.push(...splatLoad(address), ...set(local(i)));
    else inside.push(...get(FROM), ...load(address), ...set(local(i)));
  }
  // Every store follows every load, so a kernel may overwrite its inputs.
  for (const [address, value] of stores) inside.push(...get(FROM), ...get(local(value)), ...store(address));
  for (const [k, value] of maxima.entries()) {
    const [largest, poison] = [0, 1].map((j) => local(program.length + 2 * k + j));
    const x = get(local(value));
    inside.push(...get(largest), ...x, ...simd(DIRECT.abs), ...PSEUDO_MAX, ...set(largest));
    inside.push(...get(poison), ...x, ...x, ...simd(DIRECT.subtract), ...OR, ...set(poison));
    after.push(...get(RESULTS), ...get(largest), ...get(poison), ...OR, ...store(16 * k));
  }
  const next = [...get(FROM), CONSTANT, 16, ADD, ...set(FROM), ...get(FROM), ...get(TO), LESS, BRANCH_IF, 0];
  return list([[...unsigned(program.length + 2 * maxima.length), V128]]).concat(
    before,
    LOOP,
    0x40,
    inside,
    next,
    END,
    after,
    END,
  );
}

export function emit(listing: Listing): Uint8Array<ArrayBuffer> {
  const type = (parameters: number[], results: number[]) => [0x60, ...sized(parameters), ...sized(results)];
  const imported = (field: string, ...description: number[]) => [...name("env"), ...name(field), ...description];
  return Uint8Array.from(
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(1, [type([V128], [V128]), type([V128, V128, I32], [V128]), type([I32, I32, I32], [])]),
      section(2, [
        imported("exponential", 0, 0),
        imported("lanewise", 0, 1),
        imported("memory", 2, 3, 1, ...unsigned(65536)),
      ]),
      section(3, [[2]]),
      section(7, [[...name("run"), 0, 2]]),
      section(10, [sized(body(listing))]),
    ),
  );
}
