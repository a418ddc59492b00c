import type { Lattice } from "../../formula/compile.js";
import type { Task } from "../../numerics/task.js";
import { resolution } from "../../numerics/window.js";
import { latticeSize } from "../../problem/datum.js";
import type { Fit, SeriesFit } from "./series-fit.js";

/** Finds events by sampling alone, which is all that a user's function allows. */

/** When a function is checked between the samples of a fit. */
export interface SpotChecks {
  readonly origin: number;
  readonly interval: number;
  /** Every this many checks, all points are read and not only a few. Infinity for never. */
  readonly fullEvery: number;
}

const CHECKED_POINTS = 256;
/** Steps of these sizes visit every offset evenly, and out of step with one another. */
const IRRATIONAL = [0.8191725134, 0.6710436067, 0.5497004779];

/** A regular part of the lattice, shifted on each turn. */
function thin(lattice: Lattice, turn: number): { part: Lattice; points: number[] } {
  const long = lattice.filter((axis) => axis.length > 1).length;
  const most = Math.floor(CHECKED_POINTS ** (1 / long));
  let points = [0];
  let below = 1;
  const part = lattice.map((axis, a) => {
    const stride = Math.ceil(axis.length / most);
    const [kept, further]: number[][] = [[], []];
    for (let i = Math.floor(((turn * IRRATIONAL[a]) % 1) * stride); i < axis.length; i += stride) {
      kept.push(axis[i]);
      for (const point of points) further.push(point + i * below);
    }
    points = further;
    below *= axis.length;
    return kept;
  });
  return { part, points };
}

/** The first check inside the fit's window at which the function is further than `allowed` from its series. */
export function* spotCheck(
  fit: SeriesFit,
  { origin, interval, fullEvery }: SpotChecks,
  allowed: number,
): Task<number | undefined> {
  const { lattice, window } = fit;
  const size = latticeSize(lattice);
  const margin = resolution(window);
  const samples = new Float64Array(fullEvery < Infinity ? size : Math.min(size, CHECKED_POINTS));
  for (let turn = Math.floor((window.from - origin) / interval); ; turn++) {
    // Off the round numbers, where users put their switches.
    const time = origin + (turn + IRRATIONAL[2]) * interval;
    if (time >= window.to - margin) return undefined;
    if (time <= window.from + margin) continue;
    const whole = size <= CHECKED_POINTS || (fullEvery < Infinity && turn % fullEvery === 0);
    const { part, points } = whole ? { part: lattice, points: undefined } : thin(lattice, turn);
    const values = fit.sample(part, time, samples.subarray(0, points?.length ?? size));
    if (fit.missAt(time, values, points) > allowed) return time;
    if (whole || turn % 16 === 0) yield;
  }
}

/** The time of a jump at the point that the fit fits worst, if a jump is the cause. */
export function locateJump(fit: Fit): number | undefined {
  const place = fit.worstPlace.map((coordinate) => [coordinate]);
  const scratch = new Float64Array(1);
  const read = (time: number) => ({ time, value: fit.sample(place, time, scratch)[0] });
  const samples = fit.times.map(read);
  const rises = samples.slice(1).map(({ value }, i) => Math.abs(value - samples[i].value));
  const rise = Math.max(...rises);
  let [low, high] = samples.slice(rises.indexOf(rise));
  // A smooth rise halves with its interval. A jump stays whole.
  while (Math.abs(high.value - low.value) > rise / 16) {
    if (high.time - low.time <= resolution(fit.window) / 4) return high.time;
    const middle = read(low.time + (high.time - low.time) / 2);
    if (Math.abs(middle.value - low.value) > Math.abs(high.value - middle.value)) high = middle;
    else low = middle;
  }
  return undefined;
}
