import type { Arena } from "../../engine/arena.js";
import { Band } from "../../engine/band.js";
import type { ModalForcing } from "../../engine/modal-forcing.js";
import { SolveError } from "../../errors.js";
import { weightedSum } from "../../mesh/quadrature.js";
import { complex, div, scale } from "../../numerics/complex.js";
import { foldedPlace, stridesOf } from "../../numerics/indexing.js";
import type { Task } from "../../numerics/task.js";
import { largestMagnitude } from "../../numerics/vectors.js";
import { conservedMean } from "../../scheme/conserved-sum.js";
import { type AxisOperator, bandedForm, isSingular } from "../../scheme/operator.js";
import { contour, type Pole } from "./contour.js";

/** Takes a line's weighted mean out of it, and returns that. */
export function takeOutMean(line: Float64Array, weights: Float64Array): number {
  const mean = weightedSum([weights], line);
  for (let i = 0; i < line.length; i++) line[i] -= mean;
  // What rounding leaves of a level line is a mean too, which a solve that works without one cannot converge on.
  const isLevel = largestMagnitude(line) <= 16 * Number.EPSILON * Math.abs(mean);
  const left = weightedSum([weights], line);
  for (let i = 0; i < line.length; i++) line[i] = isLevel ? 0 : line[i] - left;
  return mean + left;
}

/** Steps along an axis that is too long to diagonalise, by banded solves, in time and memory linear in its length. */
export class LongAxis {
  readonly #axis: number;
  readonly #operator: AxisOperator;
  readonly #band: Band;
  /** Where each point stands in the band. A ring is folded, so that its ends are neighbours. */
  readonly #places: Uint32Array;
  /** The mean that the operator conserves, if it conserves one. */
  readonly #weights: Float64Array | undefined;
  readonly #inputs: Float64Array;
  readonly #coefficients: Float64Array;
  readonly #work: Float64Array;
  readonly #out: Float64Array;

  constructor(axis: number, operator: AxisOperator, arena: Arena, mostDegrees: number) {
    const { points, closures, c } = operator;
    const places = new Uint32Array(points).map((_, i) => (closures ? i : foldedPlace(i, points)));
    const matrix = bandedForm(operator);
    this.#axis = axis;
    this.#operator = operator;
    this.#places = places;
    this.#band = new Band(arena, {
      ...matrix,
      entries: (add) => matrix.entries((row, column, weight) => add(places[row], places[column], weight)),
    });
    if (isSingular(operator)) this.#weights = arena.copy(conservedMean(points, !closures, c));
    this.#inputs = arena.allocate((1 + mostDegrees) * points);
    this.#coefficients = arena.allocate(2 * (1 + mostDegrees));
    this.#work = arena.allocate(6 * points);
    this.#out = arena.allocate(points);
  }

  /** Advances every line. `rates` holds the eigenvalues of the other axes. An infinite duration gives the steady state. */
  *step(state: Float64Array, rates: readonly ArrayLike<number>[], forcing: ModalForcing, duration: number): Task {
    const { points, rate } = this.#operator;
    const strides = stridesOf([0, 1, 2].map((axis) => (axis === this.#axis ? points : rates[axis].length)));
    const [second, third] = [0, 1, 2].filter((axis) => axis !== this.#axis);
    const count = 1 + forcing.degrees;
    const steady = duration === Infinity;
    const unit = steady ? 1 / rate : duration;
    // The steady solve has its one pole just off zero, where the band is never singular. That costs the square of the offset.
    const poles = steady ? [{ z: complex(0, 1e-40), weights: [complex(0), complex(1)] }] : contour(forcing.degrees);
    for (let k = 0; k < rates[third].length; k++) {
      for (let j = 0; j < rates[second].length; j++) {
        const start = j * strides[second] + k * strides[third];
        const stride = strides[this.#axis];
        for (let i = 0; i < points; i++) this.#inputs[i] = state[start + i * stride];
        forcing.gather(j, k, this.#inputs.subarray(points));
        const means = Array.from({ length: count }, (_, input) =>
          this.#prepare(this.#inputs.subarray(input * points, (input + 1) * points)),
        );
        const shift = (rates[second][j] + rates[third][k]) * unit;
        let mean = steady && shift === 0 ? means[0] : 0;
        this.#out.fill(0);
        for (const pole of poles) {
          mean += this.#addPole(pole, shift, unit, means);
          yield;
        }
        for (let i = 0; i < points; i++) state[start + i * stride] = this.#out[this.#places[i]] + mean;
      }
    }
  }

  /** Puts a line in the band's order, and takes out and returns its conserved mean. */
  #prepare(line: Float64Array): number {
    if (!this.#weights) return 0;
    const mean = takeOutMean(line, this.#weights);
    for (let i = 0; i < line.length; i++) this.#out[this.#places[i]] = line[i];
    line.set(this.#out);
    return mean;
  }

  /** Adds one pole's share of the line, and returns its share of the mean. */
  #addPole({ z, weights }: Pole, shift: number, unit: number, means: readonly number[]): number {
    const stiffness = unit * this.#operator.rate;
    const shifted = complex(z.re - shift, z.im);
    const coefficients = this.#coefficients.subarray(0, 2 * means.length);
    let mean = 0;
    means.forEach((inputMean, input) => {
      const weight = scale(weights[input], input === 0 ? 1 : unit);
      coefficients[2 * input] = weight.re / stiffness;
      coefficients[2 * input + 1] = weight.im / stiffness;
      mean += div(weight, shifted).re * inputMean;
    });
    if (
      this.#band.addResolvent(
        scale(shifted, 1 / stiffness),
        this.#inputs,
        coefficients,
        this.#weights,
        this.#work,
        this.#out,
      )
    )
      return mean;
    throw new SolveError(
      "rounding swamps the solution along the longest axis. Use fewer cells, or a shorter method.dt.",
    );
  }
}
