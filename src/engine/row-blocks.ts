import type { Arena } from "./arena.js";
import { Lanes } from "./lanes.js";

/** A multiply-add from memory costs about this share of one point of a sweep. */
const WORK_PER_ENTRY = 0.3;

/** A sparse matrix whose rows come in small dense blocks, each on columns of its own. */
export class RowBlocks {
  readonly #arena: Arena;
  readonly #records: number[] = [];
  #entries = 0;
  #widest = 0;
  /** Made at the first product, after which no block may be added. */
  #ready: { table: Uint32Array; lanes: Lanes } | undefined;

  constructor(arena: Arena) {
    this.#arena = arena;
  }

  /** Returns the rows' weights, for the caller to fill. `columns` is in the arena, with an even length. No target may come twice. */
  add(columns: Uint32Array, targets: readonly number[]): Float64Array[] {
    const { length } = columns;
    if (targets.length === 0) return [];
    const [weights, places] = [this.#arena.allocate(length * targets.length), this.#arena.copyIndices(targets)];
    this.#records.push(columns.byteOffset, length, weights.byteOffset, places.byteOffset, targets.length);
    this.#entries += weights.length;
    this.#widest = Math.max(this.#widest, length);
    return targets.map((_, row) => weights.subarray(row * length, (row + 1) * length));
  }

  /** out += the matrix times input. */
  addProduct(input: Float64Array, out: Float64Array): void {
    const count = this.#records.length / 5;
    this.#ready ??= { table: this.#arena.copyIndices(this.#records), lanes: new Lanes(this.#arena, this.#widest) };
    const split = { parts: Math.ceil(count / 8), work: WORK_PER_ENTRY * this.#entries };
    if (count > 0)
      this.#ready.lanes.run("applyRows", split, this.#ready.table.byteOffset, count, input.byteOffset, out.byteOffset);
  }
}
