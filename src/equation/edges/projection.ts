import type { Slab } from "../../engine/partition.js";
import { slabOf } from "../../engine/partition.js";
import type { Lattice } from "../../formula/compile.js";
import type { Interval } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { TIME, TIME_BIT } from "../../formula/expression.js";
import type { Axis } from "../../mesh/axis.js";
import type { Grid } from "../../mesh/grid.js";
import { INTERPOLATION_POINTS } from "../../mesh/interpolation.js";
import { gaussRule } from "../../numerics/gauss.js";
import { wrap } from "../../numerics/indexing.js";
import { legendreValues } from "../../numerics/legendre.js";
import { range } from "../../numerics/vectors.js";
import type { Datum } from "../../problem/datum.js";
import { latticeSize } from "../../problem/datum.js";
import type { Settings, Walls } from "../../problem/model.js";
import { AxisRule, type LinePlan, type Panel, type QuadratureNode } from "./axis-rule.js";
import { Edges, margin } from "./edges.js";
import { Peaks } from "./peaks.js";
import type { Sharpness } from "./sharpness.js";
import { soften } from "./soften.js";

/**
 * Puts a formula with edges or a narrow peak on the grid by integrating it, one axis inside the next. Sampling it would make the
 * answer depend on where an edge falls between two points.
 */

/** The Gauss points to a panel, how uneven a panel's integrand may be before it is halved, how often it may be, and the share of a peak that is too little to integrate. */
const EFFORT = {
  flat: { order: 6, unevenness: 1e-5, halvings: 12, negligible: 1e-13 },
  solid: { order: 3, unevenness: 2e-2, halvings: 3, negligible: 1e-7 },
};

/** What the integration of a field's data depends on. */
export interface Setting {
  readonly grid: Grid;
  readonly walls: readonly Walls[];
  readonly method: Pick<Settings, "c" | "closure">;
}

export class Projection {
  readonly edges: Edges;
  readonly #peaks: Peaks | undefined;
  /** Whether the grid can show it, and it is integrated only for its heat by a wall. */
  readonly #isSmooth: boolean;
  readonly #datum: Datum;
  readonly #uses: number;
  readonly #lattice: Lattice;
  /** For each axis that the lattice extends along. */
  readonly #rules: (AxisRule | undefined)[];
  /** For each rule, where its points stand in the values that it makes. */
  readonly #slots: (Int32Array | undefined)[];
  readonly #fixedPlans: LinePlan[] = [];
  readonly #effort: (typeof EFFORT)["flat"];

