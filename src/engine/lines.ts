import { stridesOf } from "../numerics/indexing.js";
import type { Arena } from "./arena.js";
import type { LineTerm } from "./constants.js";
import { LINE_HALO, LINES_PER_PIECE } from "./constants.js";
import type { Split } from "./lanes.js";
import { Lanes } from "./lanes.js";
import type { Slab } from "./partition.js";
import { slabOf } from "./partition.js";

/** A term along one axis, as assembly/lines.ts takes it. */
export interface LineTables {
  readonly term: LineTerm;
  readonly weights: readonly number[];
  /** For each wall, one table for all lines or one for each. Absent on a periodic axis. */
  readonly walls: readonly (readonly (readonly number[])[])[] | undefined;
}

/** Applies a term along the lines of one axis. Every array given to it must be in its arena. */
export class Lines {
  /** Each wall's tables, one after another. The caller may change them between calls. */
  readonly walls: Float64Array[];
  /** If the lines cross from slab to slab. */
  readonly #slab: Slab | undefined;
  readonly #periodic: boolean;
  readonly #record: number;
  readonly #lanes: Lanes;
  readonly #split: Split;

  constructor(arena: Arena, shape: readonly number[], axis: number, { term, weights, walls = [] }: LineTables) {
    const size = shape.reduce((a, b) => a * b);
    const count = size / shape[axis];
    this.walls = walls.map((tables) => arena.copy(tables.flat()));
    const slab = axis === shape.length - 1 ? slabOf(arena) : undefined;
    this.#slab = slab;
    this.#periodic = walls.length === 0;
    this.#record = arena.records();
    this.#lanes = new Lanes(arena, 3 * shape[axis] + 8);
    this.#split = { parts: Math.ceil(count / LINES_PER_PIECE), work: 2 * size };
    const tables = [0, 1].flatMap((side) =>
      !walls[side] || slab?.isCut(side, false)
        ? [0, 0]
        : [this.walls[side].byteOffset, walls[side].length > 1 ? 8 * walls[side][0].length : 0],
    );
    arena.kernels.describeLines(
      this.#record,
      term,
      shape[axis],
      stridesOf(shape)[axis],
      count,
      arena.copy(weights).byteOffset,
      ...tables,
    );
  }

  /** out += coefficients × the term of `input`. */
  add(coefficients: Float64Array | undefined, input: Float64Array, out: Float64Array): void {
    const halo = this.#slab?.halo(input, LINE_HALO, this.#periodic)();
    this.#lanes.run(
      "addAlongLines",
      this.#split,
      this.#record,
      coefficients?.byteOffset ?? 0,
      input.byteOffset,
      out.byteOffset,
      halo?.byteOffset ?? 0,
    );
  }
}
