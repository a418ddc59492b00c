import { remember } from "../../memo.js";
import type { Curve } from "../../numerics/curve.js";
import { range } from "../../numerics/vectors.js";
import { smoothPart } from "../../scheme/slopes.js";
import { stretchEnd } from "../../scheme/stretch-end.js";
import type { BlockEnd } from "../body/ends.js";
import { type Ends, riseAt } from "../body/ends.js";
import type { StageTime } from "../term.js";
import type { Unknowns } from "./unknowns.js";

/** The weights on the nearest points of the value at an end. */
const endWeights = remember(() => smoothPart()(-0.5));

const VANISHING = 1e-9;
const IDENTITY = { value: (u: number) => u, slope: () => 1 };

/** One field's side of a wall or a join that is not linear. Its arrays have an entry for each line. */
export class Port {
  readonly field: number;
  readonly end: BlockEnd;
  /** Φ(u). */
  readonly curve: Pick<Curve, "value" | "slope">;
  /** The insulated value m of Φ, and the factor of k at the end. */
  readonly insulated: Float64Array;
  readonly factors: Float64Array;
  /** u at the end. It starts as a guess. */
  readonly values: Float64Array;
  /** u at the nearest point. */
  readonly besides: Float64Array;
  /** u at the end, by a parabola through the nearest points. */
  readonly guesses: Float64Array;
  /** Φ at the end, less m. */
  readonly jumps: Float64Array;
  /** How the jump changes with the factor, while the heat stays as it is. */
  readonly drags: Float64Array;
  /** What a unit jump adds to the two nearest points, at unit diffusivity. */
  readonly #lift: readonly number[];

  constructor(field: number, end: BlockEnd, c: number) {
    this.field = field;
    this.end = end;
    this.curve = end.block.filling.changes?.potential ?? IDENTITY;
    [this.insulated, this.factors, this.values, this.jumps, this.drags, this.guesses, this.besides] = range(7).map(
      () => new Float64Array(end.nearest.length),
    );
    this.factors.fill(1);
    this.#lift = stretchEnd(c, end.stretch.points).lift.map((lift) => lift / end.stretch.spacing ** 2);
  }

  /** The heat flux for a unit jump. */
  conductance(line: number): number {
    return this.end.conductivity[line] * this.factors[line] * this.end.slope;
  }

  /** The error in u on a line for an error in Φ there. Where k is small on a cold wall, it is far more than elsewhere. */
  errorFor(miss: number, line: number): number {
    const [curve, u] = [this.end.block.filling.changes?.potential, this.values[line]];
    // Where k vanishes, Φ does not tell u.
    if (!curve || !(curve.slope(u) > VANISHING)) return 0;
    return Math.max(...[-miss, miss].map((error) => Math.abs(curve.inverse.value(curve.value(u) + error) - u)));
  }

  /** The heat that goes in along each line, per unit time. */
  heats(ends: Ends): Float64Array {
    return ends.areasOf(this.end).map((area, line) => area * this.conductance(line) * this.jumps[line]);
  }

  read({ values, potential }: Unknowns, factor: Float64Array | undefined): void {
    const { nearest, inward, insulated } = this.end;
    for (let line = 0; line < nearest.length; line++) {
      const point = nearest[line];
      this.insulated[line] = potential[point] + riseAt(potential, point, inward, insulated);
      this.values[line] = this.besides[line] = values[point];
      this.guesses[line] = (15 * values[point] - 10 * values[point + inward] + 3 * values[point + 2 * inward]) / 8;
    }
    if (factor) factorsAtEnd(this.end, factor, this.factors);
  }

  /** What a change in Φ and in the factor does to m, and to the jump at a fixed heat flux. */
  changes(
    potential: Float64Array,
    factor: Float64Array | undefined,
    drags: Float64Array,
    insulated: Float64Array,
    dragged: Float64Array,
  ): void {
    const { nearest, inward } = this.end;
    for (let line = 0; line < nearest.length; line++) {
      const point = nearest[line];
      dragged[line] = factor ? drags[line] * (factor[point] + riseAt(factor, point, inward, endWeights())) : 0;
      insulated[line] = potential[point] + riseAt(potential, point, inward, this.end.insulated) + dragged[line];
    }
  }

  /** rates += the effect of some jumps. */
  addLifts(rates: Float64Array, diffusivity: Float64Array, jumps = this.jumps): void {
    const { nearest, inward } = this.end;
    const { 0: near, 1: next } = this.#lift;
    for (let line = 0; line < nearest.length; line++) {
      const point = nearest[line];
      rates[point] += diffusivity[point] * near * jumps[line];
      rates[point + inward] += diffusivity[point + inward] * next * jumps[line];
    }
  }
}

/** A factor at an end. Where the grid does not resolve it, it is kept near that of the nearest point. */
export function factorsAtEnd({ nearest, inward }: BlockEnd, factor: Float64Array, out: Float64Array): Float64Array {
  for (let line = 0; line < nearest.length; line++) {
    const own = factor[nearest[line]];
    out[line] = Math.max(own / 8, own + riseAt(factor, nearest[line], inward, endWeights()));
  }
  return out;
}

/** Ports whose values are found together: the two sides of a join, or the fields on one wall. */
export interface Junction {
  readonly ports: readonly Port[];
  /** For each line, by rows: how each port's jump changes with each port's m. Set by `solve` if it is asked for. */
  readonly matrix: Float64Array;
  solve(at: StageTime, withMatrix: boolean): void;
}
