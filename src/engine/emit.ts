import type { Instruction } from "../formula/program.js";
import { Lanewise, MOST_PAGES } from "./constants.js";
import {
  asciiName,
  CONTROL,
  counted,
  EXTERNAL,
  F64X2,
  I32,
  localGet,
  localSet,
  PREAMBLE,
  SECTION,
  SHARED_LIMITS,
  section,
  sized,
  splat,
  splatLoad,
  TYPE,
  unsigned,
  V128,
  vectorLoad,
  vectorStore,
} from "./instructions.js";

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

const UNARY_INSTRUCTIONS: Record<string, number[]> = {
  floor: F64X2.floor,
  abs: F64X2.abs,
  negate: F64X2.neg,
  sqrt: F64X2.sqrt,
};
const BINARY_INSTRUCTIONS: Record<string, number[]> = {
  add: F64X2.add,
  subtract: F64X2.sub,
  multiply: F64X2.mul,
  divide: F64X2.div,
  min: F64X2.min,
  max: F64X2.max,
};
const COMPARISONS: Record<string, number[]> = { equal: F64X2.eq, less: F64X2.lt, lessOrEqual: F64X2.le };
/** The module's functions, two of them imported. Each has the type of the same number. */
const FUNCTION_INDEX = { exponential: 0, lanewise: 1, run: 2 };
/** The parameters of `run`. */
const [FROM, TO, RESULTS] = [0, 1, 2];

/** Leaves an operation's value on the stack. A condition on NaN gives all ones, which is NaN. */
function operation(kind: string, [a, b = a, c]: number[][]): number[] {
  const orNaN = (value: number[]) => [...value, ...value, ...F64X2.ne, ...V128.or];
  if (kind in UNARY_INSTRUCTIONS) return [...a, ...UNARY_INSTRUCTIONS[kind]];
  if (kind in BINARY_INSTRUCTIONS) return [...a, ...b, ...BINARY_INSTRUCTIONS[kind]];
  if (kind in COMPARISONS)
    return [...a, ...b, ...COMPARISONS[kind], ...splat(1), ...V128.and, ...orNaN(a), ...orNaN(b)];
  if (kind === "select") return [...b, ...c, ...a, ...splat(0), ...F64X2.ne, ...V128.bitselect, ...orNaN(a)];
  if (kind === "exp") return [...a, CONTROL.call, FUNCTION_INDEX.exponential];
  return [...a, ...b, I32.const, Lanewise[kind as keyof typeof Lanewise], CONTROL.call, FUNCTION_INDEX.lanewise];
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
          inputs.map((input) => localGet(local(input))),
        ),
        ...localSet(local(i)),
      );
      continue;
    }
    const { address, uniform } = locate(instruction);
    if (uniform) before.push(...splatLoad(address), ...localSet(local(i)));
    else inside.push(...localGet(FROM), ...vectorLoad(address), ...localSet(local(i)));
  }
  // Every store follows every load, so a kernel may overwrite its inputs.
  for (const [address, value] of stores)
    inside.push(...localGet(FROM), ...localGet(local(value)), ...vectorStore(address));
  for (const [k, value] of maxima.entries()) {
    const [largest, poison] = [0, 1].map((j) => local(program.length + 2 * k + j));
    const x = localGet(local(value));
    inside.push(...localGet(largest), ...x, ...F64X2.abs, ...F64X2.pmax, ...localSet(largest));
    inside.push(...localGet(poison), ...x, ...x, ...F64X2.sub, ...V128.or, ...localSet(poison));
    after.push(...localGet(RESULTS), ...localGet(largest), ...localGet(poison), ...V128.or, ...vectorStore(16 * k));
  }
  const next = [
    ...localGet(FROM),
    I32.const,
    16,
    I32.add,
    ...localSet(FROM),
    ...localGet(FROM),
    ...localGet(TO),
    I32.lt_u,
    CONTROL.br_if,
    0,
  ];
  return counted([[...unsigned(program.length + 2 * maxima.length), TYPE.v128]]).concat(
    before,
    CONTROL.loop,
    TYPE.none,
    inside,
    next,
    CONTROL.end,
    after,
    CONTROL.end,
  );
}

export function emit(listing: Listing): Uint8Array<ArrayBuffer> {
  const { i32, v128 } = TYPE;
  const type = (parameters: number[], results: number[]) => [TYPE.func, ...sized(parameters), ...sized(results)];
  const imported = (field: string, ...description: number[]) => [
    ...asciiName("env"),
    ...asciiName(field),
    ...description,
  ];
  return Uint8Array.from(
    PREAMBLE.concat(
      section(SECTION.type, [type([v128], [v128]), type([v128, v128, i32], [v128]), type([i32, i32, i32], [])]),
      section(SECTION.import, [
        imported("exponential", EXTERNAL.func, FUNCTION_INDEX.exponential),
        imported("lanewise", EXTERNAL.func, FUNCTION_INDEX.lanewise),
        imported("memory", EXTERNAL.memory, SHARED_LIMITS, 1, ...unsigned(MOST_PAGES)),
      ]),
      section(SECTION.function, [[FUNCTION_INDEX.run]]),
      section(SECTION.export, [[...asciiName("run"), EXTERNAL.func, FUNCTION_INDEX.run]]),
      section(SECTION.code, [sized(body(listing))]),
    ),
  );
}
