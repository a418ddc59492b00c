import { stridesOf } from "../numerics/indexing.js";
import type { Arena } from "./arena.js";
import { LINES_PER_PIECE } from "./constants.js";
import type { Split } from "./lanes.js";
import { Lanes } from "./lanes.js";
import type { Partition } from "./partition.js";

/** The weights of a first derivative along an axis, with the spacing in them. */
export interface SlopeWeights {
  /** On the differences across one, two and three points on either side. */
  readonly central: readonly number[];
  /** On the nearest points, for each of the three points by a low wall. Absent on a periodic axis. */
  readonly atWall: readonly (readonly number[])[] | undefined;
}

/** β u_x along one axis, with β given at each point. Every array given to it must be in its arena. */
export class Slope {
  readonly #partition: Partition;
  readonly #record: number;
  readonly #lanes: Lanes;
  readonly #split: Split;

  constructor(arena: Arena, shape: readonly number[], axis: number, { central, atWall }: SlopeWeights) {
    const size = shape.reduce((a, b) => a * b);
    const lines = size / shape[axis];
    this.#partition = arena.partition;
    this.#record = arena.records();
    this.#lanes = new Lanes(arena, 2 * shape[axis] + 8);
    this.#split = { parts: Math.ceil(lines / LINES_PER_PIECE), work: 2 * size };
    const walls = atWall ? arena.copy(atWall.flat()).byteOffset : 0;
    arena.kernels.describeSlope(
      this.#record,
      shape[axis],
      stridesOf(shape)[axis],
      lines,
      arena.copy(central).byteOffset,
      walls,
    );
  }

  add(beta: Float64Array, input: Float64Array, out: Float64Array): void {
    this.#partition.exchange(input);
    this.#lanes.run("addSlope", this.#split, this.#record, beta.byteOffset, input.byteOffset, out.byteOffset);
  }
}
