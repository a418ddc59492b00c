import { crc32 } from "node:zlib";
import type { World } from "../../engine/mpi/world.js";

/** With its lowest power in the highest bit, as every polynomial here. */
const CRC_POLYNOMIAL = 0xedb88320;
const [ONE, X_TO_THE_8] = [0x80000000, 0x00800000];

/** Of two polynomials over GF(2), modulo the CRC's. */
function product(a: number, b: number): number {
  let [sum, shifted] = [0, b];
  for (let bit = 31; bit >= 0; bit--) {
    if ((a >>> bit) & 1) sum ^= shifted;
    shifted = shifted & 1 ? (shifted >>> 1) ^ CRC_POLYNOMIAL : shifted >>> 1;
  }
  return sum >>> 0;
}

/** The CRC-32 of a file is the exclusive or of those of its parts, each multiplied by x⁸ for every byte that follows it. */
export class SharedChecksum {
  readonly #size: number;
  #own = 0;

  constructor(size: number) {
    this.#size = size;
  }

  /** Each byte of the file must be added once, by one rank. */
  add(bytes: Uint8Array, first: number): void {
    let factor = ONE;
    for (let after = this.#size - first - bytes.length, power = X_TO_THE_8; after > 0; after = Math.floor(after / 2)) {
      if (after % 2) factor = product(factor, power);
      power = product(power, power);
    }
    if (bytes.length > 0) this.#own ^= product(factor, crc32(bytes));
  }

  total(world: Pick<World, "collect">): number {
    return world.collect(this.#own).reduce((all, part) => all ^ part) >>> 0;
  }
}
