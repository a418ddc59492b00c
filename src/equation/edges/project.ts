import type { Lattice } from "../../formula/compile.js";
import type { Interval } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { TIME } from "../../formula/expression.js";
import type { Grid } from "../../mesh/grid.js";
import { gaussRule } from "../../numerics/gauss.js";
import { wrap } from "../../numerics/indexing.js";
import { legendreValues } from "../../numerics/legendre.js";
import type { Datum } from "../../problem/datum.js";
import { latticeSize } from "../../problem/datum.js";
import { AxisRule, type LinePlan, type Node, type Panel } from "./axis-rule.js";
import { Edges, hasEdges, margin } from "./edges.js";
import { soften } from "./soften.js";

/**
 * Puts a formula with edges on the grid by integrating it, one axis inside the next. Sampling it would make the
 * answer depend on where an edge falls between two points.
 */

/** The Gauss points to a panel, how uneven a panel's integrand may be before it is halved, and how often it may be. */
const EFFORT = {
  flat: { order: 6, unevenness: 1e-5, halvings: 12 },
  solid: { order: 3, unevenness: 2e-2, halvings: 3 },
};

class Projection {
  readonly edges: Edges;
  readonly #datum: Datum;
  readonly #uses: number;
  readonly #lattice: Lattice;
  /** For each axis that the lattice extends along. */
  readonly #rules: (AxisRule | undefined)[];
  readonly #fixedPlans: LinePlan[] = [];
  readonly #effort: (typeof EFFORT)["flat"];

  constructor(datum: Datum, expression: Expression, grid: Grid, lattice: Lattice, c: number) {
    this.edges = new Edges(expression, lattice);
    this.#datum = datum;
    this.#uses = expression.uses;
    this.#lattice = lattice;
    this.#effort = lattice.filter((axis) => axis.length > 1).length > 2 ? EFFORT.solid : EFFORT.flat;
    this.#rules = grid.map((axis, i) =>
      lattice[i].length > 1 ? new AxisRule(axis, c, this.#effort.order, this.edges.move) : undefined,
    );
  }

  sample(time: number, out: Float64Array): void {
    this.#project(this.#lattice, this.#lattice.length - 1, time, out);
  }

