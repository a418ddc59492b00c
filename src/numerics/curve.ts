import type { Integrand, Piece } from "./pieces.js";
import { integralPieces, slopeOn, valueOn } from "./pieces.js";
import { findRoot } from "./roots.js";
import { intervalOf } from "./spline.js";
import { extent } from "./vectors.js";

/** How often a curve's range may double on each side of its origin. Beyond that its last piece goes on. */
const MOST_DOUBLINGS = 80;

/** A function that never falls, as polynomial pieces. It grows outwards from its origin as values are asked for. */
export abstract class Curve {
  /** In order. Piece i holds above `bounds[i]`, up to and with `bounds[i + 1]`. */
  pieces: readonly Piece[] = [];
  bounds: readonly number[];
  /** Neighbouring calls tend to ask for the same piece. */
  #last = 0;

  constructor(origin: number) {
    this.bounds = [origin];
  }

  /** The next pieces outwards on the low side (0) or the high one. None if it can grow no further. */
  protected abstract grow(side: number): readonly Piece[];

  cover(low: number, high: number): void {
    for (const side of [0, 1]) {
      const isShort = () => (side ? high > this.bounds[this.bounds.length - 1] : low <= this.bounds[0]);
      for (let more = isShort() ? this.grow(side) : []; more.length > 0; more = isShort() ? this.grow(side) : []) {
        const ends = more.map(({ anchor, width }, i) => more[i + 1]?.anchor ?? anchor + width);
        this.pieces = side ? [...this.pieces, ...more] : [...more.toReversed(), ...this.pieces];
        this.bounds = side ? [...this.bounds, ...ends] : [...ends.toReversed(), ...this.bounds];
      }
    }
  }

  pieceAt(x: number): Piece {
    if (x > this.bounds[this.#last] && x <= this.bounds[this.#last + 1]) return this.pieces[this.#last];
    const finite = Number.isFinite(x) ? x : this.bounds[0];
    const isInside = x > this.bounds[0] && x <= this.bounds[this.bounds.length - 1];
    if (!isInside && (Number.isFinite(x) || this.pieces.length === 0)) this.cover(finite, finite);
    const interval = intervalOf(this.bounds, x);
    this.#last = interval > 0 && this.bounds[interval] === x ? interval - 1 : interval;
    return this.pieces[this.#last];
  }

  value(x: number): number {
    return valueOn(this.pieceAt(x), x);
  }

  slope(x: number): number {
    return slopeOn(this.pieceAt(x), x);
  }
}

/** A step up, just above a place. */
export interface Jump {
  readonly at: number;
  readonly height: number;
}

/**
 * origin + the integral from the origin, of a function that is never negative. It is fitted over ranges that double,
 * so its pieces do not depend on the order in which values are asked for.
 */
export class Integral extends Curve {
  readonly #integrand: Integrand;
  readonly #origin: number;
  readonly #span: number;
  readonly #knots: readonly number[];
  readonly #jump: Jump | undefined;
  /** For each side: the pieces of each range so far. */
  readonly #ranges: Piece[][][] = [[], []];
  readonly #taken = [0, 0];
  #inverse: Curve | undefined;

  /** `span` is the width of the first range, and `knots` are places at which the function is known to bend. */
  constructor(integrand: Integrand, origin: number, span: number, knots: readonly number[] = [], jump?: Jump) {
    super(origin);
    this.#integrand = integrand;
    this.#origin = origin;
    this.#span = span;
    this.#knots = [...new Set([...knots, ...(jump ? [jump.at] : [])])].sort((a, b) => a - b);
    this.#jump = jump;
  }

  #range(side: number, index: number): readonly Piece[] {
    const ranges = this.#ranges[side];
    if (index >= MOST_DOUBLINGS) return [];
    if (ranges[index]) return ranges[index];
    const [from, to] = [index && 2 ** (index - 1), 2 ** index].map(
      (reach) => this.#origin + (2 * side - 1) * reach * this.#span,
    );
    const inside = this.#knots.filter((knot) => (knot - from) * (to - knot) > 0);
    const stops = [from, ...(side ? inside : inside.toReversed()), to];
    const pieces: Piece[] = [];
    for (const [i, start] of stops.slice(0, -1).entries()) {
      const before = pieces.at(-1) ?? ranges[index - 1]?.at(-1);
      // A value on the jump itself is the lower one.
      const step = start === this.#jump?.at && (side || before) ? (2 * side - 1) * this.#jump.height : 0;
      pieces.push(
        ...integralPieces(
          this.#integrand,
          start,
          stops[i + 1],
          (before ? valueOn(before, start) : this.#origin) + step,
        ),
      );
    }
    ranges.push(pieces);
    return pieces;
  }

  protected grow(side: number): readonly Piece[] {
    return this.#range(side, this.#taken[side]++);
  }

  /** The inverse function. It is level across the jump. */
  get inverse(): Curve {
    this.#inverse ??= new Inverse(this.#origin, (side, index) => this.#range(side, index));
    return this.#inverse;
  }
}

class Inverse extends Curve {
  readonly #rangeOf: (side: number, index: number) => readonly Piece[];
  readonly #taken = [0, 0];

  constructor(origin: number, rangeOf: (side: number, index: number) => readonly Piece[]) {
    super(origin);
    this.#rangeOf = rangeOf;
  }

  protected grow(side: number): readonly Piece[] {
    let reached = this.bounds[side * (this.bounds.length - 1)];
    const pieces: Piece[] = [];
    for (
      let some = this.#rangeOf(side, this.#taken[side]++);
      some.length > 0;
      some = pieces.length > 0 ? [] : this.#rangeOf(side, this.#taken[side]++)
    ) {
      for (const piece of some) {
        const [start, end] = [piece.coefficients[0], valueOn(piece, piece.anchor + piece.width)];
        const isBeyond = (value: number) =>
          (2 * side - 1) * (value - reached) > 64 * Number.EPSILON * Math.abs(reached);
        if (isBeyond(start)) {
          pieces.push({ anchor: reached, width: start - reached, coefficients: [piece.anchor, 0] });
          reached = start;
        }
        if (!isBeyond(end)) continue;
        pieces.push(...invert(piece, reached, end));
        reached = end;
      }
    }
    return pieces;
  }
}

/** The inverse of one piece, between two of its values. */
function invert(piece: Piece, from: number, to: number): Piece[] {
  const { anchor, width, coefficients } = piece;
  const [low, high] = extent([anchor, anchor + width]);
  const placeOf = (value: number) => {
    const rising = {
      slope: 0,
      at(x: number) {
        rising.slope = slopeOn(piece, x);
        return valueOn(piece, x) - value;
      },
    };
    return Math.max(
      low,
      Math.min(high, findRoot(rising, anchor + (width * (value - from)) / (to - from), 0, low, high)),
    );
  };
  if (coefficients.length === 2) return [{ anchor: from, width: to - from, coefficients: [anchor, width] }];
  // Each piece starts from a true value, so that a steep part's error goes no further.
  return integralPieces({ at: (value) => 1 / Math.max(slopeOn(piece, placeOf(value)), 1e-30) }, from, to, anchor).map(
    (own, i) => ({
      ...own,
      coefficients: own.coefficients.with(0, i ? placeOf(own.anchor) : anchor),
    }),
  );
}
