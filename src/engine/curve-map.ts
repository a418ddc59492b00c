import type { Curve } from "../numerics/curve.js";
import type { Piece } from "../numerics/pieces.js";
import type { Arena } from "./arena.js";

const PIECE_VALUES = 16;

/** Applies a curve to some runs of an array, in SIMD. Every array given to it must be in its arena. */
export class CurveMap {
  readonly #arena: Arena;
  readonly #curve: Curve;
  readonly #runs: Uint32Array;
  readonly #extremes: Float64Array;
  #table: Float64Array;
  /** The pieces that the table holds. */
  #written: readonly Piece[] = [];
  #degree = 0;

  /** `runs` has the first index and the length of each. */
  constructor(arena: Arena, curve: Curve, runs: readonly number[]) {
    this.#arena = arena;
    this.#curve = curve;
    this.#runs = arena.copyIndices(runs);
    this.#extremes = arena.allocate(2);
    this.#table = arena.allocate(0);
    curve.cover(curve.bounds[0], curve.bounds[0]);
  }

  #write(): void {
    const { pieces, bounds } = this.#curve;
    if (this.#table.length < PIECE_VALUES * pieces.length)
      this.#table = this.#arena.allocate(2 * PIECE_VALUES * pieces.length);
    this.#table.fill(0);
    for (const [i, { anchor, width, coefficients }] of pieces.entries()) {
      this.#table.set([bounds[i], bounds[i + 1], anchor, 1 / width, ...coefficients], PIECE_VALUES * i);
      this.#degree = Math.max(this.#degree, coefficients.length - 1);
    }
    this.#written = pieces;
  }

  /** `out` must not be `input`. */
  apply(input: Float64Array, out: Float64Array, slopes?: Float64Array): void {
    const curve = this.#curve;
    const extremes = this.#extremes;
    do {
      if (this.#written !== curve.pieces) this.#write();

      this.#arena.kernels.mapCurve(
        this.#table.byteOffset,
        this.#written.length,
        this.#degree,
        this.#runs.byteOffset,
        this.#runs.length / 2,
        input.byteOffset,
        out.byteOffset,
        slopes?.byteOffset ?? 0,
        extremes.byteOffset,
      );
      const isCovered = -extremes[0] > curve.bounds[0] && extremes[1] <= curve.bounds[curve.bounds.length - 1];
      if (!isCovered && Number.isFinite(extremes[0] + extremes[1])) curve.cover(-extremes[0], extremes[1]);
    } while (this.#written !== curve.pieces);
  }
}
