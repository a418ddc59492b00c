import { SolveError } from "../errors.js";
import { node } from "../node.js";
import { freeAddressSpace } from "../system.js";
import { MOST_PAGES } from "./constants.js";

export const PAGE = 65536;
/** V8 surrounds each memory with guard regions, this large in all whatever the memory's size, unless told not to. */
export const GUARDED_BYTES = 10 * 2 ** 30;
const FEWEST_PAGES = 256;
const NO_GUARDS = "--disable-wasm-trap-handler";

function remedy(): string {
  const dispose = "Call dispose() on simulations that are done.";
  if (freeAddressSpace() > GUARDED_BYTES) return dispose;
  if (`${node?.execArgv} ${node?.env.NODE_OPTIONS}`.includes(NO_GUARDS)) return `Raise ulimit -v. ${dispose}`;
  return `Node reserves 10 GiB of addresses for each, which ulimit -v does not leave. Set NODE_OPTIONS=${NO_GUARDS}, or raise the limit.`;
}

/** A shared memory reserves all that it may grow to, so this asks for less and less until the system agrees. */
export function reserveMemory(): { memory: WebAssembly.Memory; capacity: number } {
  // The other half is for JavaScript's arrays and for threads, as running out there would end the process.
  const affordable = Math.max(FEWEST_PAGES, Math.floor(freeAddressSpace() / 2 / PAGE));
  let refusal: unknown;
  for (let maximum = Math.min(MOST_PAGES, affordable); maximum >= FEWEST_PAGES; maximum >>= 1) {
    try {
      return { memory: new WebAssembly.Memory({ initial: 4, maximum, shared: true }), capacity: maximum * PAGE };
    } catch (error) {
      refusal = error;
    }
  }
  throw new SolveError(`no WebAssembly memory is left. ${remedy()} (${refusal})`);
}
