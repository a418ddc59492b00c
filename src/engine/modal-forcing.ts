import type { Complex } from "../numerics/complex.js";
import { stridesOf } from "../numerics/indexing.js";
import type { Arena } from "./arena.js";
import { Lanes } from "./lanes.js";

/** Forcing in the modes' basis: values over the volume, or over a face times a `lift` along that face's axis. */
export interface ModalLoad {
  readonly values: Float64Array;
  readonly face?: { readonly axis: number; readonly lift: Float64Array };
  readonly series: ArrayLike<number>;
}

/** An exponential and a few divisions cost about this many points of a sweep. */
const WORK_PER_MODE = 8;

/** The forcing of one window, seen as lines along one axis, and the kernels that read it. */
export class ModalForcing {
  /** The highest degree in use, plus one. */
  degrees = 1;
  readonly #arena: Arena;
  readonly #shape: number[];
  /** The axis along the lines, and then the other two. */
  readonly #order: number[];
  readonly #mostDegrees: number;
  readonly #views: number;
  readonly #series: Float64Array;
  readonly #one: Float64Array;
  readonly #lanes: Lanes;
  #count = 0;

  constructor(arena: Arena, shape: readonly number[], along: number, mostLoads: number, mostDegrees: number) {
    this.#arena = arena;
    this.#shape = [0, 1, 2].map((axis) => shape[axis] ?? 1);
    this.#order = [along, ...[0, 1, 2].filter((axis) => axis !== along)];
    this.#mostDegrees = mostDegrees;
    this.#views = arena.records(mostLoads);
    this.#series = arena.allocate(mostLoads * mostDegrees);
    this.#one = arena.copy([1]);
    this.#lanes = new Lanes(arena, mostDegrees * shape[along]);
  }

  set(loads: readonly ModalLoad[]): void {
    this.#count = loads.length;
    this.degrees = Math.max(1, ...loads.map(({ series }) => series.length));
    this.#series.fill(0);
    const describe = (index: number, start: number, strides: readonly number[]) => {
      const [along, second, third] = this.#order.map((axis) => 8 * (strides[axis] ?? 0));
      this.#arena.kernels.describeView(this.#views, index, start, along, second, third);
    };
    for (const [i, { values, face, series }] of loads.entries()) {
      this.#series.set(series, i * this.#mostDegrees);
      describe(
        3 * i,
        values.byteOffset,
        face ? stridesOf(this.#shape.with(face.axis, 1)).with(face.axis, 0) : stridesOf(this.#shape),
      );
      describe(3 * i + 1, (face?.lift ?? this.#one).byteOffset, face ? [0, 0, 0].with(face.axis, 1) : []);
      describe(3 * i + 2, this.#series.byteOffset + 8 * i * this.#mostDegrees, []);
    }
  }

  /** Writes one row for each degree, for the line that the other two axes' indices choose. */
  gather(second: number, third: number, out: Float64Array): void {
    const length = this.#shape[this.#order[0]];
    this.#arena.kernels.gatherForcing(this.#views, this.#count, this.degrees, length, second, third, out.byteOffset);
  }

  /** Divides modes whose lines run along x by the shift less their eigenvalues. */
  divide(real: Float64Array, imaginary: Float64Array | undefined, rates: Float64Array, shift: Complex): void {
    this.#arena.kernels.divideModes(
      real.byteOffset,
      imaginary?.byteOffset ?? 0,
      rates.byteOffset,
      ...this.#shape,
      shift.re,
      shift.im,
    );
  }

  /** Advances modes whose lines run along x. See stepModes in assembly/modes.ts. */
  step(state: Float64Array, rates: Float64Array, duration: number): void {
    const [nx, ny, nz] = this.#shape;
    const split = { parts: ny * nz, work: state.length * (WORK_PER_MODE + this.#count) };
    this.#lanes.run(
      "stepModes",
      split,
      state.byteOffset,
      rates.byteOffset,
      nx,
      ny,
      nz,
      this.#views,
      this.#count,
      this.degrees,
      duration,
    );
  }
}
