import { type Expression, FIRST_FIELD, variable } from "../formula/expression.js";
import { expandPowers, flattenAll, type Instruction } from "../formula/program.js";
import { remember } from "../memo.js";
import type { Arena } from "./arena.js";
import { emit } from "./emit.js";
import { POINTWISE_PIECE_BYTES } from "./instance.js";
import { Lanes } from "./lanes.js";

/** A value that is the same at every point, and may change from call to call. */
export interface Scalar {
  readonly expression: Expression;
  set(value: number): void;
}

export type Store = readonly [target: Float64Array, value: Expression];

const LONGEST_REMEMBERED_CODE = 2 ** 18;

let lastId = 0;
/** The same code gets the same number, so that a thread compiles it once for a whole sweep of runs. */
const idOf = remember((_code: string) => ++lastId, 64);

/** Compiles formulas over whole arrays of one length, all in the arena, to SIMD kernels. */
export class Pointwise {
  readonly #arena: Arena;
  readonly #length: number;
  readonly #lanes: Lanes;
  readonly #places: { address: number; uniform: boolean }[] = [];
  readonly #placeAt = new Map<number, number>();

  constructor(arena: Arena, length: number) {
    this.#arena = arena;
    this.#length = length;
    this.#lanes = new Lanes(arena, 0);
  }

  #name(values: Float64Array, uniform: boolean): Expression {
    const address = values.byteOffset;
    const place = this.#placeAt.get(address) ?? this.#places.push({ address, uniform }) - 1;
    this.#placeAt.set(address, place);
    return variable(FIRST_FIELD + place);
  }

  array(values: Float64Array): Expression {
    return this.#name(values, false);
  }

  scalar(): Scalar {
    const cell = this.#arena.allocate(1);
    return {
      expression: this.#name(cell, true),
      set(value) {
        cell[0] = value;
      },
    };
  }

  /** The kernel makes the stores, and returns the largest size of each of `maxima`: NaN if a value is not finite. */
  compile(stores: readonly Store[], maxima: readonly Expression[] = []): () => number[] {
    const expanded = new Map<Expression, Expression>();
    const roots = [...stores.map(([, value]) => value), ...maxima].map((root) => expandPowers(root, expanded));
    const { program, results } = flattenAll(roots);
    const locate = ({ node }: Instruction) =>
      node.kind === "variable"
        ? this.#places[node.index - FIRST_FIELD]
        : { address: this.#arena.copy([node.kind === "number" ? node.value : 0]).byteOffset, uniform: true };
    const { code, slots } = emit({
      program,
      locate,
      stores: stores.map(([target], i) => [target.byteOffset, results[i]]),
      maxima: results.slice(stores.length),
    });
    const { buffer, byteOffset } = this.#arena.allocate(Math.ceil(code.length / 8));
    new Uint8Array(buffer, byteOffset).set(code);
    const id = code.length > LONGEST_REMEMBERED_CODE ? ++lastId : idOf(code.join());
    const parts = Math.ceil((8 * this.#length) / POINTWISE_PIECE_BYTES);
    const found = this.#arena.allocate(2 * slots * parts);
    const split = { parts, work: (this.#length * program.length) / 12 };
    return () => {
      this.#lanes.run("pointwise", split, id, byteOffset, code.length, 8 * this.#length, found.byteOffset, 16 * slots);
      return maxima.map((_, k) => {
        let largest = 0;
        for (let at = 2 * k; at < found.length; at += 2 * slots) largest = Math.max(largest, found[at], found[at + 1]);
        return this.#arena.partition.max(largest);
      });
    };
  }
}
