import { legendreValues } from "../../numerics/legendre.js";
import type { Task } from "../../numerics/task.js";
import { addMultiple, dot } from "../../numerics/vectors.js";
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

/** The loads that make up a wall's datum. */
export const loadsOn = ({ loads }: FittedWindow, wall: LoadedWall) =>
  loads.filter((load) => isOn(load, wall) && !load.derived);

/** f(t) for one field: the window of its forcing that the run is in, and the loads' weights at any time in it. */
export class FittedData {
  readonly forcing: Forcing;
  /** Told of each new window. */
  onWindow: ((window: FittedWindow) => void) | undefined;
  #window: FittedWindow | undefined;
  #origin: FitOrigin | undefined;
  /** The Legendre polynomials at a stage. Reused, as allocating it each time shows on a small grid. */
  readonly #basis: Float64Array;

  constructor(forcing: Forcing, nodes: number) {
    this.forcing = forcing;
    this.#basis = new Float64Array(nodes);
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

  /** Fits the next window, unless the last one still holds at `time`. Returns its end, which is at most `limit`. */
  *fitFrom(time: number, limit: number): Task<number> {
    if (!this.#window || time >= this.#window.to || limit !== this.#origin?.limit) {
      // A fit that fails half way leaves its arrays spoilt.
      this.#window = undefined;
      this.#origin = { time, limit, forcing: this.forcing.memory };
      this.#window = yield* this.forcing.next(time, limit);
      this.onWindow?.(this.#window);
    }
    return this.#window.to;
  }

  /** The weight of each of some of the window's loads at a stage. */
  weigh(loads: readonly TimedLoad[], at: StageTime): number[] {
    const { from, to } = this.window;
    const basis = this.#basis.fill(0);
    if (loads.length === 0) return [];
    const count = loads.reduce((most, { series }) => Math.max(most, series.length), 1);
    for (const [offset, weight] of at.offsets) {
      const values = legendreValues(count, (2 * (at.origin - from + offset)) / (to - from) - 1);
      for (let k = 0; k < count; k++) basis[k] += weight * values[k];
    }
    return loads.map(({ series }) => dot(series, basis));
  }

  /** Sets `out` to a wall's datum at a stage, less a × the level. */
  wallDatum(face: LoadedWall, at: StageTime, out: Float64Array): Float64Array {
    const loads = loadsOn(this.window, face);
    out.fill(0);
    for (const [i, weight] of this.weigh(loads, at).entries()) addMultiple(out, weight, loads[i].values);
    return out;
  }

  memo(time: number): DataMemo {
    return { forcing: this.forcing.memory, origin: this.#window && time < this.#window.to ? this.#origin : undefined };
  }

  *restore({ forcing, origin }: DataMemo): Task {
    this.forcing.memory = origin?.forcing ?? forcing;
    if (origin) yield* this.fitFrom(origin.time, origin.limit);
  }
}
