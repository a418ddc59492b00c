import type { Arena } from "../../engine/arena.js";
import { largestOver } from "../../engine/partition.js";
import { SeriesArrays } from "../../engine/series.js";
import type { Lattice } from "../../formula/compile.js";
import { legendreValues, samplingRule } from "../../numerics/legendre.js";
import type { Task } from "../../numerics/task.js";
import { largestMagnitude, range } from "../../numerics/vectors.js";
import type { Window } from "../../numerics/window.js";
import { timeAt } from "../../numerics/window.js";
import { latticeSize, pointAt, zerosOn } from "../../problem/datum.js";
import type { GridDatum } from "../edges/project.js";
import { sampleInRun } from "../failure.js";
import type { TimedLoad } from "./moving-drive.js";

const POINTS_WORTH_A_PAUSE = 2000;

/** How a stepper wants the data. */
export interface DataForm {
  /** Samples in each window: one more than the degree of its polynomials. */
  readonly nodes: number;
  /** The error allowed to the fit. */
  readonly tolerance: number;
  /** Whether a level that the start and the walls share may be taken out. Only a linear problem allows it. */
  readonly mayShift: boolean;
  /** Whether it takes a source that is a product as its factors. */
  readonly keepsFactors?: boolean;
}

/** Data that moves in time, on a lattice of points, fitted by a Legendre series over one window at a time. */
export abstract class Fit {
  readonly datum: GridDatum;
  readonly lattice: Lattice;
  readonly arena: Arena;
  /** Each degree's largest coefficient. */
  readonly sizes: Float64Array;
  window: Window = { from: 0, to: 0 };
  /** The largest sample, and the largest change across the window. */
  peak = 0;
  spread = 0;

  constructor(datum: GridDatum, lattice: Lattice, nodes: number, arena: Arena) {
    this.datum = datum;
    this.lattice = lattice;
    this.arena = arena;
    this.sizes = new Float64Array(nodes);
  }

  /** An estimate of the series' error, from its last two terms: by symmetry, either alone can vanish. */
  get misfit(): number {
    return this.sizes[this.sizes.length - 1] + this.sizes[this.sizes.length - 2];
  }

  get times(): number[] {
    return samplingRule(this.sizes.length).nodes.map((tau) => timeAt(this.window, tau));
  }

  sample(lattice: Lattice, time: number, out = zerosOn(lattice)): Float64Array {
    return sampleInRun(this.datum, lattice, time, out);
  }

  abstract fitOver(window: Window): Task;
  /** How far the data is from the series at a time. */
  abstract missAt(time: number): number;
  /** The place at which the series fits worst. */
  abstract get worstPlace(): number[];
  /** The fits whose series are held point by point. */
  abstract get parts(): readonly SeriesFit[];
  /** The first degrees, as loads. */
  abstract loads(degrees: number): Pick<TimedLoad, "values" | "series" | "factors">[];
}

/** A series at every point. */
export class SeriesFit extends Fit {
  /** One array for each degree. */
  readonly series: readonly Float64Array[];
  readonly #arrays: SeriesArrays;

  constructor(datum: GridDatum, lattice: Lattice, nodes: number, arena: Arena) {
    super(datum, lattice, nodes, arena);
    this.#arrays = new SeriesArrays(arena, latticeSize(lattice), samplingRule(nodes).toSeries);
    this.series = this.#arrays.arrays;
  }

  /** `onSample` sees each node's samples before they are spoilt. */
  *fitOver(window: Window, onSample?: (samples: Float64Array, node: number) => void): Task {
    const { series, sizes } = this;
    this.window = window;
    const { times } = this;
    for (let node = 0; node < times.length; node++) {
      this.sample(this.lattice, times[node], series[node]);
      onSample?.(series[node], node);
      if (series[node].length > POINTS_WORTH_A_PAUSE) yield;
    }
    this.#arrays.convert();
    for (let k = 0; k < sizes.length; k++) sizes[k] = this.#arrays.largest(k);
    this.spread = this.#arrays.largest(sizes.length);
    this.peak = this.#arrays.largest(sizes.length + 1);
  }

  /** The place at which the sizes of some degrees add up to the most. */
  placeOfLargest(degrees: readonly Float64Array[]): number[] {
    const sums = degrees[0].map((_, point) => degrees.reduce((sum, values) => sum + Math.abs(values[point]), 0));
    const largest = largestMagnitude(sums);
    return this.arena.partition.best(
      sums.length > 0 ? largest : -1,
      pointAt(this.lattice, Math.max(0, sums.indexOf(largest))),
    );
  }

  get worstPlace(): number[] {
    return this.placeOfLargest(this.series.slice(-2));
  }

  get parts(): readonly SeriesFit[] {
    return [this];
  }

  /** `points` gives the places of the samples in the lattice, if they are not all of it. */
  missAt(time: number, samples = this.sample(this.lattice, time), points?: ArrayLike<number>): number {
    const { from, to } = this.window;
    const weights = legendreValues(this.series.length, (2 * (time - from)) / (to - from) - 1);
    for (const [k, coefficients] of this.series.entries()) {
      if (this.sizes[k] === 0) continue;
      for (let i = 0; i < samples.length; i++) samples[i] -= weights[k] * coefficients[points ? points[i] : i];
    }
    return largestOver(this.arena.partition, samples);
  }

  loads(degrees: number) {
    return this.series.slice(0, degrees).map((values, k) => ({ values, series: range(k + 1).map((i) => +(i === k)) }));
  }
}
