import type { Lattice } from "../../formula/compile.js";
import type { Interval } from "../../formula/enclose.js";
import { enclose, isSwitch } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { TIME_BIT } from "../../formula/expression.js";
import type { Instruction } from "../../formula/program.js";
import { flatten } from "../../formula/program.js";
import { isRandom } from "../../formula/random.js";
import type { Axis } from "../../mesh/axis.js";
import type { Datum } from "../../problem/datum.js";
import { THRESHOLDS } from "../../problem/formula-traits.js";

/** An edge is where a formula jumps or bends in space. Interval arithmetic finds them, however thin the feature. */

export interface Break {
  readonly at: number;
  /** An edge across the lower axes begins or ends here, perhaps at a tangent, like a square root. */
  readonly grazing: boolean;
}

/** Span j runs from point j - 1 to point j; the first and the last end at the walls. Each is given with its breaks. */
export type Crossings = Map<number, Break[]>;

/** For each switch, the least and the greatest value of the quantity that decides it. */
interface Probe {
  readonly at: number;
  readonly levels: number[];
}

/** Searches in one span. Bounds can be too wide to settle anything, and a formula may have endless edges. */
const SPAN_ALLOWANCE = 150;

/** The axes that a lattice extends along. A slab may hold none of its points along one. */
const varyingBits = (lattice: Lattice) =>
  lattice.reduce((bits, axis, i) => (axis.length !== 1 ? bits | (1 << i) : bits), 0);

/** The switches that vary over the lattice. The kink in `abs(x) < 1` is none, as only a comparison sees it. */
function switchesOf(program: readonly Instruction[], lattice: Lattice): number[] {
  const reachesValue = new Set([program.length - 1]);
  for (let i = program.length - 1; i >= 0; i--) {
    const { node, inputs } = program[i];
    if (reachesValue.has(i) && !THRESHOLDS.has(node.kind)) for (const input of inputs) reachesValue.add(input);
  }
  const bits = varyingBits(lattice);
  return program.flatMap((one, i) =>
    isSwitch(one) && one.node.uses & bits && (THRESHOLDS.has(one.node.kind) || reachesValue.has(i)) ? i : [],
  );
}

export function hasEdges({ expression }: Datum, lattice: Lattice): boolean {
  return expression !== undefined && !isRandom(expression) && switchesOf(flatten(expression), lattice).length > 0;
}

/** A margin that keeps an edge on a wall, such as that of `x > 0`, out of the domain. */
export const margin = ({ min, max }: Axis) => 1e-14 * (max - min) + 2 * Number.EPSILON * Math.max(-min, max);

export function spanStart({ coordinates, points, min, max }: Axis, span: number): number {
  return span === 0 ? min : span > points ? max : coordinates[span - 1];
}

/** The spans that pass a test, cut to some bounds. A run of them that fails it as a whole is not looked into. */
export function spansWhere(axis: Axis, [low, high]: Interval, test: (from: number, to: number) => boolean) {
  const found: [span: number, from: number, to: number][] = [];
  const knot = (span: number) => Math.max(low, Math.min(high, spanStart(axis, span)));
  const search = (first: number, end: number): void => {
    if (!test(knot(first), knot(end))) return;
    if (end - first > 1) {
      search(first, (first + end) >> 1);
      search((first + end) >> 1, end);
    } else found.push([first, knot(first), knot(end)]);
  };
  search(0, axis.points + 1);
  return found;
}

export class Edges {
  /** Whether an edge moves in time. */
  readonly move: boolean;
  /** Whether a search has given up. */
  overwhelmed = false;
  readonly #whole: readonly Instruction[];
  /** As far as the last switch. */
  readonly #program: readonly Instruction[];
  readonly #switches: Instruction[];

  constructor(expression: Expression, lattice: Lattice) {
    const program = flatten(expression);
    const indices = switchesOf(program, lattice);
    this.#whole = program;
    this.#program = program.slice(0, (indices.at(-1) ?? -1) + 1);
    this.#switches = indices.map((i) => program[i]);
    this.move = this.#switches.some(({ node }) => node.uses & TIME_BIT);
  }

  #levels(box: readonly Interval[]): number[] {
    const bounds = enclose(this.#program, box);
    const levels: number[] = [];
    for (const { inputs } of this.#switches) {
      const [a, b] = [bounds[inputs[0]], bounds[inputs[1]]];
      if (b) levels.push(a[0] - b[1], a[1] - b[0]);
      else levels.push(a[0], a[1]);
    }
    return levels;
  }

