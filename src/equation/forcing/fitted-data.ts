import type { Task } from "../../numerics/task.js";
import { addMultiple } from "../../numerics/vectors.js";
import type { StageTime } from "../term.js";
import type { LoadedWall } from "./drives.js";
import { isOn } from "./drives.js";
import type { FittedWindow, Forcing, ForcingMemory } from "./forcing.js";
import type { TimedLoad } from "./moving-drive.js";

/** What a window was fitted from, so that it can be fitted again with the same bits. */
export interface FitOrigin {
  readonly time: number;
  readonly limit: number;
  readonly forcing: ForcingMemory;
}

export interface DataMemo {
  readonly forcing: ForcingMemory;
  /** Of the window that the run is inside, if it is inside one. */
  readonly origin?: FitOrigin;
}

/** k / (k + 1), for Legendre's recurrence. */
const SHARES = Float64Array.from({ length: 32 }, (_, k) => k / (k + 1));

/** Whether a load is part of a wall's datum. */
export const isDatumOn = (load: TimedLoad, wall: LoadedWall) => isOn(load, wall) && !load.derived;

/** f(t) for one field: the window of its forcing that the run is in, and the loads' weights at any time in it. */
export class FittedData {
  readonly forcing: Forcing;
  /** Told of each new window. */
  onWindow: ((window: FittedWindow) => void) | undefined;
  #window: FittedWindow | undefined;
  #origin: FitOrigin | undefined;
  /** The Legendre polynomials at a stage. Reused, as allocating it each time shows on a small grid. */
  readonly #basis: Float64Array;
  readonly #mostDegrees: number;

  constructor(forcing: Forcing) {
    this.forcing = forcing;
    this.#mostDegrees = forcing.mostDegrees;
    this.#basis = new Float64Array(this.#mostDegrees);
  }

  get window(): FittedWindow {
    return this.#window as FittedWindow;
  }

  get isFitted(): boolean {
    return this.#window !== undefined;
  }

  /** Whether the last window holds up to this time. */
  reaches(time: number): boolean {
    return !!this.#window && time > this.#window.from && time <= this.#window.to;
  }

  /** Whether the data is known at `time`, from the last window or from one that needs no fit. */
  fitAtOnce(time: number, limit: number): boolean {
    if (this.#window && time < this.#window.to && limit === this.#origin?.limit) return true;
    this.#origin = { time, limit, forcing: this.forcing.memory };
    // A fit that fails half way leaves its arrays spoilt.
    this.#window = undefined;
    if (!this.forcing.needsFit) this.#take(this.forcing.nextPiece(time, limit));
    return !this.forcing.needsFit;
  }

  #take(window: FittedWindow): void {
    this.#window = window;
    this.onWindow?.(window);
  }

  /** Fits the next window, unless the last one still holds at `time`. Returns its end, which is at most `limit`. */
  *fitFrom(time: number, limit: number): Task<number> {
    if (!this.fitAtOnce(time, limit)) this.#take(yield* this.forcing.next(time, limit));
    return this.window.to;
  }

  /** Sets the basis to so many Legendre polynomials at a stage. */
  #setBasis(count: number, { origin, offsets }: StageTime): void {
    const { from, to } = this.window;
    const basis = this.#basis;
    for (let k = 0; k < count; k++) basis[k] = 0;
    for (let i = 0; i < offsets.length; i++) {
      const tau = (2 * (origin - from + offsets[i][0])) / (to - from) - 1;
      for (let k = 0, value = 1, before = 0; k < count; k++) {
        basis[k] += offsets[i][1] * value;
        const next = tau * value + SHARES[k] * (tau * value - before);
        before = value;
        value = next;
      }
    }
  }

  /** A loop of its own, as the shared `dot` sees too many kinds of array to be quick. */
  #weightOf(series: ArrayLike<number>): number {
    let weight = 0;
    for (let k = 0; k < series.length; k++) weight += series[k] * this.#basis[k];
    return weight;
  }

  /** The weight of each of some of the window's loads at a stage. */
  weigh(loads: readonly TimedLoad[], at: StageTime): number[] {
    if (loads.length > 0) this.#setBasis(this.#mostDegrees, at);
    const weights: number[] = [];
    for (let i = 0; i < loads.length; i++) weights.push(this.#weightOf(loads[i].series));
    return weights;
  }

  /** Sets `out` to a wall's datum at a stage, less a × the level. */
  wallDatum(face: LoadedWall, at: StageTime, out: Float64Array): Float64Array {
    const { loads } = this.window;
    for (let i = 0; i < out.length; i++) out[i] = 0;
    this.#setBasis(this.#mostDegrees, at);
    for (let i = 0; i < loads.length; i++)
      if (isDatumOn(loads[i], face)) addMultiple(out, this.#weightOf(loads[i].series), loads[i].values);
    return out;
  }

  /** Holds the data still at these loads, until the next fit. */
  hold(loads: readonly TimedLoad[]): void {
    this.#window = { from: 0, to: 1, loads, endsAtEvent: false };
    this.#origin = undefined;
  }

  memo(time: number): DataMemo {
    return { forcing: this.forcing.memory, origin: this.#window && time < this.#window.to ? this.#origin : undefined };
  }

  *restore({ forcing, origin }: DataMemo): Task {
    this.forcing.memory = origin?.forcing ?? forcing;
    this.#window = undefined;
    if (origin) yield* this.fitFrom(origin.time, origin.limit);
  }
}