  /** Fills `out` for a lattice that is a single point along every axis above `index`. */
  #project(lattice: Lattice, index: number, time: number, out: Float64Array): void {
    const box = lattice.map((coordinates, i): Interval => {
      const axis = i <= index && this.#rules[i]?.axis;
      return axis ? [axis.min + margin(axis), axis.max - margin(axis)] : [coordinates[0], coordinates[0]];
    });
    box[TIME] = [time, time];
    const rule = this.#rules[index];
    if (index < 0 || !this.edges.crosses(box)) this.#datum.sample(lattice, time, out);
    else if (!rule) this.#project(lattice, index - 1, time, out);
    else this.#integrate(rule, this.#planFor(rule, index, box), lattice, index, time, out);
  }

  #planFor(rule: AxisRule, index: number, box: readonly Interval[]): LinePlan {
    const plan = this.#fixedPlans[index] ?? rule.plan(this.edges.along(rule.axis, index, box));
    if (this.edges.areFixedAlong(index)) this.#fixedPlans[index] = plan;
    return plan;
  }

  #integrate(
    rule: AxisRule,
    { crossings, marks, panels, outskirts }: LinePlan,
    lattice: Lattice,
    index: number,
    time: number,
    out: Float64Array,
  ): void {
    const { points, coordinates, periodic, uniformSpacing: spacing } = rule.axis;
    const size = latticeSize(lattice.slice(0, index));
    /** The lower axes' result at each of some coordinates, one after another. */
    const slices = (at: ArrayLike<number>, into: Float64Array = new Float64Array(at.length * size)) => {
      if (size === 1) this.#datum.sample(lattice.with(index, at), time, into);
      else
        for (let k = 0; k < at.length; k++) {
          if (k > 0 && !(this.#uses & (1 << index))) into.copyWithin(k * size, 0, size);
          else this.#project(lattice.with(index, [at[k]]), index - 1, time, into.subarray(k * size, (k + 1) * size));
        }
      return into;
    };
    for (let first = marks.indexOf(0), end = 0; first >= 0; first = marks.indexOf(0, end)) {
      end = marks.indexOf(1, first) < 0 ? points : marks.indexOf(1, first);
      slices(coordinates.subarray(first, end), out.subarray(first * size, end * size));
    }
    if (crossings.size === 0) return;

    // By a wall ∫ L_i is not q_i. Integrating only the difference from the data there keeps a constant as it is.
    const levels = periodic ? new Float64Array(2 * size) : slices(outskirts);
    const levelOf = (point: number) => (2 * point < points ? 0 : size);
    for (let point = 0; point < points; point++) {
      if (marks[point]) for (let i = 0; i < size; i++) out[point * size + i] = levels[levelOf(point) + i];
    }
    const deposit = (panel: Panel, nodes: readonly Node[], values: Float64Array, offset: number) => {
      for (let k = 0, first = rule.firstPoint(panel.span); k < nodes[0].shares.length; k++) {
        const point = wrap(first + k, points);
        for (let n = 0; marks[point] && n < nodes.length; n++) {
          const [share, from, level] = [
            nodes[n].shares[k] / rule.conserved[point],
            (offset + n) * size,
            levelOf(point),
          ];
          for (let i = 0; i < size; i++) out[point * size + i] += share * (values[from + i] - levels[level + i]);
        }
      }
    };

    if (size === 1) {
      const nodes = panels.map((panel) => rule.nodes(panel));
      const places: number[] = [];
      for (const some of nodes) for (const { at } of some) places.push(at);
      const values = slices(places);
      for (const [i, panel] of panels.entries()) deposit(panel, nodes[i], values, i * nodes[i].length);
      soften(rule, marks, out, size);
      return;
    }
    // Across an outer axis the breaks need not be all there is: two edges may meet, or bounds may be loose.
    const integratePanel = (panel: Panel, halvings: number, knownScale: number): void => {
      const nodes = rule.nodes(panel);
      const values = slices(nodes.map(({ at }) => at));
      const totals = nodes.map((_, n) =>
        values.subarray(n * size, (n + 1) * size).reduce((sum, value) => sum + value, 0),
      );
      const scale = Math.max(knownScale, ...totals.map(Math.abs));
      if (halvings === 0 || unevenness(nodes, totals) <= this.#effort.unevenness * scale * spacing) {
        deposit(panel, nodes, values, 0);
        return;
      }
      const middle = (panel.from + panel.to) / 2;
      integratePanel({ ...panel, to: middle }, halvings - 1, scale);
      integratePanel({ ...panel, from: middle }, halvings - 1, scale);
    };
    for (const panel of panels) integratePanel(panel, crossings.has(panel.span) ? this.#effort.halvings : 0, 0);
    soften(rule, marks, out, size);
  }
}

/** The size of the highest Legendre terms that a panel's nodes can see, times the panel's width. */
function unevenness(nodes: readonly Node[], totals: readonly number[]): number {
  const polynomials = gaussRule(nodes.length).map(({ node }) => legendreValues(nodes.length, 2 * node - 1));
  const term = (k: number) =>
    (2 * k + 1) * Math.abs(nodes.reduce((sum, { weight }, n) => sum + weight * totals[n] * polynomials[n][k], 0));
  return term(nodes.length - 1) + (nodes.length > 4 ? term(nodes.length - 2) : 0);
}

/** A datum as the grid should hold it. One with edges can be sampled only on its own whole lattice. */
export type GridDatum = Datum & { readonly edges?: Edges };

export function projected(datum: Datum, grid: Grid, lattice: Lattice, c: number): GridDatum {
  if (!datum.expression || !hasEdges(datum, lattice)) return datum;
  const projection = new Projection(datum, datum.expression, grid, lattice, c);
  return { ...datum, edges: projection.edges, sample: (_, time, out) => projection.sample(time, out) };
}
