import type { Arena } from "../../engine/arena.js";
import { Band } from "../../engine/band.js";
import type { ModalForcing } from "../../engine/modal-forcing.js";
import type { LineWork } from "../../engine/partition.js";
import { slabOf } from "../../engine/partition.js";
import { SolveError } from "../../errors.js";
import type { Grid } from "../../mesh/grid.js";
import { shapeOf } from "../../mesh/grid.js";
import { weightedSum } from "../../mesh/quadrature.js";
import { complex, div, scale } from "../../numerics/complex.js";
import { foldedPlace, stridesOf } from "../../numerics/indexing.js";
import type { Task } from "../../numerics/task.js";
import { largestMagnitude, range } from "../../numerics/vectors.js";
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
  readonly #grid: Grid;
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

  constructor(grid: Grid, axis: number, operator: AxisOperator, arena: Arena, mostDegrees: number) {
    const { points, closures, c } = operator;
    const places = new Uint32Array(points).map((_, i) => (closures ? i : foldedPlace(i, points)));
    const matrix = bandedForm(operator);
    this.#grid = grid;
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
    const shape = shapeOf(this.#grid);
    const [held, stride] = [shape[this.#axis], stridesOf(shape)[this.#axis]];
    const [second, third] = rates.filter((_, axis) => axis !== this.#axis);
    const [inputs, rows] = [this.#inputs, 1 + forcing.degrees];
    const steady = duration === Infinity;
    const unit = steady ? 1 / rate : duration;
    // The steady solve has its one pole just off zero, where the band is never singular. That costs the square of the offset.
    const poles = steady ? [{ z: complex(0, 1e-40), weights: [complex(0), complex(1)] }] : contour(forcing.degrees);
    const startOf = (line: number) => (line % stride) + Math.floor(line / stride) * stride * held;
    const long = this;
    const work: LineWork = {
      lines: second.length * third.length,
      buffer: inputs,
      rows,
      read(line) {
        for (let i = 0, at = startOf(line); i < held; i++, at += stride) inputs[i] = state[at];
        forcing.gather(line % second.length, Math.floor(line / second.length), inputs.subarray(held));
      },
      *solve(line) {
        const means = range(rows).map((input) => long.#prepare(inputs.subarray(input * points, (input + 1) * points)));
        const shift = (second[line % second.length] + third[Math.floor(line / second.length)]) * unit;
        let mean = steady && shift === 0 ? means[0] : 0;
        long.#out.fill(0);
        for (const pole of poles) {
          mean += long.#addPole(pole, shift, unit, means);
          yield;
        }
        for (let i = 0; i < points; i++) inputs[i] = long.#out[long.#places[i]] + mean;
        return inputs.subarray(0, points);
      },
      write(line, result) {
        for (let i = 0, at = startOf(line); i < held; i++, at += stride) state[at] = result[i];
      },
    };
    const slab = slabOf(this.#grid[this.#axis]);
    if (slab) return yield* slab.eachLine(work);
    for (let line = 0; line < work.lines; line++) {
      work.read(line);
      work.write(line, yield* work.solve(line));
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
