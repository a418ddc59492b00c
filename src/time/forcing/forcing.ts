import type { Arena } from "../../engine/arena.js";
import { SolveError } from "../../errors.js";
import type { Model } from "../../problem/model.js";
import { brief } from "../../wording.js";
import { doubtData } from "../data-doubts.js";
import type { Task } from "../integrator.js";
import type { Start } from "../start.js";
import type { System } from "../system.js";
import type { Channel, Term } from "./channel.js";
import { locateJump, type Patrol } from "./sampled-events.js";
import { splitDrive } from "./sources.js";
import { resolution, type Window } from "./window.js";

export interface Piece extends Window {
  readonly terms: readonly Term[];
  /** Whether the data jumps or bends at the window's end. */
  readonly endsAtEvent: boolean;
}

export interface ForcingMemory {
  readonly scale: number;
  readonly width: number;
  readonly noises: readonly number[];
}

/** A function is checked at least this many times in a run, so that a pulse 1/1000 of it wide is seen. */
const PATROLS = 2048;
const GROWTH = 4;
/** Progress is reviewed after this many windows, and the run stopped if it would need more than the limit. */
const REVIEW_EVERY = 5000;
const MOST_WINDOWS = 1e8;
/** Noise in the data is put up with, and reported, to this share of the solution's range. */
const BEARABLE_NOISE = 1e-5;

/** Cuts time into windows over which the source and the wall data are polynomials, to the tolerance. */
export class Forcing {
  /** The solution's range so far, judged from the start and from the data. */
  scale: number;
  readonly #steady: Term[];
  readonly #channels: Channel[];
  readonly #system: System;
  readonly #model: Model;
  readonly #nodes: number;
  /** The width to try next. */
  #width = Infinity;
  #windows = 0;
  #reviewedAt: number;

  /** `nodes` is the number of samples in each window: one more than the polynomials' degree. */
  constructor(system: System, start: Pick<Start, "drives" | "range">, arena: Arena, nodes: number) {
    const parts = start.drives.map((drive) => splitDrive(drive, system, arena, nodes));
    this.scale = Math.max(start.range, ...parts.map(({ reach }) => reach));
    this.#steady = parts.flatMap(({ steady }) => steady);
    this.#channels = parts.flatMap(({ channels }) => channels);
    this.#system = system;
    this.#model = system.model;
    this.#nodes = nodes;
    this.#reviewedAt = system.model.time.start;
  }

