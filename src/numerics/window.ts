import { intervalOf } from "./spline.js";

/** An interval of time: a step, or the span over which the forcing is one polynomial. */
export interface Window {
  readonly from: number;
  readonly to: number;
}

/** Times closer than this are the same instant. */
export function resolution({ from, to }: Window): number {
  return Math.max(4 * Number.EPSILON * Math.max(Math.abs(from), Math.abs(to)), Number.EPSILON * (to - from));
}

/** The time at τ in [-1, 1]. The ends are moved just inside, to the window's own side of any jump there. */
export function timeAt(window: Window, tau: number): number {
  const { from, to } = window;
  const margin = Math.min(resolution(window), (to - from) / 2);
  return Math.max(from + margin, Math.min(to - margin, from + ((tau + 1) / 2) * (to - from)));
}

/** The first of some increasing times that lies inside a window. */
export function firstKnot(times: Float64Array, window: Window): number | undefined {
  const [from, to] = [timeAt(window, -1), timeAt(window, 1)];
  const next = times[intervalOf(times, from) + 1];
  return next > from && next < to ? next : undefined;
}
