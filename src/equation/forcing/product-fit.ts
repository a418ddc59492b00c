import type { Arena } from "../../engine/arena.js";
import type { Lattice } from "../../formula/compile.js";
import { samplingRule } from "../../numerics/legendre.js";
import type { Task } from "../../numerics/task.js";
import { range } from "../../numerics/vectors.js";
import type { Window } from "../../numerics/window.js";
import { type GridProduct, lineOf } from "../edges/project.js";
import { Fit, SeriesFit } from "./series-fit.js";

/**
 * A product of one factor for each axis, which is never written out over the grid. Its series goes through its samples
 * at the nodes, and is judged by the series of the factors.
 */
export class ProductFit extends Fit {
  readonly parts: readonly SeriesFit[];
  /** For each node, the factors. */
  readonly #samples: Float64Array[][];

  constructor(datum: GridProduct, lattice: Lattice, nodes: number, arena: Arena) {
    super(datum, lattice, nodes, arena);
    this.parts = datum.factors.map((factor, axis) => new SeriesFit(factor, lineOf(lattice, axis), nodes, arena));
    this.#samples = range(nodes).map(() => lattice.map(({ length }) => arena.allocate(length)));
  }

  /** What an amount in each factor comes to in the product, at most. */
  #inProduct(amountIn: (part: SeriesFit) => number): number[] {
    return this.parts.map((part) =>
      this.parts.reduce((amount, other) => amount * (other === part ? amountIn(part) : other.peak), 1),
    );
  }

  *fitOver(window: Window): Task {
    const { sizes } = this;
    const last = sizes.length - 1;
    this.window = window;
    sizes.fill(0)[0] = this.peak = 1;
    for (const [axis, part] of this.parts.entries()) {
      yield* part.fitOver(window, (samples, node) => this.#samples[node][axis].set(samples));
      // Degrees add up in a product, and those beyond the last count towards the misfit.
      const before = sizes.slice();
      sizes.fill(0);
      for (let i = 0; i <= last; i++)
        for (let k = 0; k <= last; k++) sizes[Math.min(last, i + k)] += before[i] * part.sizes[k];
      this.peak *= part.peak;
    }
    this.spread = this.#inProduct(({ spread }) => spread).reduce((a, b) => a + b);
  }

  missAt(time: number): number {
    return this.#inProduct((part) => part.missAt(time)).reduce((a, b) => a + b);
  }

  get worstPlace(): number[] {
    const misfits = this.#inProduct(({ misfit }) => misfit);
    const worst = misfits.indexOf(Math.max(...misfits));
    return this.parts.map(
      (part, axis) => (axis === worst ? part.worstPlace : part.placeOfLargest([part.series[0]]))[axis],
    );
  }

  loads(degrees: number) {
    const nodes = this.sizes.length;
    const { toSeries } = samplingRule(nodes);
    return this.#samples.map((factors, node) => ({
      factors,
      values: factors[0],
      series: range(degrees).map((k) => toSeries[k * nodes + node]),
    }));
  }
}
