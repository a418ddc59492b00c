import type { Arena } from "../engine/arena.js";
import type { Task } from "../numerics/task.js";

/** The basis grows to at most this many vectors, and values in all. */
const LARGEST_BASIS = { vectors: 300, values: 2 ** 27 };
const MOST_ITERATIONS = 1200;
/** A cycle that leaves more than this share of the residual was too short, and one that leaves the second is stuck. */
const [SLOW, STUCK] = [0.1, 0.9];

type Multiply = (input: Float64Array, out: Float64Array) => Task;

/** Restarted GMRES, with all its vectors in the arena. The basis starts short, and grows only where that proves too slow. */
export class Gmres {
  /** Over all solves so far. */
  iterations = 0;
  /** The passes over a vector that those took, besides the products. */
  passes = 0;
  readonly #arena: Arena;
  readonly #length: number;
  readonly #firstRoom: number;
  readonly #basis: Float64Array[] = [];

  /** For vectors of up to `length` values. It first restarts after `room` iterations. */
  constructor(arena: Arena, length: number, room: number) {
    this.#arena = arena;
    this.#length = length;
    this.#firstRoom = room;
  }

  #vector(k: number, length: number): Float64Array {
    this.#basis[k] ??= this.#arena.allocate(this.#length);
    return this.#basis[k].subarray(0, length);
  }

  /**
   * Solves A x = b in place, until the residual's norm is `share` of x's, or `floor`. Returns whether it got there.
   * A should be near the identity: a b that is under the floor already is left as it is.
   */
  *solve(multiply: Multiply, x: Float64Array, share: number, floor: number): Task<boolean> {
    const { vectors } = this.#arena;
    let left = Math.sqrt(vectors.dot(x, x));
    if (!(left > floor && left < Infinity)) return left <= floor;
    const most = Math.max(
      this.#firstRoom,
      Math.min(LARGEST_BASIS.vectors, LARGEST_BASIS.values / this.#arena.partition.max(this.#length)),
    );
    const last = this.iterations + MOST_ITERATIONS;
    this.#vector(0, x.length).set(x);
    x.fill(0);
    // A rough b can be far larger than its x, so the target is set again as x becomes known.
    let target = Math.max(share * left, floor);
    for (let room = this.#firstRoom; left > target; ) {
      const before = left;
      left = yield* this.#cycle(multiply, x, before, target, room);
      const size = Math.sqrt(vectors.dot(x, x));
      if (2 * share * size < target) target = Math.max(share * size, floor);
      const longer = Math.floor(Math.min(most, 2 * room));
      const grows =
        left > SLOW * before &&
        longer > room &&
        this.#arena.allHaveRoom(8 * this.#length * (longer + 1 - this.#basis.length));
      if (left > target && (this.iterations > last || !(left < STUCK * before || grows))) return false;
      if (grows) room = longer;
    }
    return left <= target;
  }

  /** Adds the best correction from up to `room` iterations to x. The residual comes and goes in the first vector. */
  *#cycle(multiply: Multiply, x: Float64Array, size: number, target: number, room: number): Task<number> {
    const { vectors } = this.#arena;
    const basis = [this.#vector(0, x.length)];
    // The Hessenberg matrix is made triangular by Givens rotations as it grows; `right` is size × e₁ under them.
    const columns: number[][] = [];
    const rotations: [cosine: number, sine: number][] = [];
    const right = [size];
    vectors.setAffine(basis[0], 1 / size, basis[0]);
    for (let k = 0; k < room && Math.abs(right[k]) > target; k++) {
      const next = this.#vector(k + 1, x.length);
      yield* multiply(basis[k], next);
      this.iterations++;
      this.passes += 2 * k + 6;
      const column = basis.map((vector) => {
        const overlap = vectors.dot(next, vector);
        vectors.addMultiple(next, -overlap, vector);
        return overlap;
      });
      const rest = Math.sqrt(vectors.dot(next, next));
      const whole = Math.hypot(rest, ...column);
      for (const [i, [cosine, sine]] of rotations.entries()) {
        [column[i], column[i + 1]] = [
          cosine * column[i] + sine * column[i + 1],
          cosine * column[i + 1] - sine * column[i],
        ];
      }
      const pivot = Math.hypot(column[k], rest);
      // A is singular along this direction, or its values are not finite.
      if (!(pivot > 1e-13 * whole)) break;
      rotations.push([column[k] / pivot, rest / pivot]);
      columns.push(column.with(k, pivot));
      right.splice(k, 1, (right[k] * column[k]) / pivot, (-right[k] * rest) / pivot);
      vectors.setAffine(next, rest && 1 / rest, next);
      basis.push(next);
      yield;
    }
    const left = right[columns.length];
    for (let k = columns.length - 1; k >= 0; k--) {
      const amount = right[k] / columns[k][k];
      for (let i = 0; i < k; i++) right[i] -= amount * columns[k][i];
      vectors.addMultiple(x, amount, basis[k]);
    }
    // The residual is what is left of `right`, turned back by the rotations. That spares a product, and keeping b.
    const parts = [left];
    for (const [cosine, sine] of rotations.toReversed()) parts.splice(0, 1, -sine * parts[0], cosine * parts[0]);
    vectors.setAffine(basis[0], parts[0], basis[0]);
    for (let k = 1; k < parts.length; k++) vectors.addMultiple(basis[0], parts[k], basis[k]);
    this.passes += 2 * parts.length;
    return Math.abs(left);
  }
}
