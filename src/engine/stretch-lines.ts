import { stridesOf } from "../numerics/indexing.js";
import type { Arena } from "./arena.js";
import { LINES_PER_PIECE, LineTerm, type StretchKind } from "./constants.js";
import type { Split } from "./lanes.js";
import { Lanes } from "./lanes.js";
import type { Partition } from "./partition.js";

/** A term along an axis of stretches, as assembly/stretches.ts takes it. */
export interface StretchTables {
  readonly term: LineTerm;
  readonly weights: readonly number[];
  readonly stretches: readonly {
    readonly points: number;
    readonly scale: number;
    readonly kind: StretchKind;
    readonly insulated: readonly number[];
  }[];
}

/** Applies a term along the lines of an axis of stretches. Every array given to it must be in its arena. */
export class StretchLines {
  /** For a flow: what the walls' data adds to the value at each end. The caller may change them between calls. */
  readonly offsets: Float64Array;
  readonly #partition: Partition;
  readonly #record: number;
  readonly #lanes: Lanes;
  readonly #split: Split;

  /** `ends` has four values for each stretch of each line. */
  constructor(
    arena: Arena,
    shape: readonly number[],
    axis: number,
    { term, weights, stretches }: StretchTables,
    ends: Float64Array,
  ) {
    const size = shape.reduce((a, b) => a * b);
    const count = size / shape[axis];
    this.offsets = arena.allocate(term === LineTerm.upwind ? ends.length / 2 : 0);
    this.#partition = arena.partition;
    this.#record = arena.records();
    this.#lanes = new Lanes(arena, 3 * shape[axis] + 16 * (stretches.length + 1));
    this.#split = { parts: Math.ceil(count / LINES_PER_PIECE), work: 3 * size };
    arena.kernels.describeStretches(
      this.#record,
      term,
      shape[axis],
      stridesOf(shape)[axis],
      count,
      arena.copy(weights).byteOffset,
      arena.copy(stretches.flatMap(({ points, scale, kind, insulated }) => [points, scale, kind, ...insulated]))
        .byteOffset,
      stretches.length,
      ends.byteOffset,
      this.offsets.length && this.offsets.byteOffset,
    );
  }

  /** out += coefficients × the term of `input`. */
  add(coefficients: Float64Array, input: Float64Array, out: Float64Array): void {
    this.#partition.exchange(input);
    this.#lanes.run(
      "addAlongStretches",
      this.#split,
      this.#record,
      coefficients.byteOffset,
      input.byteOffset,
      out.byteOffset,
    );
  }
}
