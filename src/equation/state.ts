import { copied } from "../numerics/vectors.js";

/** One array for each field. */
export type State = readonly Float64Array[];

export const copyOf = (state: State) => state.map((values) => copied(values));

export function assign(state: State, from: State): void {
  for (const [i, values] of state.entries()) values.set(from[i]);
}
