import { largestOver } from "../../engine/partition.js";
import type { Load } from "../../engine/sweeper.js";
import { wholeLattice } from "../../mesh/grid.js";
import type { Task } from "../../numerics/task.js";
import { range } from "../../numerics/vectors.js";
import type { Window } from "../../numerics/window.js";
import { firstKnot, resolution } from "../../numerics/window.js";
import { brief } from "../../wording.js";
import { errorAt } from "../failure.js";
import type { Drive } from "./drives.js";
import { FormulaEvents } from "./formula-events.js";
import { type SpotChecks, spotCheck } from "./sampled-events.js";
import type { Fit, SeriesFit } from "./series-fit.js";

/** A load times a Legendre series over the current window. */
export interface TimedLoad extends Load {
  readonly series: ArrayLike<number>;
  /** If present, the load is their product, one for each axis, and not `values`. */
  readonly factors?: readonly Float64Array[];
  /** Whether `values` is the same in every window. */
  readonly fixed: boolean;
  /** Whether it is a derivative of a wall's datum, for the Taylor closure. */
  readonly derived: boolean | undefined;
}

/** A drive's values that are the same in every window, times a series. */
export const fixedLoad = (
  { face, site, lift, derived }: Drive,
  values: Float64Array,
  series: ArrayLike<number>,
): TimedLoad => ({ face, site, lift, derived, values, series, fixed: true });

/** A window that cannot meet the tolerance for the whole run may still spend this share of it, once. */
const LONE_WINDOW_SHARE = 1e-3;

const MOVING_EDGE = 1e-3;

/** A moving part of a drive: values on the drive's own lattice, or one value times a fixed shape. */
export class MovingDrive {
  readonly drive: Drive;
  readonly fit: Fit;
  readonly events: FormulaEvents | undefined;
  /** The data's rounding error, as far as it is known. */
  noise: number;
  readonly #shape: Float64Array | undefined;
  readonly #amplitude: number;

  constructor(drive: Drive, fit: Fit, shape?: Float64Array) {
    this.drive = drive;
    this.fit = fit;
    this.#shape = shape;
    this.#amplitude = shape ? largestOver(fit.arena.partition, shape) : 1;
    this.noise = drive.noise / this.#amplitude;
    this.events =
      fit.datum.expression && new FormulaEvents(fit.datum.expression, fit.datum.reach ?? wholeLattice(fit.lattice));
  }

  /** How far the solution moves if the data is off by one for this long. */
  gain(duration: number): number {
    return this.#amplitude * this.drive.gain(duration);
  }

  /** The misfit that the fitted window may have, for an error `budget` in the solution over a run this long. */
  allowance(budget: number, horizon: number): number {
    const { window, peak, spread } = this.fit;
    const width = window.to - window.from;
    const rounding = 16 * (Number.EPSILON * peak + this.noise) + (4 * spread * resolution(window)) / width;
    // A moving edge bends each point's data in time as it passes, in ways that cancel over a few points.
    const passing = this.fit.datum.edges?.move ? MOVING_EDGE * spread : 0;
    return Math.max(
      rounding,
      passing,
      budget / this.gain(horizon),
      (LONE_WINDOW_SHARE * budget) / this.gain(width) || 0,
    );
  }

  /** The first time inside a window at which the data is known to jump or bend. */
  firstSwitch(window: Window): number | undefined {
    const times = this.fit.datum.table?.times;
    return times ? firstKnot(times, window) : this.events?.firstSwitch(window);
  }

  /** A time at which the data is far from its fit although the fit's own samples agree with it. */
  *hiddenEvent(allowed: number, checks: SpotChecks): Task<number | undefined> {
    const { fit, events } = this;
    if (this.drive.derived || fit.datum.table) return undefined;
    if (!events) return yield* spotCheck(fit as SeriesFit, checks, allowed);
    return events.pulsesAmong(fit.times).find((time) => fit.missAt(time) > allowed);
  }

  /** A misfit that stays when the window is far shorter, wherever it is put, is noise. Spoils the fit. */
  *measureNoise(): Task<number> {
    const { from, to } = this.fit.window;
    let least = Infinity;
    for (const share of [0.3, 0.7]) {
      yield* this.fit.fitOver({ from: from + share * (to - from), to: from + (share + 0.01) * (to - from) });
      least = Math.min(least, this.fit.misfit);
    }
    return least;
  }

  /** A window a few instants wide always passes, as rounding excuses any misfit. A pole must not pass that way. */
  refusePole(leg: Window): void {
    const { window, peak, lattice, datum } = this.fit;
    const reach = 1e6 * resolution(window);
    const around = [window.from - reach, window.to + reach].filter((time) => time > leg.from && time < leg.to);
    if (
      around.length === 0 ||
      around.some((time) => largestOver(this.fit.arena.partition, this.fit.sample(lattice, time)) > peak / 100)
    )
      return;
    const reason = `grows without bound near t = ${brief(window.from, 9)}. It must stay finite.`;
    throw errorAt(datum.path, reason, window.from);
  }

  /** The fit as loads, without the highest degrees that are below `negligible`. */
  loads(negligible: number): TimedLoad[] {
    const { face, site, lift, derived } = this.drive;
    const degrees = this.fit.sizes.findLastIndex((size, k) => size > (k && negligible)) + 1;
    if (degrees === 0) return [];
    if (!this.#shape)
      return this.fit.loads(degrees).map((load) => ({ face, site, lift, derived, ...load, fixed: false }));
    const series = range(degrees).map((k) => this.fit.parts[0].series[k][0]);
    return [fixedLoad(this.drive, this.#shape, series)];
  }
}
