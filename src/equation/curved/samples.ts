import { ProblemError } from "../../errors.js";
import type { Point } from "../../problem/curved/model.js";
import type { Datum } from "../../problem/datum.js";
import type { Medium, Model } from "../../problem/model.js";
import { brief, describePoint } from "../../wording.js";
import { sampleInRun } from "../failure.js";

/** A curved body's data is read point by point, as it need not hold outside. */
export class PointSampler {
  readonly #lattice: number[][];
  readonly #out = new Float64Array(1);
  readonly #model: Pick<Model, "axes" | "time">;

  constructor(model: Pick<Model, "axes" | "time">) {
    this.#lattice = model.axes.map(() => [0]);
    this.#model = model;
  }

  /** It refuses a value that is not finite. */
  valueOf(datum: Datum, point: Point, time = this.#model.time.start): number {
    for (let axis = 0; axis < this.#lattice.length; axis++) this.#lattice[axis][0] = point[axis];
    return sampleInRun(datum, this.#lattice, time, this.#out, this.#model.axes, time === this.#model.time.start)[0];
  }

  #positive(datum: Datum, point: Point): number {
    const value = this.valueOf(datum, point);
    if (value > 0) return value;
    throw new ProblemError(
      datum.path,
      `is ${brief(value)} at ${describePoint(this.#lattice.flat(), this.#model.axes)}. It must be above zero.`,
    );
  }

  conductivityOf({ conductivity, varying }: Medium, point: Point): number {
    return varying ? this.#positive(varying.conductivity[0], point) : conductivity[0];
  }

  capacityOf({ capacity, varying }: Medium, point: Point): number {
    return varying ? varying.storage.reduce((product, datum) => product * this.#positive(datum, point), 1) : capacity;
  }
}