  /** Which branch a level stands for. Levels come in pairs, one pair to a switch. */
  #branch(levels: readonly number[], k: number): number {
    const { kind } = this.#switches[k >> 1].node;
    return kind === "floor" ? Math.floor(levels[k]) || 0 : +(kind === "lessOrEqual" ? levels[k] > 0 : levels[k] >= 0);
  }

  #isOpen(levels: readonly number[], index: number): boolean {
    return this.#branch(levels, 2 * index) !== this.#branch(levels, 2 * index + 1);
  }

  /** Whether an edge may pass through a box. */
  crosses(box: readonly Interval[]): boolean {
    const [least, most] = enclose(this.#whole, box)[this.#whole.length - 1];
    if (least === most) return false;
    const levels = this.#levels(box);
    return this.#switches.some((_, i) => this.#isOpen(levels, i));
  }

  /** Whether the edges across an axis are the same on every line and at every time. */
  areFixedAlong(index: number): boolean {
    return this.#switches.every(({ node }) => !(node.uses & (1 << index)) || node.uses === 1 << index);
  }

  /** The spans of an axis that edges cross. The box fixes the higher axes, and covers the lower ones whole. */
  along(axis: Axis, index: number, box: readonly Interval[]): Crossings {
    const crossings: Crossings = new Map();
    const own = this.#switches.flatMap(({ node }, i) => (node.uses & (1 << index) ? i : []));
    const finest = margin(axis);
    const trial = [...box];
    const over = (from: number, to: number) => {
      trial[index] = [from, to];
      return this.#levels(trial);
    };
    const probe = (at: number): Probe => ({ at, levels: over(at, at) });

    let allowance = 0;

    const refine = (low: Probe, high: Probe, breaks: Break[]): void => {
      if (allowance-- < 0 || high.at - low.at < finest) return;
      const changed = low.levels.findIndex((_, k) => this.#branch(low.levels, k) !== this.#branch(high.levels, k));
      if (changed >= 0) {
        const [before, after] = this.#bracket(low, high, changed, finest, probe);
        refine(low, before, breaks);
        breaks.push({
          at: (before.at + after.at) / 2,
          grazing: [before, after].some(({ levels }) => this.#isOpen(levels, changed >> 1)),
        });
        refine(after, high, breaks);
      } else if (high.at - low.at > 1e-7 * axis.finestSpacing) {
        // Both ends agree, but a thin feature may lie between them.
        const levels = over(low.at, high.at);
        if (!own.some((i) => this.#isOpen(levels, i) && !this.#isOpen(low.levels, i))) return;
        const middle = probe((low.at + high.at) / 2);
        refine(low, middle, breaks);
        refine(middle, high, breaks);
      }
    };

    const mayCross = (from: number, to: number) => {
      const levels = over(from, to);
      return own.some((i) => this.#isOpen(levels, i));
    };
    for (const [span, from, to] of own.length > 0 ? spansWhere(axis, box[index], mayCross) : []) {
      const [low, breaks] = [probe(from), [] as Break[]];
      allowance = SPAN_ALLOWANCE;
      refine(low, probe(to), breaks);
      if (allowance < 0 && breaks.length > SPAN_ALLOWANCE / 10) this.overwhelmed = true;
      if (breaks.length > 0 || own.some((i) => this.#isOpen(low.levels, i))) crossings.set(span, breaks);
    }
    return crossings;
  }

  /** Closes in on where level k changes branch, by the Illinois method, with a bisection now and then for safety. */
  #bracket(from: Probe, to: Probe, k: number, finest: number, probe: (at: number) => Probe): [Probe, Probe] {
    let [low, high] = [from, to];
    const branch = this.#branch(low.levels, k);
    const threshold = this.#switches[k >> 1].node.kind === "floor" ? branch + +(high.levels[k] > low.levels[k]) : 0;
    let [below, above, lastMoved] = [low.levels[k] - threshold, high.levels[k] - threshold, 0];
    for (let pass = 1; high.at - low.at > finest; pass++) {
      const share = pass % 6 ? below / (below - above) : 0.5;
      const guess = low.at + (share >= 0 && share <= 1 ? share : 0.5) * (high.at - low.at);
      const next = probe(Math.max(low.at + finest / 2, Math.min(high.at - finest / 2, guess)));
      if (this.#branch(next.levels, k) === branch) {
        [low, below, above, lastMoved] = [next, next.levels[k] - threshold, lastMoved < 0 ? above / 2 : above, -1];
      } else {
        [high, above, below, lastMoved] = [next, next.levels[k] - threshold, lastMoved > 0 ? below / 2 : below, 1];
      }
    }
    return [low, high];
  }
}
