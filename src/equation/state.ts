import type { Arena } from "../engine/arena.js";
import { copied } from "../numerics/vectors.js";

/** One array for each field. */
export type State = readonly Float64Array[];

export const copyOf = (state: State) => state.map((values) => copied(values));

/** Sets to zero each value that is not finite, or is so small that arithmetic on it is slow. */
export function clearFaults({ vectors }: Arena, values: Float64Array): void {
  if (vectors.flushTiny(values)) return;
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) values[i] = 0;
}

export function assign(state: State, from: State): void {
  for (const [i, values] of state.entries()) values.set(from[i]);
}
