import type { Arena } from "./arena.js";
import type { Kernels } from "./kernels.js";

/** One array for each field. */
type Fields = readonly Float64Array[];

/** Sets some arrays to weighted sums of others, field by field. An output may be an input too. */
export class Mixer {
  /** A row for each output, and in it a weight for each input. The caller may change them between runs. */
  readonly weights: Float64Array;
  readonly #kernels: Kernels;
  readonly #counts: readonly [inputs: number, outputs: number];
  /** For each field, the addresses of its arrays. */
  readonly #tables: number[];
  readonly #held: number;
  readonly #bytes: number;

  constructor(arena: Arena, inputs: readonly Fields[], outputs: readonly Fields[], weights: readonly number[] = []) {
    this.weights = arena.allocate(inputs.length * outputs.length);
    this.weights.set(weights);
    this.#kernels = arena.kernels;
    this.#counts = [inputs.length, outputs.length];
    this.#tables = inputs[0].map(
      (_, field) => arena.copyIndices([...inputs, ...outputs].map((arrays) => arrays[field].byteOffset)).byteOffset,
    );
    this.#held = arena.allocate(4 * inputs.length).byteOffset;
    this.#bytes = inputs[0][0].byteLength;
  }

  run(): void {
    for (const table of this.#tables)
      this.#kernels.mix(table, this.#counts[0], this.#counts[1], this.weights.byteOffset, this.#held, this.#bytes);
  }
}
