import { MOST_PAGES } from "./constants.js";
import {
  asciiName,
  CONTROL,
  counted,
  EXTERNAL,
  F64X2,
  localGet,
  localSet,
  PREAMBLE,
  SECTION,
  SHARED_LIMITS,
  section,
  sized,
  splatLoad,
  TYPE,
  unsigned,
  V128,
  vectorLoad,
  vectorStore,
} from "./instructions.js";
import { longKernel } from "./long-kernel.js";
import { FROM, FUNCTION_INDEX, type Listing, NEXT_PAIR, operation, RESULTS } from "./operations.js";

/**
 * Encodes a formula as a WebAssembly function `run(from, to, results)`, which loops over those bytes of its arrays in
 * f64x2. A reaction then shares one loop, and its registers, with the Runge-Kutta sum around it.
 * Only operation codes and addresses are emitted: no text of the user's.
 */

/** Each instruction takes a local. WebAssembly allows 50,000, but far fewer already strain the stack. */
export const LONGEST_SINGLE_FUNCTION = 8000;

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
  return counted([[...unsigned(program.length + 2 * maxima.length), TYPE.v128]]).concat(
    before,
    CONTROL.loop,
    TYPE.none,
    inside,
    NEXT_PAIR,
    CONTROL.end,
    after,
    CONTROL.end,
  );
}

function joined(pieces: readonly ArrayLike<number>[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** The module, and how many f64x2 it needs at `results`: the maxima, and then any scratch. */
export function emit(listing: Listing): { code: Uint8Array<ArrayBuffer>; slots: number } {
  const { bodies, slots } =
    listing.program.length + listing.stores.length > LONGEST_SINGLE_FUNCTION
      ? longKernel(listing)
      : { bodies: [body(listing)], slots: listing.maxima.length };
  const { i32, v128 } = TYPE;
  const type = (parameters: number[], results: number[]) => [TYPE.func, ...sized(parameters), ...sized(results)];
  const imported = (field: string, ...description: number[]) => [
    ...asciiName("env"),
    ...asciiName(field),
    ...description,
  ];
  const functions = joined([unsigned(bodies.length), ...bodies.flatMap((bytes) => [unsigned(bytes.length), bytes])]);
  const code = joined([
    PREAMBLE,
    section(SECTION.type, [type([v128], [v128]), type([v128, v128, i32], [v128]), type([i32, i32, i32], [])]),
    section(SECTION.import, [
      imported("exponential", EXTERNAL.func, FUNCTION_INDEX.exponential),
      imported("lanewise", EXTERNAL.func, FUNCTION_INDEX.lanewise),
      imported("memory", EXTERNAL.memory, SHARED_LIMITS, 1, ...unsigned(MOST_PAGES)),
    ]),
    section(
      SECTION.function,
      bodies.map(() => [FUNCTION_INDEX.run]),
    ),
    section(SECTION.export, [[...asciiName("run"), EXTERNAL.func, FUNCTION_INDEX.run]]),
    [SECTION.code, ...unsigned(functions.length)],
    functions,
  ]);
  return { code, slots };
}
