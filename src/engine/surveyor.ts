import type { Arena } from "./arena.js";
import { FILTERED_CELLS } from "./constants.js";
import { slabOf } from "./partition.js";

/** A filter as the kernel takes it. See `filterLines` in assembly/survey.ts. */
export interface CellWindows {
  readonly windows: ArrayLike<number>;
  readonly weights: ArrayLike<number>;
  readonly width: number;
}

export interface SurveyedAxis {
  readonly points: number;
  /** The runs of evenly spaced points. */
  readonly stretches: readonly { readonly first: number; readonly points: number }[];
  readonly isRing: boolean;
}

/** An eighth difference reads so many. */
const DIFFERENCE_POINTS = 9;

/** Filters a field in the arena and measures its roughness, along each axis. */
export class Surveyor {
  readonly #arena: Arena;
  readonly #bundle: number;
  readonly #scratch: number;
  readonly #axes: {
    points: number;
    inner: number;
    isRing: boolean;
    runs: Uint32Array;
    filter?: [number, number, number];
  }[];

  constructor(arena: Arena, axes: readonly SurveyedAxis[], filters: readonly (CellWindows | undefined)[]) {
    let size = 1;
    this.#arena = arena;
    this.#bundle = arena.records();
    this.#scratch = arena.allocate(4 * Math.max(...axes.map(({ points }) => points)) + 8 * FILTERED_CELLS).byteOffset;
    this.#axes = axes.map(({ points, stretches, isRing }, axis) => {
      const filter = filters[axis];
      size *= points;
      return {
        points,
        inner: size / points,
        isRing,
        runs: arena.copyIndices(
          stretches.flatMap((run) => (run.points < DIFFERENCE_POINTS ? [] : [run.first, run.points])),
        ),
        filter: filter && [
          arena.copyIndices(filter.windows).byteOffset,
          arena.copy(filter.weights).byteOffset,
          filter.width,
        ],
      };
    });
  }

  /** Calls `work` with the bundle set to whole lines of an axis. */
  #onLines(values: Float64Array, axis: number, changes: boolean, work: () => void): void {
    const { points, inner } = this.#axes[axis];
    const slab = slabOf(this.#arena);
    const visit = ({ byteOffset, length }: Float64Array, stride: number) => {
      this.#arena.kernels.describeBundle(this.#bundle, byteOffset, points, stride, length / points);
      work();
    };
    if (slab && axis === this.#axes.length - 1)
      slab.transposed([values], inner, +changes, ([pencil], count) => visit(pencil, count));
    else visit(values, inner);
  }

  /** In place. */
  filter(values: Float64Array): void {
    for (let axis = 0; axis < this.#axes.length; axis++) {
      const { filter } = this.#axes[axis];
      if (filter)
        this.#onLines(values, axis, true, () =>
          this.#arena.kernels.filterLines(this.#bundle, filter[0], filter[1], filter[2], this.#scratch),
        );
    }
  }

  /** As `roughness` in mesh/roughness.ts. */
  roughness(values: Float64Array, endWeight: number): number {
    const { kernels, partition } = this.#arena;
    let largest = 0;
    for (let axis = 0; axis < this.#axes.length; axis++) {
      const { isRing, runs } = this.#axes[axis];
      this.#onLines(values, axis, false, () => {
        const weight = isRing ? 1 : endWeight;
        largest = Math.max(
          largest,
          kernels.roughnessOfLines(this.#bundle, runs.byteOffset, runs.length / 2, weight, this.#scratch),
        );
      });
    }
    return partition.max(largest);
  }
}
