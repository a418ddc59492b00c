import { stridesOf } from "../numerics/indexing.js";
import type { Arena } from "./arena.js";
import { LINES_PER_PIECE, LineTerm, type StretchKind } from "./constants.js";
import type { Split } from "./lanes.js";
import { Lanes } from "./lanes.js";
import { slabOf } from "./partition.js";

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
  readonly #arena: Arena;
  /** Whether the lines cross from slab to slab. */
  readonly #areCut: boolean;
  /** Of `count` lines from the `first` on, whose points are `inner` apart. */
  readonly #describe: (inner: number, count: number, first: number) => Split;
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
    const points = stretches.reduce((sum, stretch) => sum + stretch.points, 0);
    const tables = [
      weights,
      stretches.flatMap(({ points, scale, kind, insulated }) => [points, scale, kind, ...insulated]),
    ].map((table) => arena.copy(table).byteOffset);
    this.offsets = arena.allocate(term === LineTerm.upwind ? ends.length / 2 : 0);
    this.#arena = arena;
    this.#areCut = shape[axis] < points;
    this.#record = arena.records();
    this.#lanes = new Lanes(arena, 3 * points + 16 * (stretches.length + 1));
    this.#describe = (inner, count, first) => {
      arena.kernels.describeStretches(
        this.#record,
        term,
        points,
        inner,
        count,
        ...tables,
        stretches.length,
        ends.byteOffset + 32 * stretches.length * first,
        this.offsets.length && this.offsets.byteOffset + 16 * stretches.length * first,
      );
      return { parts: Math.ceil(count / LINES_PER_PIECE), work: 3 * count * points };
    };
    this.#split = this.#describe(stridesOf(shape)[axis], shape.reduce((a, b) => a * b) / shape[axis], 0);
  }

  #run(split: Split, coefficients: Float64Array, input: Float64Array, out: Float64Array): void {
    this.#lanes.run(
      "addAlongStretches",
      split,
      this.#record,
      coefficients.byteOffset,
      input.byteOffset,
      out.byteOffset,
    );
  }

  /** out += coefficients × the term of `input`. */
  add(coefficients: Float64Array, input: Float64Array, out: Float64Array): void {
    const slab = slabOf(this.#arena);
    // A join reads ten points on each side, and those may lie in several slabs, so no halo would do.
    if (slab && this.#areCut)
      slab.transposed([out, coefficients, input], out.length / slab.points, 1, (pencils, count, first) =>
        this.#run(this.#describe(count, count, first), pencils[1], pencils[2], pencils[0]),
      );
    else this.#run(this.#split, coefficients, input, out);
  }
}