  constructor(
    datum: Datum,
    expression: Expression,
    { grid, walls, method }: Setting,
    lattice: Lattice,
    sharpness?: Sharpness,
  ) {
    this.edges = new Edges(expression, lattice);
    this.#datum = datum;
    this.#isSmooth = sharpness?.isNarrow === false;
    this.#uses = expression.uses;
    this.#lattice = lattice;
    this.#effort = lattice.filter((axis) => axis.length !== 1).length > 2 ? EFFORT.solid : EFFORT.flat;
    if (sharpness) this.#peaks = new Peaks(expression, this.#effort.negligible * sharpness.height, sharpness.wallAxes);
    const moves = this.edges.move || (!!this.#peaks && (expression.uses & TIME_BIT) !== 0);
    const biotsOf = (axis: Axis, pair: Walls) =>
      pair && method.closure === "extrapolated"
        ? pair.map(({ a, b }, side) => Math.abs((a * axis.wallSpacing(side)) / b))
        : [];
    this.#rules = grid.map((axis, i) =>
      lattice[i].length !== 1
        ? new AxisRule(axis, method.c, biotsOf(axis, walls[i]), this.#effort.order, moves)
        : undefined,
    );
    this.#slots = this.#rules.map((rule) => rule?.slots(this.#isSmooth));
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
    if (index < 0 || !(this.edges.crosses(box) || this.#peaks?.crosses(box))) this.#datum.sample(lattice, time, out);
    else if (!rule) this.#project(lattice, index - 1, time, out);
    else {
      const slab = slabOf(rule.axis);
      const plan = this.#planFor(rule, index, box);
      if (slab)
        integrateInSlab(
          slab,
          rule,
          plan,
          this.#slots[index] as Int32Array,
          latticeSize(lattice.slice(0, index)),
          out,
          (part, values) => this.#integrate(rule, part, lattice, index, time, values),
        );
      else this.#integrate(rule, plan, lattice, index, time, out);
    }
  }

  #planFor(rule: AxisRule, index: number, box: readonly Interval[]): LinePlan {
    if (this.#fixedPlans[index]) return this.#fixedPlans[index];
    const crossings = this.edges.along(rule.axis, index, box);
    this.#peaks?.addAlong(crossings, rule.axis, index, box);
    const plan = rule.plan(crossings);
    if (!this.#peaks && this.edges.areFixedAlong(index)) this.#fixedPlans[index] = plan;
    return plan;
  }

  #integrate(
    rule: AxisRule,
    { crossings, marks, panels, outskirts, wallRuns }: LinePlan,
    lattice: Lattice,
    index: number,
    time: number,
    out: Float64Array,
  ): void {
    const { points, coordinates, periodic, uniformSpacing: spacing } = rule.axis;
    const size = latticeSize(lattice.slice(0, index));
    const slots = this.#slots[index] as Int32Array;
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
    for (let first = 0, end = 0; first < points; first = ++end) {
      while (end < points && !marks[end] && slots[end] >= 0) end++;
      if (end > first)
        slices(coordinates.subarray(first, end), out.subarray(slots[first] * size, (slots[end - 1] + 1) * size));
    }
    if (crossings.size === 0) return;

    // By a wall ∫ L_i is not q_i. Integrating only the difference from the data there keeps a constant as it is.
    const levels = periodic ? new Float64Array(2 * size) : slices(outskirts);
    const levelOf = (point: number) => (2 * point < points ? 0 : size);
    for (let point = 0; point < points; point++) {
      if (marks[point] && slots[point] >= 0)
        for (let i = 0; i < size; i++) out[slots[point] * size + i] = levels[levelOf(point) + i];
    }
    const deposit = (panel: Panel, nodes: readonly QuadratureNode[], values: Float64Array, offset: number) => {
      for (let k = 0, first = rule.firstPoint(panel.span); k < nodes[0].shares.length; k++) {
        const point = wrap(first + k, points);
        const own = slots[point] * size;
        for (let n = 0; marks[point] && own >= 0 && n < nodes.length; n++) {
          const [share, from, level] = [
            nodes[n].shares[k] / rule.conserved[point],
            (offset + n) * size,
            levelOf(point),
          ];
          for (let i = 0; i < size; i++) out[own + i] += share * (values[from + i] - levels[level + i]);
        }
      }
    };

    const finish = () => {
      soften(rule, marks, out.subarray(0, points * size), size, slots);
      for (const [side, length] of wallRuns.entries()) {
        if (length === 0 || !this.#isSmooth) continue;
        const run = range(length).map((depth) => (side ? points - 1 - depth : depth));
        if (run.some((point) => slots[point] < 0)) continue;
        const [sampled, nearest] = [
          slices(run.map((point) => coordinates[point])),
          rule.nearestWithMoments(side, length),
        ];
        for (let i = 0; i < size; i++) {
          const values = nearest(
            run.map((_, depth) => sampled[depth * size + i]),
            run.map((point) => out[slots[point] * size + i]),
          );
          for (const [depth, point] of run.entries()) out[slots[point] * size + i] = values[depth];
        }
      }
    };

    if (size === 1) {
      const nodes = panels.map((panel) => rule.nodes(panel, wallRuns));
      const places: number[] = [];
      for (const some of nodes) for (const { at } of some) places.push(at);
      const values = slices(places);
      for (const [i, panel] of panels.entries()) deposit(panel, nodes[i], values, i * nodes[i].length);
      finish();
      return;
    }
    // Across an outer axis the breaks need not be all there is: two edges may meet, or bounds may be loose.
    const integratePanel = (panel: Panel, halvings: number, knownScale: number, length: number): void => {
      const nodes = rule.nodes(panel, wallRuns);
      const values = slices(nodes.map(({ at }) => at));
      const totals = nodes.map((_, n) =>
        values.subarray(n * size, (n + 1) * size).reduce((sum, value) => sum + value, 0),
      );
      const scale = Math.max(knownScale, ...totals.map(Math.abs));
      if (halvings === 0 || unevenness(nodes, totals) <= this.#effort.unevenness * scale * length) {
        deposit(panel, nodes, values, 0);
        return;
      }
      const middle = (panel.from + panel.to) / 2;
      integratePanel({ ...panel, to: middle }, halvings - 1, scale, length);
      integratePanel({ ...panel, from: middle }, halvings - 1, scale, length);
    };
    for (const panel of panels) {
      // A peak's panels can be far narrower than a spacing, and yet hold all of its heat.
      const length = this.#peaks ? Math.min(spacing, 4 * (panel.to - panel.from)) : spacing;
      integratePanel(panel, crossings.has(panel.span) ? this.#effort.halvings : 0, 0, length);
    }
    finish();
  }
}

/** Along the last axis, on a few more planes of `size` points than the slab's own. */
function integrateInSlab(
  { first, points }: Slab,
  rule: AxisRule,
  plan: LinePlan,
  slots: Int32Array,
  size: number,
  out: Float64Array,
  integrate: (plan: LinePlan, values: Float64Array) => void,
): void {
  if (points === 0) return;
  const values = new Float64Array(size * slots.filter((slot) => slot >= 0).length);
  const feeds = ({ span }: Panel) =>
    range(INTERPOLATION_POINTS).some((k) => slots[wrap(rule.firstPoint(span) + k, slots.length)] >= 0);
  integrate({ ...plan, panels: plan.panels.filter(feeds) }, values);
  out.set(values.subarray(slots[first] * size, (slots[first] + points) * size));
}

/** The size of the highest Legendre terms that a panel's nodes can see, times the panel's width. */
function unevenness(nodes: readonly QuadratureNode[], totals: readonly number[]): number {
  const polynomials = gaussRule(nodes.length).map(({ node }) => legendreValues(nodes.length, 2 * node - 1));
  const term = (k: number) =>
    (2 * k + 1) * Math.abs(nodes.reduce((sum, { weight }, n) => sum + weight * totals[n] * polynomials[n][k], 0));
  return term(nodes.length - 1) + (nodes.length > 4 ? term(nodes.length - 2) : 0);
}
