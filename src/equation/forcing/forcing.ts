import type { Arena } from "../../engine/arena.js";
import { SolveError } from "../../errors.js";
import type { StepRule } from "../../numerics/step-size.js";
import { firstPartEnd, Pace, StepSize } from "../../numerics/step-size.js";
import type { Task } from "../../numerics/task.js";
import type { Window } from "../../numerics/window.js";
import { resolution } from "../../numerics/window.js";
import type { Model } from "../../problem/model.js";
import { brief } from "../../wording.js";
import { warnOfMisreadData } from "../checks/misread-data.js";
import { errorAt } from "../failure.js";
import type { FieldSpace } from "../space.js";
import type { Start } from "../start.js";
import type { LoadedWall } from "./drives.js";
import { isOn } from "./drives.js";
import type { MovingDrive, TimedLoad } from "./moving-drive.js";
import { locateJump, type SpotChecks } from "./sampled-events.js";
import type { DataForm } from "./series-fit.js";
import { splitDrive } from "./split-drive.js";
import type { TableDrive } from "./table-drive.js";

export interface FittedWindow extends Window {
  readonly loads: readonly TimedLoad[];
  /** Whether the data jumps or bends at the window's end. */
  readonly endsAtEvent: boolean;
}

export interface ForcingMemory {
  readonly scale: number;
  readonly width: number;
  readonly noises: readonly number[];
}

/** A function is checked at least this many times in a run, so that a pulse 1/1000 of it wide is seen. */
const SPOT_CHECKS = 2048;
/** Progress is reviewed after this many windows, and the run stopped if it would need more than the limit. */
const REVIEW_EVERY = 5000;
const MOST_WINDOWS = 1e8;
/** Noise in the data is put up with, and reported, to this share of the solution's range. */
const BEARABLE_NOISE = 1e-5;

const OVERFLOW = "the source or the wall data overflows. Change the units.";

/** Cuts time into windows over which the source and the wall data are polynomials, to the tolerance. */
export class Forcing {
  /** The solution's range so far, judged from the start and from the data. */
  scale: number;
  /** Whether any drive has edges or peaks that are integrated. */
  readonly integrated: boolean;
  /** The loads that never change. */
  readonly steady: readonly TimedLoad[];
  readonly #movers: MovingDrive[];
  readonly #tables: TableDrive[];
  readonly #space: FieldSpace;
  readonly #model: Model;
  readonly #nodes: number;
  readonly #tolerance: number;
  readonly #width = new StepSize(Infinity);
  readonly #rule: StepRule;
  readonly #pace: Pace;

  constructor(space: FieldSpace, start: Pick<Start, "drives" | "range">, arena: Arena, form: DataForm) {
    const { nodes } = form;
    this.#tolerance = form.tolerance;
    const parts = start.drives.map((drive) => splitDrive(drive, space, arena, form));
    this.#tables = parts.flatMap(({ tables }) => tables);
    this.scale = Math.max(start.range, ...parts.map(({ reach }) => reach));
    this.steady = parts.flatMap(({ steady }) => steady);
    this.#movers = parts.flatMap(({ movers }) => movers);
    this.integrated = parts.some(({ integrated }) => integrated);
    this.#space = space;
    this.#model = space.model;
    this.#nodes = nodes;
    this.#rule = { order: nodes - 2, leastGrowth: 1, mostGrowth: 4, mostOnRetry: 0.7 };
    this.#pace = new Pace(space.model.time.start);
  }

