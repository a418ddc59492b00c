import { intervalOf } from "../../numerics/spline.js";
import { resolution } from "../../numerics/window.js";
import type { TableSignal } from "../../problem/datum.js";
import type { Drive } from "./drives.js";
import type { TimedLoad } from "./moving-drive.js";
import { fixedLoad } from "./moving-drive.js";

/** Gauss-Lobatto's inner nodes for a cubic are at ±this. */
const INNER = Math.sqrt(0.2);

/** A fixed shape times a table in time. Between two knots that is a polynomial already, so nothing is fitted. */
export class TableDrive {
  readonly drive: Drive;
  readonly signal: TableSignal;
  /** How far the last load could move the solution within its window. */
  reach = 0;
  readonly #knots: Float64Array;
  readonly #shape: Float64Array;
  readonly #amplitude: number;
  #interval = 0;

  constructor(drive: Drive, signal: TableSignal, knots: Float64Array, shape: Float64Array, amplitude: number) {
    this.drive = drive;
    this.signal = signal;
    this.#knots = knots;
    this.#shape = shape;
    this.#amplitude = amplitude;
  }

  /** The first knot after `from`, or `limit` if that comes first. A knot within an instant of either is at it. */
  endFrom(from: number, limit: number): number {
    const instant = resolution({ from, to: limit });
    this.#interval = intervalOf(this.#knots, from + instant, this.#interval);
    const next = this.#knots[this.#interval + 1];
    return next > from + instant && next < limit - instant ? next : limit;
  }

  /** Over a window that ends no later than `endFrom` says. */
  loadOver(from: number, to: number): TimedLoad {
    const { at, degree } = this.signal;
    const first = at(from);
    const last = at(to);
    const series = [(first + last) / 2, (last - first) / 2];
    if (degree > 1) {
      const [early, late] = [-INNER, INNER].map((tau) => at(from + ((tau + 1) / 2) * (to - from)));
      const bend = (5 / 6) * (series[0] - (early + late) / 2);
      const twist = (series[1] - (late - early) / (2 * INNER)) / 2;
      series.splice(0, 2, series[0] - bend, series[1] - twist, bend, twist);
    }

    this.reach = (Math.abs(series[0]) + Math.abs(last - first)) * this.#amplitude * this.drive.gain(to - from);
    return fixedLoad(this.drive, this.#shape, series);
  }
}
