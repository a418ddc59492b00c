import type { Partition } from "../../engine/partition.js";
import { largestOver } from "../../engine/partition.js";
import { SolveError } from "../../errors.js";
import type { Lattice } from "../../formula/compile.js";
import { legendreValues, samplingRule } from "../../numerics/legendre.js";
import type { Task } from "../../numerics/task.js";
import type { Window } from "../../numerics/window.js";
import { timeAt } from "../../numerics/window.js";
import { findFault } from "../../problem/datum.js";
import type { GridDatum } from "../edges/project.js";

const POINTS_WORTH_A_PAUSE = 200;

/** Data that moves in time, on a lattice of points, fitted by a Legendre series over one window at a time. */
export class SeriesFit {
  readonly datum: GridDatum;
  readonly lattice: Lattice;
  readonly partition: Partition;
  /** One array for each degree. */
  readonly series: readonly Float64Array[];
  /** Each degree's largest coefficient. */
  readonly sizes: Float64Array;
  window: Window = { from: 0, to: 0 };
  /** The largest sample, and the largest change across the window. */
  peak = 0;
  spread = 0;
  /** The point that the series fits worst. */
  worstPoint = 0;

  constructor(datum: GridDatum, lattice: Lattice, series: readonly Float64Array[], partition: Partition) {
    this.partition = partition;
    this.datum = datum;
    this.lattice = lattice;
    this.series = series;
    this.sizes = new Float64Array(series.length);
  }

  /** An estimate of the series' error, from its last two terms: by symmetry, either alone can vanish. */
  get misfit(): number {
    return this.sizes[this.sizes.length - 1] + this.sizes[this.sizes.length - 2];
  }

  get times(): number[] {
    return samplingRule(this.series.length).nodes.map((tau) => timeAt(this.window, tau));
  }

  sample(lattice: Lattice, time: number, out: Float64Array): Float64Array {
    this.datum.sample(lattice, time, out);
    const fault = findFault(out, lattice, time, this.datum.axes);
    if (fault) throw new SolveError(`${this.datum.path}: ${fault}`, { time });
    return out;
  }

  *fitOver(window: Window): Task {
    this.window = window;
    for (const [i, time] of this.times.entries()) {
      if (this.sample(this.lattice, time, this.series[i]).length > POINTS_WORTH_A_PAUSE) yield;
    }
    this.#toSeries();
  }

  #toSeries(): void {
    const { series, sizes } = this;
    const count = series.length;
    const { toSeries } = samplingRule(count);
    const changes = new Float64Array(count);
    let [peak, spread, worst] = [0, 0, 0];
    sizes.fill(0);
    for (let point = 0; point < series[0].length; point++) {
      // Fitting the change from one sample keeps steady data exactly steady.
      const first = series[0][point];
      let moved = 0;
      for (let i = 1; i < count; i++) {
        changes[i] = series[i][point] - first;
        moved = Math.max(moved, Math.abs(changes[i]));
      }
      for (let k = 0; k < count; k++) {
        let coefficient = k === 0 ? first : 0;
        if (moved > 0) for (let i = 1; i < count; i++) coefficient += toSeries[k * count + i] * changes[i];
        series[k][point] = coefficient;
        if (Math.abs(coefficient) > sizes[k]) sizes[k] = Math.abs(coefficient);
      }
      const tail = Math.abs(series[count - 1][point]) + Math.abs(series[count - 2][point]);
      if (tail > worst) {
        worst = tail;
        this.worstPoint = point;
      }
      peak = Math.max(peak, Math.abs(series[0][point]) + moved);
      spread = Math.max(spread, moved);
    }
    for (let k = 0; k < count; k++) sizes[k] = this.partition.max(sizes[k]);
    this.peak = this.partition.max(peak);
    this.spread = this.partition.max(spread);
  }

  /** How far fresh samples are from the series. `points` gives their places in the lattice, if they are not all of it. */
  missAt(time: number, samples: Float64Array, points?: ArrayLike<number>): number {
    const { from, to } = this.window;
    const weights = legendreValues(this.series.length, (2 * (time - from)) / (to - from) - 1);
    for (const [k, coefficients] of this.series.entries()) {
      if (this.sizes[k] === 0) continue;
      for (let i = 0; i < samples.length; i++) samples[i] -= weights[k] * coefficients[points ? points[i] : i];
    }
    return largestOver(this.partition, samples);
  }
}
