import type { Complex } from "../numerics/complex.js";
import { stridesOf } from "../numerics/indexing.js";
import type { Arena } from "./arena.js";
import { LINES_PER_PIECE } from "./constants.js";
import { Lanes } from "./lanes.js";

/** Forcing in the modes' basis: values over the volume, or over a face times a `lift` along that face's axis. */
export interface ModalLoad {
  readonly values: Float64Array;
  readonly face?: { readonly axis: number; readonly lift: Float64Array };
  readonly series: ArrayLike<number>;
  /** Multiplies the series. */
  readonly scale?: number;
}

/** An exponential and a few divisions cost about this many points of a sweep. */
const WORK_PER_MODE = 8;
/** The weights of a step that repeats are kept if they take no more than this. */
const MOST_KEPT_BYTES = 64 * 2 ** 20;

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
  /** The loads that the records describe. */
  #loads: readonly ModalLoad[] = [];
  /** The last step's length, and the weights of that step if they were kept. */
  #duration = Number.NaN;
  #kept: Float64Array | undefined;
  #areKnown = false;

  constructor(arena: Arena, shape: readonly number[], along: number, mostLoads: number, mostDegrees: number) {
    this.#arena = arena;
    this.#shape = [0, 1, 2].map((axis) => shape[axis] ?? 1);
    this.#order = [along, ...[0, 1, 2].filter((axis) => axis !== along)];
    this.#mostDegrees = mostDegrees;
    this.#views = arena.records(mostLoads);
    this.#series = arena.allocate(mostLoads * mostDegrees);
    this.#one = arena.copy([1]);
    this.#lanes = new Lanes(arena, (1 + mostDegrees) * (shape[along] + 2 * mostLoads + 2));
  }

  set(loads: readonly ModalLoad[]): void {
    const all = this.#series;
    const most = this.#mostDegrees;
    this.degrees = 1;
    for (let i = 0; i < loads.length; i++) {
      const { values, face, series, scale = 1 } = loads[i];
      for (let k = 0; k < most; k++) all[i * most + k] = k < series.length ? scale * series[k] : 0;
      this.degrees = Math.max(this.degrees, series.length);
      if (values !== this.#loads[i]?.values || face?.lift !== this.#loads[i].face?.lift) this.#describe(i, loads[i]);
    }
    this.#loads = loads;
  }

  #describe(i: number, { values, face }: ModalLoad): void {
    const describe = (index: number, start: number, strides: readonly number[]) => {
      const [along, second, third] = this.#order.map((axis) => 8 * (strides[axis] ?? 0));
      this.#arena.kernels.describeView(this.#views, index, start, along, second, third);
    };
    describe(
      3 * i,
      values.byteOffset,
      face ? stridesOf(this.#shape.with(face.axis, 1)).with(face.axis, 0) : stridesOf(this.#shape),
    );
    describe(3 * i + 1, (face?.lift ?? this.#one).byteOffset, face ? [0, 0, 0].with(face.axis, 1) : []);
    describe(3 * i + 2, this.#series.byteOffset + 8 * i * this.#mostDegrees, []);
  }

  /** Writes one row for each degree, for the line that the other two axes' indices choose. */
  gather(second: number, third: number, out: Float64Array): void {
    const length = this.#shape[this.#order[0]];
    this.#arena.kernels.gatherForcing(
      this.#views,
      this.#loads.length,
      this.degrees,
      length,
      second,
      third,
      out.byteOffset,
    );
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

  /** Call when the rates have changed. */
  forgetWeights(): void {
    this.#duration = Number.NaN;
  }

  /** Advances modes whose lines run along x. A step as long as the last reuses its weights, with the same bits. */
  step(state: Float64Array, rates: Float64Array, duration: number): void {
    const shape = this.#shape;
    const loads = this.#loads.length;
    const most = this.#mostDegrees;
    const repeats = duration === this.#duration;
    const bytes = 8 * (1 + most) * state.length;
    if (repeats && loads > 0 && !this.#kept && bytes <= MOST_KEPT_BYTES && this.#arena.hasRoom(2 * bytes))
      this.#kept = this.#arena.allocate(bytes / 8);
    const areKnown = repeats && this.#areKnown;
    this.#lanes.run(
      "stepModes",
      {
        parts: Math.ceil((shape[1] * shape[2]) / LINES_PER_PIECE),
        work: state.length * ((areKnown ? 1 : WORK_PER_MODE) + loads),
      },
      state.byteOffset,
      rates.byteOffset,
      shape[0],
      shape[1],
      shape[2],
      this.#views,
      loads,
      this.degrees,
      most,
      duration,
      this.#kept?.byteOffset ?? 0,
      +areKnown,
    );
    this.#duration = duration;
    this.#areKnown = !!this.#kept && loads > 0;
  }
}
