import { CLOSURE_POINTS } from "../../engine/constants.js";
import { slabOf } from "../../engine/partition.js";
import type { Axis } from "../../mesh/axis.js";
import { INTERPOLATION_POINTS, lagrangeWeights, windowStart } from "../../mesh/interpolation.js";
import { gaussRule } from "../../numerics/gauss.js";
import { wrap } from "../../numerics/indexing.js";
import { leastNorm } from "../../numerics/least-norm.js";
import { dot, range } from "../../numerics/vectors.js";
import { quadratureWeights } from "../../scheme/quadrature-rule.js";
import { MOMENT_POINTS, wallMoments } from "../../scheme/wall-moments.js";
import { type Crossings, spanStart } from "./edges.js";

/** A stretch of one span with no break inside. Near a grazing break it is integrated in the root of the distance. */
export interface Panel {
  readonly span: number;
  readonly from: number;
  readonly to: number;
  readonly grazedAt?: number;
}

export interface QuadratureNode {
  readonly at: number;
  readonly weight: number;
  /** The node's weight times each of the eight interpolation weights there. */
  readonly shares: readonly number[];
}

export interface LinePlan {
  readonly crossings: Crossings;
  /** 1 for each point that is integrated and not sampled. */
  readonly marks: Uint8Array;
  readonly panels: readonly Panel[];
  /** Where to sample the data whose difference is integrated, on the low half of the axis and on the high. */
  readonly outskirts: readonly number[];
  /** At each wall, how many points from it are integrated with the wall's moments. */
  readonly wallRuns: readonly number[];
}

/** The points by a wall whose conserved weights differ visibly from the rest. They are integrated all or none. */
const WALL_ZONE = 14;

/** How far the filter in soften.ts reads. */
export const SOFTENING_REACH = 5;

/** How to get v_i = ∫ f L_i / q_i along one axis. L_i is point i's weight in interpolation, and q_i in the integral. */
export class AxisRule {
  readonly axis: Axis;
  readonly c: number;
  /** Of a spacing, at the low wall and at the high. Empty where there are no extrapolated walls. */
  readonly biots: readonly number[];
  readonly conserved: Float64Array;
  /** The rule for an edge that moves must not change with its place, or the data would jump in time. */
  readonly moving: boolean;
  readonly #order: number;
  readonly #wholeSpans: QuadratureNode[][][] = [[], []];

  constructor(axis: Axis, c: number, biots: readonly number[], order: number, moving: boolean) {
    this.c = c;
    this.biots = biots;
    this.moving = moving;
    this.axis = axis;
    this.conserved = quadratureWeights(axis, c);
    this.#order = order;
  }

  /**
   * Where each point stands among those that this process works on, or -1. Those are its own, the ones that soften them,
   * and, if a wall's moments tie its own to others, all that are tied.
   */
  slots(tiesWalls: boolean): Int32Array {
    const { points, periodic } = this.axis;
    const slab = slabOf(this.axis);
    if (!slab) return Int32Array.from(range(points));
    const isNeeded = new Uint8Array(points);
    const need = (first: number, end: number) => {
      for (let point = first - SOFTENING_REACH; point < end + SOFTENING_REACH; point++)
        isNeeded[periodic ? wrap(point, points) : point] = 1;
    };
    need(slab.first, slab.first + slab.points);
    if (tiesWalls && slab.first < MOMENT_POINTS) need(0, MOMENT_POINTS);
    if (tiesWalls && slab.first + slab.points > points - MOMENT_POINTS) need(points - MOMENT_POINTS, points);
    let count = 0;
    return Int32Array.from(isNeeded, (needed) => (needed ? count++ : -1));
  }

  firstPoint(span: number): number {
    return windowStart(this.axis, span - 0.5);
  }

  plan(crossings: Crossings): LinePlan {
    const marks = this.#pointsToIntegrate(crossings);
    const { points, coordinates } = this.axis;
    const wallRuns = [0, 1].map((side) => this.#extendToWall(marks, side));
    const [low, high] = [marks.indexOf(1), points - 1 - marks.lastIndexOf(1)].map((depth, side) =>
      wallRuns[side] > 0 ? wallRuns[side] - 1 : Math.max(1, Math.min(depth, WALL_ZONE, points / 2)),
    );
    return {
      crossings,
      marks,
      wallRuns,
      panels: this.#panels(crossings, marks),
      outskirts: [coordinates[low], coordinates[points - 1 - high]],
    };
  }

  /**
   * An edge too near a wall to be softened is integrated with the wall's moments, and so is all between the two. Returns
   * the length of that run. An edge that moves has none, as its data would jump when the run began.
   */
  #extendToWall(marks: Uint8Array, side: number): number {
    const { points } = this.axis;
    const at = (depth: number) => (side ? points - 1 - depth : depth);
    const most = Math.min(MOMENT_POINTS, points / 2);
    const first = range(Math.min(most, WALL_ZONE + 1)).find((depth) => marks[at(depth)]);
    if (this.moving || this.biots.length === 0 || first === undefined || most < CLOSURE_POINTS) return 0;
    let length = 0;
    while (length < most && (length < Math.max(first, WALL_ZONE) || marks[at(length)])) marks[at(length++)] = 1;
    return length;
  }

