import type { Arena } from "./arena.js";
import { CACHE_LINE } from "./constants.js";
import { Lanes } from "./lanes.js";
import { slabOf } from "./partition.js";

/** The modes of an axis, as square matrices in the arena. Row k of each belongs to mode k. */
export interface DenseModes {
  readonly left: Float64Array;
  readonly right: Float64Array;
  /** Whether the first half of the modes are even about the middle of the axis and the rest odd, which halves the work. */
  readonly isMirrored: boolean;
}

/** The modes of a periodic axis. See assembly/fourier.ts. */
export interface FourierModes {
  readonly roots: Float64Array;
  readonly toModes: Float64Array;
  readonly toPoints: Float64Array;
}

export type AxisModes = DenseModes | FourierModes;

/** A multiply-add costs about this share of one point of a sweep. */
const WORK_PER_TERM = 0.08;

/** What a Fourier transform costs for each point, in multiply-adds. A prime factor p takes p/2 of them. */
export function fourierTerms(cells: number): number {
  let terms = 10;
  for (let [left, factor] = [cells, 2]; left > 1; ) {
    if (factor * factor > left) factor = left;
    if (left % factor) factor++;
    else [left, terms] = [left / factor, terms + 2 + factor / 2];
  }
  return terms;
}

/** Takes arrays to the modes of each axis and back, in place. An axis with no modes is left as it is. */
export class Transformer {
  readonly #arena: Arena;
  readonly #axes: readonly (AxisModes | undefined)[];
  readonly #lanes: Lanes;
  readonly #spare: Float64Array;
  /** Whether x has dense modes. */
  readonly #isDense: boolean;

  constructor(arena: Arena, shape: readonly number[], axes: readonly (AxisModes | undefined)[]) {
    const slab = slabOf(arena);
    const lengths = slab ? shape.with(-1, slab.allPoints) : shape;
    const size = Math.max(
      shape.reduce((a, b) => a * b),
      slab?.pencilValues ?? 0,
    );
    const scratch = axes.map((modes, axis) =>
      !modes ? 0 : "roots" in modes ? CACHE_LINE + 12 * lengths[axis] : arena.kernels.multiplyScratch(lengths[axis]),
    );
    this.#arena = arena;
    this.#axes = axes;
    this.#isDense = !!axes[0] && "left" in axes[0];
    this.#lanes = new Lanes(arena, Math.max(...scratch));
    this.#spare = arena.allocate(axes.some((modes) => modes && "left" in modes) ? size : 0);
  }

  /** `shape` may be that of a face or of a line: an axis of one point is left as it is. `out` may be `values`. */
  apply(values: Float64Array, shape: readonly number[], toPoints: boolean, out = values): void {
    const size = values.length;
    const last = shape.length - 1;
    const slab = slabOf(this.#arena);
    if (size > 1 && size === shape[0] && this.#isDense) this.#applyToLine(values, toPoints, out);
    else if (slab && this.#axes[last] && shape[last] > 1) {
      this.#applyAlong(this.#axes.with(last, undefined), values, shape, toPoints, out);
      slab.transposed([out], size / slab.points, 1, ([pencil], count) =>
        this.#applyAlong([undefined, this.#axes[last]], pencil, [count, slab.allPoints], toPoints, pencil),
      );
    } else this.#applyAlong(this.#axes, values, shape, toPoints, out);
  }

  #applyAlong(
    axes: readonly (AxisModes | undefined)[],
    values: Float64Array,
    shape: readonly number[],
    toPoints: boolean,
    out: Float64Array,
  ): void {
    const { kernels } = this.#arena;
    const size = values.length;
    let held = values;
    for (let axis = 0, inner = 1; axis < shape.length; inner *= shape[axis++]) {
      const [modes, points] = [axes[axis], shape[axis]];
      if (!modes || points === 1) continue;
      const from = held;
      const other =
        from === this.#spare ? out : from === out || ("left" in modes && modes.isMirrored) ? this.#spare : out;
      if ("roots" in modes) {
        if (from === values && from !== out) out.set(values);
        held = from === values ? out : from;
        const [cells, matrices] = [points / 2, toPoints ? modes.toPoints : modes.toModes];
        const split = { parts: Math.ceil(size / points / 16), work: WORK_PER_TERM * fourierTerms(cells) * size };
        this.#lanes.run(
          "fourierLines",
          split,
          held.byteOffset,
          cells,
          inner,
          size / points,
          modes.roots.byteOffset,
          matrices.byteOffset,
          +toPoints,
        );
      } else if (!modes.isMirrored) {
        this.#multiply(modes, toPoints, from.byteOffset, other.byteOffset, size, points, inner);
        held = other;
      } else {
        held = from === values ? out : from;
        const blocks = size / points / inner;
        if (!toPoints) kernels.fold(from.byteOffset, other.byteOffset, points, inner, blocks, 0);
        this.#multiply(
          modes,
          toPoints,
          (toPoints ? from : other).byteOffset,
          (toPoints ? other : held).byteOffset,
          size,
          points,
          inner,
        );
        if (toPoints) kernels.fold(other.byteOffset, held.byteOffset, points, inner, blocks, 1);
      }
    }
    if (held !== out) out.set(held.length > size ? held.subarray(0, size) : held);
  }

  /** A short line is transformed at every output, so it skips the general case's bookkeeping. */
  #applyToLine(values: Float64Array, toPoints: boolean, out: Float64Array): void {
    const { kernels } = this.#arena;
    const modes = this.#axes[0] as DenseModes;
    const { length } = values;
    const spare = this.#spare.byteOffset;
    const [from, to] = [values.byteOffset, out.byteOffset];
    if (!modes.isMirrored) {
      this.#multiply(modes, toPoints, from, from === to ? spare : to, length, length, 1);
      if (from === to) kernels.setAffine(to, 1, spare, 0, 8 * length);
    } else if (toPoints) {
      this.#multiply(modes, true, from, spare, length, length, 1);
      kernels.fold(spare, to, length, 1, 1, 1);
    } else {
      kernels.fold(from, spare, length, 1, 1, 0);
      this.#multiply(modes, false, spare, to, length, length, 1);
    }
  }

  /** By the whole matrix, or by its even block and its odd one. */
  #multiply(
    modes: DenseModes,
    toPoints: boolean,
    from: number,
    to: number,
    size: number,
    points: number,
    inner: number,
  ): void {
    const { kernels } = this.#arena;
    const n = modes.isMirrored ? points / 2 : points;
    const outer = size / points / inner;
    const stride = 8 * points;
    const row = toPoints ? 8 : stride;
    const column = toPoints ? stride : 8;
    for (let first = 0; first < points; first += n) {
      const matrix = (toPoints ? modes.right : modes.left).byteOffset + first * stride;
      const input = from + 8 * first * inner;
      const out = to + 8 * first * inner;
      if (size === points) {
        (toPoints ? kernels.sumRows : kernels.multiplyVector)(matrix, stride, n, input, out);
        continue;
      }
      const split = { parts: Math.ceil(size / points / 32), work: (WORK_PER_TERM * n * n * size) / points };
      if (inner === 1)
        this.#lanes.run("multiply", split, input, stride, 8, matrix, column, row, out, stride, outer, n, n, 1, 0);
      else
        this.#lanes.run(
          "multiply",
          split,
          matrix,
          row,
          column,
          input,
          8 * inner,
          8,
          out,
          8 * inner,
          n,
          inner,
          n,
          outer,
          stride * inner,
        );
    }
  }
}
