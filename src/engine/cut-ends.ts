import type { Arena } from "./arena.js";
import type { Slab } from "./partition.js";

/**
 * Where a slab meets its neighbours. A sweep takes each as a wall whose ghosts are zero, so it can run while their planes
 * are on the way. Those are then added as a wall's data is, to the two planes nearest the cut.
 */
export class CutEnds {
  readonly #arena: Arena;
  readonly #slab: Slab;
  readonly #periodic: boolean;
  #lift: Float64Array | undefined;

  constructor(arena: Arena, slab: Slab, periodic: boolean) {
    this.#arena = arena;
    this.#slab = slab;
    this.#periodic = periodic;
  }

  has(side: number): boolean {
    return this.#slab.isCut(side, this.#periodic);
  }

  /** Runs a sweep from `input` to `out`, and completes it. `stencil` is the last axis's, and `factors` multiply it. */
  around(
    sweep: () => void,
    stencil: Float64Array,
    input: Float64Array,
    out: Float64Array,
    factors?: Float64Array,
  ): void {
    if (!stencil.some(Boolean)) {
      sweep();
      return;
    }
    const arrival = this.#slab.halo(input, 2, this.#periodic);
    sweep();
    const halo = arrival();
    const { vectors } = this.#arena;
    const { points } = this.#slab;
    const lines = out.length / points;
    const plane = (values: Float64Array, index: number) => values.subarray(index * lines, (index + 1) * lines);
    this.#lift ??= this.#arena.allocate(lines);
    for (const side of [0, 1].filter((one) => this.has(one))) {
      const [near, far] = [plane(halo, 1 + side), plane(halo, 3 * side)];
      for (const depth of [0, 1]) {
        const index = side ? points - 1 - depth : depth;
        vectors.setAffine(this.#lift, stencil[depth ? 4 : 1], near);
        vectors.addMultiple(this.#lift, stencil[depth ? 5 : 0], far);
        if (factors) vectors.addProducts(plane(out, index), plane(factors, index), this.#lift);
        else vectors.addMultiple(plane(out, index), 1, this.#lift);
      }
    }
  }
}