  /** All that the choice of the next window depends on. */
  get memory(): ForcingMemory {
    return { scale: this.scale, width: this.#width, noises: this.#channels.map(({ noise }) => noise) };
  }

  set memory({ scale, width, noises }: ForcingMemory) {
    this.scale = scale;
    this.#width = width;
    for (const [i, channel] of this.#channels.entries()) channel.noise = noises[i] ?? channel.noise;
  }

  get mostDegrees(): number {
    return this.#channels.length > 0 ? this.#nodes : 1;
  }

  get mostTerms(): number {
    return this.#steady.length + this.#channels.length * this.#nodes;
  }

  /** The next window of a leg, which starts at `from`. Its arrays hold until the next call. */
  *next(from: number, limit: number): Task<Piece> {
    if (this.#channels.length === 0) return { from, to: limit, terms: this.#steady, endsAtEvent: false };
    this.#review(from, limit);
    const horizon = Math.max(limit, this.#model.time.end) - this.#model.time.start;
    let event: number | undefined;
    let stop = limit;
    for (let attempt = 0; ; attempt++) {
      const share = Math.max(1, Math.ceil((stop - from) / this.#width - 0.01));
      let to =
        share === 1 ? stop : Math.min(stop, from + Math.max((stop - from) / share, 8 * resolution({ from, to: from })));
      for (const channel of this.#channels) {
        const found = channel.firstSwitch({ from, to });
        if (found !== undefined) to = stop = event = found;
      }
      const window = { from, to };
      const width = to - from;
      const { scale, allowances, excess, worst } = yield* this.#fit(window, horizon);
      const factor = 0.85 * excess ** (-1 / (this.#nodes - 2));
      if (excess > 1) {
        const jump = worst.signal.datum.edges ? undefined : locateJump(worst.signal);
        // Noise looks like a jump wherever one looks, so it is ruled out first.
        if ((attempt > 0 || jump !== undefined) && (yield* this.#excuseNoise(worst, scale, horizon))) continue;
        if (jump !== undefined && jump < to) stop = event = jump;
        else this.#width = width * Math.max(0.1, Math.min(0.7, factor));
        if (this.#width < 1e-280) throw this.#tooRough(worst, from);
        continue;
      }
      const hidden = yield* this.#firstHiddenEvent(allowances, horizon);
      if (hidden !== undefined) {
        stop = hidden;
        continue;
      }
      if (width < 1000 * resolution(window))
        for (const channel of this.#channels) channel.refusePole({ from: this.#model.time.start, to: limit });
      this.scale = scale;
      this.#doubtData(window);
      // A window cut short by an output or an event says nothing against the width that was in use.
      this.#width = Math.max(width * Math.min(GROWTH, Math.max(1, factor)), to === stop ? this.#width : 0);
      const terms = this.#channels.flatMap((channel, i) => channel.terms(allowances[i] / 100));
      return { from, to, terms: [...this.#steady, ...terms], endsAtEvent: to === event };
    }
  }

  #doubtData({ from, to }: Window): void {
    for (const channel of this.#channels) {
      const { datum, lattice, series, sizes } = channel.signal;
      // The mean over the window is no sample of the formula, so it is judged on its own.
      const matters =
        series[0].length > 1 && !channel.drive.derived && sizes[0] * channel.gain(to - from) > 1e-3 * this.scale;
      if (matters) doubtData(this.#system, datum, lattice, undefined, series[0]);
    }
  }

  *#fit(window: Window, horizon: number) {
    let scale = this.scale;
    for (const channel of this.#channels) {
      yield* channel.signal.fit(window);
      scale = Math.max(scale, channel.signal.peak * channel.gain(window.to - window.from));
    }
    // What is seen of the future, even in a window that is then refused, spares us resolving a pulse's far tail.
    this.scale = Math.max(this.scale, 1e-9 * scale);
    const allowances = this.#channels.map((channel) =>
      channel.allowance(this.#model.method.tolerance * scale, horizon),
    );
    const excesses = this.#channels.map(({ signal }, i) => signal.misfit && signal.misfit / allowances[i]);
    const excess = Math.max(...excesses);
    if (!Number.isFinite(scale + excess))
      throw new SolveError("the source or the wall data overflows. Change the units.", { time: window.from });
    return { scale, allowances, excess, worst: this.#channels[excesses.indexOf(excess)] };
  }

  *#firstHiddenEvent(allowances: readonly number[], horizon: number): Task<number | undefined> {
    const { dt = Infinity } = this.#model.method;
    const interval = Math.min(dt, horizon / PATROLS);
    const patrol: Patrol = { origin: this.#model.time.start, interval, fullEvery: Math.floor(dt / interval) };
    for (const [i, channel] of this.#channels.entries()) {
      const time = yield* channel.hiddenEvent(8 * allowances[i], patrol);
      if (time !== undefined) return time;
    }
    return undefined;
  }

  /** No window is short enough to fit noise, so it is measured and allowed for. */
  *#excuseNoise(channel: Channel, scale: number, horizon: number): Task<boolean> {
    const { misfit, datum } = channel.signal;
    const share = (misfit * channel.gain(horizon)) / scale;
    if (share > BEARABLE_NOISE || (yield* channel.measureNoise()) < misfit / 30) return false;
    channel.noise = Math.max(channel.noise, misfit / 8);
    if (share > 100 * Math.max(this.#model.method.tolerance, 1e-13)) {
      const effect = `is noisy in time, which may cost ${brief(share, 1)} of the solution's range`;
      this.#system.doubts.set(
        `noise in ${datum.path}`,
        `${datum.path} ${effect}. Smooth it, or raise method.tolerance.`,
      );
    }
    return true;
  }

  #review(time: number, limit: number): void {
    if (++this.#windows % REVIEW_EVERY) return;
    const needed = (REVIEW_EVERY * (limit - time)) / (time - this.#reviewedAt);
    this.#reviewedAt = time;
    if (needed <= MOST_WINDOWS) return;
    const roughness = ({ signal }: Channel) => signal.misfit / signal.peak || 0;
    throw this.#tooRough(this.#channels.toSorted((a, b) => roughness(b) - roughness(a))[0], time);
  }

  #tooRough({ signal }: Channel, time: number): SolveError {
    const reason = `changes too fast to follow near t = ${brief(time, 9)}. Keep it finite and smooth, or raise method.tolerance.`;
    return new SolveError(`${signal.datum.path}: ${reason}`, { time });
  }
}
