import type { Arena } from "../../engine/arena.js";
import { Band } from "../../engine/band.js";
import { LineTerm } from "../../engine/constants.js";
import { slabOf } from "../../engine/partition.js";
import type { BodyTerms } from "../../equation/body/body-terms.js";
import { probeEntries } from "../../equation/body/probed-matrix.js";
import type { FieldEquation } from "../../equation/field-equation.js";
import { SolveError } from "../../errors.js";
import type { Grid } from "../../mesh/grid.js";
import { shapeOf } from "../../mesh/grid.js";
import type { Complex } from "../../numerics/complex.js";
import { complex, scale } from "../../numerics/complex.js";
import { stridesOf } from "../../numerics/indexing.js";
import { extent, range } from "../../numerics/vectors.js";
import { quadratureWeights } from "../../scheme/quadrature-rule.js";
import { contour } from "./contour.js";
import { takeOutMean } from "./long-axis.js";

/** Beyond this many decay times, nothing is left of a line's past. */
const FORGOTTEN = 40;

/** The j-th derivative of the Legendre polynomial P_k(2s - 1) at s = 1, which is (k + j)!/(j! (k - j)!). */
const endDerivative = (k: number, j: number) =>
  range(j).reduce((product, m) => (product * (k + m + 1) * (k - m)) / (m + 1), 1);

/**
 * Steps v' = (A - loss) v + f along the axis of the layers, by banded solves. The loss is that of a mode of the other
 * axes, and differs from layer to layer.
 */
export class LayeredLine {
  /** The state, and then the forcing for each Legendre degree, for the caller to fill. A step spoils them. */
  readonly inputs: Float64Array;
  readonly #points: number;
  readonly #band: Band;
  /** With no loss. */
  readonly #diagonal: Float64Array;
  readonly #sums: Float64Array;
  /** They give the mean by heat, if no wall holds the line. */
  readonly #weights: Float64Array | undefined;
  readonly #coefficients: Float64Array;
  readonly #work: Float64Array;
  readonly #out: Float64Array;
  #leastLoss = 0;
  #isLossless = true;

  constructor({ space, body }: FieldEquation & { body: BodyTerms }, axis: number, mostDegrees: number, arena: Arena) {
    const { points } = space.grid[axis];
    const { alpha, drift, capacity } = body.medium;
    const along = (values: Float64Array) => arena.copy(firstLineOf(values, space.grid, axis));
    const terms = [{ lines: body.firstLine(axis, LineTerm.diffusion), coefficients: along(alpha[axis]) }];
    if (drift[axis]) terms.push({ lines: body.firstLine(axis, LineTerm.slope), coefficients: along(drift[axis]) });
    const apply = (input: Float64Array, out: Float64Array) => {
      for (const { lines, coefficients } of terms) lines.add(coefficients, input, out);
    };
    this.#points = points;
    this.inputs = arena.allocate((1 + mostDegrees) * points);
    this.#coefficients = arena.allocate(2 * (1 + mostDegrees));
    this.#work = arena.allocate(6 * points);
    this.#out = arena.allocate(points);
    const scratch = [this.inputs.subarray(0, points), this.#out];
    this.#sums = arena.allocate(points);
    apply(scratch[0].fill(1), this.#sums);
    this.#band = new Band(arena, {
      size: points,
      entries: (add) => probeEntries(() => apply(scratch[0], this.#out), scratch[0], [this.#out], add),
      rowSum: (row) => this.#sums[row],
    });
    this.#diagonal = this.#sums.map((_, i) => this.#band.values[this.#band.indexOf(i, i)]);
    if (this.#sums.some(Boolean)) return;
    const rule = quadratureWeights(space.grid[axis], body.ends.c);
    this.#weights = along(capacity);
    for (let i = 0; i < points; i++) this.#weights[i] *= rule[i];
    arena.vectors.setAffine(this.#weights, 1 / this.#weights.reduce((a, b) => a + b), this.#weights);
  }

  setLoss(loss: Float64Array): void {
    const band = this.#band;
    for (let i = 0; i < loss.length; i++) {
      band.values[band.indexOf(i, i)] = this.#diagonal[i] - loss[i];
      band.sums[i] = this.#sums[i] - loss[i];
    }
    const [least, most] = extent(loss);
    [this.#leastLoss, this.#isLossless] = [least, most === 0];
  }

  /** Whether a step this long leaves nothing of the state. */
  forgets(duration: number): boolean {
    return this.#leastLoss * duration > FORGOTTEN;
  }

  #input(index: number): Float64Array {
    return this.inputs.subarray(index * this.#points, (index + 1) * this.#points);
  }

  /** out += Re (z - A)⁻¹ Σ weight × input. */
  #addResolvent(z: Complex, weights: readonly Complex[], conserved: Float64Array | undefined): void {
    const coefficients = this.#coefficients.subarray(0, 2 * weights.length);
    for (const [i, { re, im }] of weights.entries()) coefficients.set([re, im], 2 * i);
    if (!this.#band.addResolvent(z, this.inputs, coefficients, conserved, this.#work, this.#out))
      throw new SolveError(
        "rounding swamps the solution across the layers. Use fewer cells, or give a very thin layer as a contact.",
      );
  }

  /** The state after a step, from the inputs. It holds until the next call. */
  step(duration: number, degrees: number): Float64Array {
    const out = this.#out;
    const conserved = this.#isLossless ? this.#weights : undefined;
    const means = range(1 + degrees).map((input) => (conserved ? takeOutMean(this.#input(input), conserved) : 0));
    out.fill(0);
    if (duration === Infinity || this.forgets(duration)) {
      // Only the polynomial that follows the forcing is left: v = (-A)⁻¹ (f - v'), from the highest derivative down.
      // The pole is just off zero, where the band is never singular.
      const z = complex(0, 1e-40 * -this.#diagonal[0]);
      for (let order = degrees - 1; order >= 0; order--) {
        this.#input(0).set(out);
        out.fill(0);
        this.#addResolvent(
          z,
          [complex(-1), ...range(degrees).map((k) => complex(endDerivative(k, order) / duration ** order))],
          conserved,
        );
      }
    } else {
      for (const { z, weights } of contour(degrees))
        this.#addResolvent(
          scale(z, 1 / duration),
          weights.map((weight, input) => (input ? weight : scale(weight, 1 / duration))),
          conserved,
        );
    }
    const mean = means[0] + (duration < Infinity && degrees > 0 ? duration * means[1] : 0);
    if (mean !== 0) for (let i = 0; i < out.length; i++) out[i] += mean;
    return out;
  }
}

export function firstLineOf(values: Float64Array, grid: Grid, axis: number): Float64Array {
  const { points } = grid[axis];
  const slab = slabOf(grid[axis]);
  if (slab) return slab.gather(values, [0], range(points));
  const stride = stridesOf(shapeOf(grid))[axis];
  return new Float64Array(points).map((_, i) => values[i * stride]);
}
