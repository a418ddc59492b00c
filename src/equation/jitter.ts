import type { State } from "./state.js";

/** out = state, with each value moved by an ulp or two. How a rate of change then differs shows its rounding. */
export function jitter(out: State, state: State, seed: number): void {
  let random = seed;
  for (const [field, values] of state.entries()) {
    const moved = out[field];
    for (let i = 0; i < values.length; i++) {
      random = (Math.imul(random, 1664525) + 1013904223) | 0;
      moved[i] = values[i] * (1 + (Number.EPSILON * random) / 2 ** 30);
    }
  }
}