  /** All that the choice of the next window depends on. */
  get memory(): ForcingMemory {
    return { scale: this.scale, width: this.#width.length, noises: this.#movers.map(({ noise }) => noise) };
  }

  set memory({ scale, width, noises }: ForcingMemory) {
    this.scale = scale;
    this.#width.length = width;
    for (const [i, mover] of this.#movers.entries()) mover.noise = noises[i] ?? mover.noise;
  }

  movesOn(wall: LoadedWall): boolean {
    return [...this.#movers, ...this.#tables].some(({ drive }) => isOn(drive, wall));
  }

  get mostDegrees(): number {
    return this.#movers.length > 0 ? this.#nodes : Math.max(1, ...this.#tables.map(({ signal }) => signal.degree + 1));
  }

  get mostLoads(): number {
    return this.steady.length + this.#tables.length + this.#movers.length * this.#nodes;
  }

  /** Whether the next window takes samples. If not, `nextPiece` gives it. */
  get needsFit(): boolean {
    return this.#movers.length > 0;
  }

  #firstKnot(from: number, limit: number): number {
    let to = limit;
    for (let i = 0; i < this.#tables.length; i++) to = this.#tables[i].endFrom(from, to);
    return to;
  }

  /** The steady loads and those of the tables. */
  #knownLoads(from: number, to: number): TimedLoad[] {
    const loads = this.steady.slice();
    for (let i = 0; i < this.#tables.length; i++) {
      loads.push(this.#tables[i].loadOver(from, to));
      this.scale = Math.max(this.scale, this.#tables[i].reach);
    }
    if (this.#tables.length > 0 && !(this.scale < Infinity)) throw new SolveError(OVERFLOW, { time: from });
    return loads;
  }

  nextPiece(from: number, limit: number): FittedWindow {
    const to = this.#firstKnot(from, limit);
    return { from, to, loads: this.#knownLoads(from, to), endsAtEvent: to < limit };
  }

  /** The next window of a leg, which starts at `from`. Its arrays hold until the next call. */
  *next(from: number, limit: number): Task<FittedWindow> {
    this.#review(from, limit);
    const horizon = Math.max(limit, this.#model.time.end) - this.#model.time.start;
    let stop = this.#firstKnot(from, limit);
    let event = stop < limit ? stop : undefined;
    // The tables count towards the range that the fit is judged by.
    this.#knownLoads(from, stop);
    for (let attempt = 0; ; attempt++) {
      let to = firstPartEnd(from, stop, this.#width.length, 8, 0.01);
      for (const mover of this.#movers) {
        const found = mover.firstSwitch({ from, to });
        if (found !== undefined) to = stop = event = found;
      }
      const window = { from, to };
      const width = to - from;
      const { scale, allowances, excess, worst } = yield* this.#fit(window, horizon);
      if (excess > 1) {
        const jump = worst.fit.datum.edges ? undefined : locateJump(worst.fit);
        // Noise looks like a jump wherever one looks, so it is ruled out first.
        if ((attempt > 0 || jump !== undefined) && (yield* this.#excuseNoise(worst, scale, horizon))) continue;
        if (jump !== undefined && jump < to) stop = event = jump;
        else this.#width.failed(width, excess, this.#rule);
        if (this.#width.length < 1e-280) throw this.#tooRough(worst, from);
        continue;
      }
      const hidden = yield* this.#firstHiddenEvent(allowances, horizon);
      if (hidden !== undefined) {
        stop = hidden;
        continue;
      }
      if (width < 1000 * resolution(window))
        for (const mover of this.#movers) mover.refusePole({ from: this.#model.time.start, to: limit });
      this.scale = scale;
      this.#warnOfMisreadData(window);
      this.#width.passed(width, excess, this.#rule, to === stop);
      const loads = this.#movers.flatMap((mover, i) => mover.loads(allowances[i] / 100));
      return { from, to, loads: [...this.#knownLoads(from, to), ...loads], endsAtEvent: to === event };
    }
  }

  #warnOfMisreadData({ from, to }: Window): void {
    for (const mover of this.#movers) {
      const { fit, drive } = mover;
      if (drive.derived || fit.sizes[0] * mover.gain(to - from) <= (fit.datum.narrow ? 0 : 1e-3 * this.scale)) continue;
      // The mean over the window is no sample of the formula, so it is judged on its own.
      for (const { datum, lattice, series } of fit.parts)
        if (series[0].length > 1 && drive.check) drive.check(datum, series[0]);
        else if (series[0].length > 1)
          warnOfMisreadData({ ...this.#space, grid: drive.grid }, datum, lattice, undefined, series[0]);
    }
  }

  *#fit(window: Window, horizon: number) {
    let scale = this.scale;
    for (const mover of this.#movers) {
      yield* mover.fit.fitOver(window);
      scale = Math.max(scale, mover.fit.peak * mover.gain(window.to - window.from));
    }
    // What is seen of the future, even in a window that is then refused, spares us resolving a pulse's far tail.
    this.scale = Math.max(this.scale, 1e-9 * scale);
    const allowances = this.#movers.map((mover) => mover.allowance(this.#tolerance * scale, horizon));
    const excesses = this.#movers.map(({ fit }, i) => fit.misfit && fit.misfit / allowances[i]);
    const excess = Math.max(...excesses);
    if (!Number.isFinite(scale + excess)) throw new SolveError(OVERFLOW, { time: window.from });
    return { scale, allowances, excess, worst: this.#movers[excesses.indexOf(excess)] };
  }

  *#firstHiddenEvent(allowances: readonly number[], horizon: number): Task<number | undefined> {
    const { dt = Infinity } = this.#model.method;
    const interval = Math.min(dt, horizon / SPOT_CHECKS);
    const checks: SpotChecks = { origin: this.#model.time.start, interval, fullEvery: Math.floor(dt / interval) };
    for (const [i, mover] of this.#movers.entries()) {
      const time = yield* mover.hiddenEvent(8 * allowances[i], checks);
      if (time !== undefined) return time;
    }
    return undefined;
  }

  /** No window is short enough to fit noise, so it is measured and allowed for. */
  *#excuseNoise(mover: MovingDrive, scale: number, horizon: number): Task<boolean> {
    const { misfit, datum } = mover.fit;
    const share = (misfit * mover.gain(horizon)) / scale;
    if (share > BEARABLE_NOISE || (yield* mover.measureNoise()) < misfit / 30) return false;
    mover.noise = Math.max(mover.noise, misfit / 8);
    if (share > 100 * Math.max(this.#tolerance, 1e-13)) {
      const effect = `is noisy in time, which may cost ${brief(share, 1)} of the solution's range`;
      this.#space.warnings.add("noise", datum.path, `${datum.path} ${effect}. Smooth it, or raise method.tolerance.`);
    }
    return true;
  }

  #review(time: number, limit: number): void {
    if ((this.#pace.stepsLeft(time, limit, REVIEW_EVERY) ?? 0) <= MOST_WINDOWS) return;
    const roughness = ({ fit }: MovingDrive) => fit.misfit / fit.peak || 0;
    throw this.#tooRough(this.#movers.toSorted((a, b) => roughness(b) - roughness(a))[0], time);
  }

  #tooRough({ fit }: MovingDrive, time: number): Error {
    const reason = `changes too fast to follow near t = ${brief(time, 9)}. Keep it finite and smooth, or raise method.tolerance.`;
    return errorAt(fit.datum.path, reason, time);
  }
}
