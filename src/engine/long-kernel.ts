import { range } from "../numerics/vectors.js";
import {
  CONTROL,
  counted,
  F64X2,
  localGet,
  localSet,
  splat,
  splatLoad,
  TYPE,
  unsigned,
  vectorLoad,
  vectorStore,
} from "./instructions.js";
import { FROM, FUNCTION_INDEX, type Listing, NEXT_PAIR, operation, RESULTS, TO } from "./operations.js";

/** The steps in one function. This keeps it far below the limits on locals and on size, and quick to optimise. */
const PART_STEPS = 1000;

const partOf = (step: number) => Math.floor(step / PART_STEPS);
const localOf = (step: number) => RESULTS + 1 + (step % PART_STEPS);
const readSlot = (slot: number) => [...localGet(RESULTS), ...vectorLoad(16 * slot)];
const writeSlot = (slot: number, value: number[]) => [...localGet(RESULTS), ...value, ...vectorStore(16 * slot)];

/**
 * A kernel too long for one function, as the body of `run` and then those of the parts that it calls for each pair of
 * points. Its steps are the instructions, the stores and the maxima. A value that a later part reads waits in a slot
 * after the maxima at `results`, which no two threads share.
 */
export function longKernel({ program, locate, stores, maxima }: Listing): { bodies: Uint8Array[]; slots: number } {
  const firstMaximum = program.length + stores.length;
  const steps = firstMaximum + maxima.length;
  const inputsOf = (step: number) => {
    if (step < program.length) return program[step].inputs;
    return [step < firstMaximum ? stores[step - program.length][1] : maxima[step - firstMaximum]];
  };

  const slotOf = new Int32Array(program.length).fill(-1);
  let slots = maxima.length;
  for (let step = 0; step < steps; step++)
    for (const input of inputsOf(step)) if (partOf(input) < partOf(step) && slotOf[input] < 0) slotOf[input] = slots++;

  function encode(step: number): number[] {
    const inputs = inputsOf(step).map((input) =>
      partOf(input) < partOf(step) ? readSlot(slotOf[input]) : localGet(localOf(input)),
    );
    const [x] = inputs;
    if (step >= firstMaximum) {
      // x - x is NaN unless x is finite, and `max` keeps a NaN.
      const size = [...x, ...F64X2.abs, ...x, ...x, ...F64X2.sub, ...F64X2.add];
      return writeSlot(step - firstMaximum, [...readSlot(step - firstMaximum), ...size, ...F64X2.max]);
    }
    if (step >= program.length) return [...localGet(FROM), ...x, ...vectorStore(stores[step - program.length][0])];
    const kept = slotOf[step] < 0 ? [] : writeSlot(slotOf[step], localGet(localOf(step)));
    const value = x ? operation(program[step].node.kind, inputs) : load(locate(program[step]));
    return [...value, ...localSet(localOf(step)), ...kept];
  }

  const parts = range(Math.ceil(steps / PART_STEPS)).map((part) => {
    const bytes = counted([[...unsigned(PART_STEPS), TYPE.v128]]);
    for (let step = part * PART_STEPS; step < steps && partOf(step) === part; step++) bytes.push(...encode(step));
    bytes.push(CONTROL.end);
    return Uint8Array.from(bytes);
  });
  const call = (part: number) => [
    ...[FROM, TO, RESULTS].flatMap(localGet),
    CONTROL.call,
    ...unsigned(FUNCTION_INDEX.run + 1 + part),
  ];
  const run = counted([]).concat(
    maxima.flatMap((_, k) => writeSlot(k, splat(0))),
    CONTROL.loop,
    TYPE.none,
    range(parts.length).flatMap(call),
    NEXT_PAIR,
    CONTROL.end,
    CONTROL.end,
  );
  return { bodies: [Uint8Array.from(run), ...parts], slots };
}

function load({ address, uniform }: ReturnType<Listing["locate"]>): number[] {
  return uniform ? splatLoad(address) : [...localGet(FROM), ...vectorLoad(address)];
}