  /** Marks the points near an edge. Elsewhere a sample is as good as the integral, to eighth order. */
  #pointsToIntegrate(crossings: Crossings): Uint8Array {
    const { points, periodic } = this.axis;
    const marks = new Uint8Array(points);
    // A formula with an edge need not be periodic, so the seam may be one too.
    for (const span of periodic && crossings.size > 0 ? [0, ...crossings.keys()] : crossings.keys()) {
      for (let k = 0; k < INTERPOLATION_POINTS; k++) marks[wrap(this.firstPoint(span) + k, points)] = 1;
    }
    if (periodic) return marks;
    const zone = Math.min(WALL_ZONE, points / 2);
    const near = [marks.subarray(0, INTERPOLATION_POINTS), marks.subarray(-INTERPOLATION_POINTS)].map((part) =>
      part.includes(1),
    );
    // On a short axis the zones reach each other's uneven weights.
    const both = this.moving ? crossings.size > 0 : zone < INTERPOLATION_POINTS && near.includes(true);
    if (near[0] || both) marks.fill(1, 0, zone);
    if (near[1] || both) marks.fill(1, -zone);
    return marks;
  }

  /** The panels of every span that feeds a marked point. */
  #panels(crossings: Crossings, marks: Uint8Array): Panel[] {
    const { axis } = this;
    const panels: Panel[] = [];
    for (let span = 0; span <= axis.points; span++) {
      let feeds = false;
      for (let k = 0, first = this.firstPoint(span); k < INTERPOLATION_POINTS && !feeds; k++)
        feeds = marks[wrap(first + k, axis.points)] === 1;
      if (!feeds) continue;
      const crossed = crossings.get(span);
      const [start, end] = [spanStart(axis, span), spanStart(axis, span + 1)];
      if (!crossed) {
        panels.push({ span, from: start, to: end });
        continue;
      }
      const grazes = [span - 1, span, span + 1]
        .flatMap((near) => crossings.get(near) ?? [])
        .flatMap(({ at, grazing }) => (grazing ? at : []));
      const ends = [start, ...crossed.map(({ at }) => at), end];
      for (let i = 1; i < ends.length; i++) {
        const [from, to] = [ends[i - 1], ends[i]];
        const [before, after] = [grazes.findLast((at) => at <= from), grazes.find((at) => at >= to)];
        if (before === undefined || after === undefined) panels.push({ span, from, to, grazedAt: before ?? after });
        else
          panels.push(
            { span, from, to: (from + to) / 2, grazedAt: before },
            { span, from: (from + to) / 2, to, grazedAt: after },
          );
      }
    }
    return panels.filter(({ from, to }) => to > from);
  }

  nodes(panel: Panel, wallRuns: readonly number[]): QuadratureNode[] {
    const { span, from, to, grazedAt } = panel;
    const first = this.firstPoint(span);
    const side = [first + INTERPOLATION_POINTS, this.axis.points - first].findIndex(
      (reach, wall) => wallRuns[wall] > 0 && reach <= wallRuns[wall],
    );
    const make = () => (side < 0 ? this.#place(panel) : this.#withMoments(this.#place(panel), first, side));
    if (grazedAt !== undefined || from !== spanStart(this.axis, span) || to !== spanStart(this.axis, span + 1))
      return make();
    const known = this.#wholeSpans[+(side >= 0)];
    known[span] ??= make();
    return known[span];
  }

  /** Makes the least change to each node's shares that gives it the true moments about a wall, and keeps its heat. */
  #withMoments(nodes: QuadratureNode[], first: number, side: number): QuadratureNode[] {
    const { min, max, points, uniformSpacing } = this.axis;
    const { at, weights, startsWithHeat } = wallMoments(this.c, this.biots[side]);
    // A share over its point's conserved weight is the value that it adds there.
    const rows = weights
      .slice(+startsWithHeat)
      .map((row) =>
        range(INTERPOLATION_POINTS).map(
          (k) => (row[side ? points - 1 - first - k : first + k] * uniformSpacing) / this.conserved[first + k],
        ),
      );
    const solve = leastNorm([rows[0].map(() => 1), ...rows]);
    return nodes.map((node) => {
      const moments = at((side ? max - node.at : node.at - min) / uniformSpacing).slice(+startsWithHeat);
      const changes = solve([0, ...rows.map((row, j) => node.weight * moments[j] - dot(row, node.shares))]);
      return { ...node, shares: node.shares.map((share, k) => share + changes[k]) };
    });
  }

  /**
   * For smooth data: a function that moves the samples by a wall as little as gives them the integrated values' moments.
   * The integrated values themselves swing widely there, which a reaction would feel.
   */
  nearestWithMoments(side: number, length: number): (sampled: number[], integrated: number[]) => number[] {
    const { weights, startsWithHeat } = wallMoments(this.c, this.biots[side]);
    const heat = range(length).map((depth) => this.conserved[side ? this.axis.points - 1 - depth : depth]);
    const rows = [heat, ...weights.slice(+startsWithHeat).map((row) => row.slice(0, length))];
    const solve = leastNorm(rows);
    return (sampled, integrated) =>
      solve(rows.map((row) => dot(row, integrated) - dot(row, sampled))).map((change, i) => sampled[i] + change);
  }

  #place({ span, from, to, grazedAt }: Panel): QuadratureNode[] {
    return gaussRule(this.#order).map((point) => {
      let [at, weight] = [from + point.node * (to - from), point.weight * (to - from)];
      if (grazedAt !== undefined) {
        const [near, far] = [from, to].map((end) => Math.sqrt(Math.abs(end - grazedAt)));
        const root = near + point.node * (far - near);
        [at, weight] = [
          grazedAt + (grazedAt <= from ? 1 : -1) * root * root,
          point.weight * 2 * root * Math.abs(far - near),
        ];
      }
      return {
        at,
        weight,
        shares: lagrangeWeights(this.axis.positionOf(at) - this.firstPoint(span)).map((share) => share * weight),
      };
    });
  }
}
