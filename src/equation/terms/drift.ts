import type { Arena } from "../../engine/arena.js";
import type { BodyTerms } from "../body/body-terms.js";
import type { Coefficients } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { SpatialTerm, SpectralBound } from "../term.js";
import type { AddEntry } from "./entries.js";
import type { CentralSlopes } from "./slopes.js";
import { centralSlopes } from "./slopes.js";

/** ∇k · ∇u / ρc, and α (m/r) u_r: what a varying conductivity and the metric add to α Q u. */
export class Drift implements SpatialTerm {
  readonly bound: SpectralBound;
  readonly #field: number;
  /** Those that have a drift. */
  readonly #axes: { slopes: CentralSlopes; drift: Float64Array }[];

  constructor(field: number, { grid }: FieldSpace, medium: Coefficients, body: BodyTerms | undefined, arena: Arena) {
    this.#field = field;
    this.#axes = medium.drift.flatMap((drift, axis) =>
      drift ? { drift, slopes: centralSlopes(grid, axis, body, arena) } : [],
    );
    this.bound = { decay: 0, frequency: this.#axes.reduce((sum, { slopes, drift }) => sum + slopes.radius(drift), 0) };
  }

  addRate(state: State, rates: State): void {
    for (const { slopes, drift } of this.#axes) slopes.add(drift, state[this.#field], rates[this.#field]);
  }

  addDerivative(direction: State, out: State): void {
    this.addRate(direction, out);
  }

  entries(add: AddEntry): void {
    const [{ slopes, drift }] = this.#axes;
    slopes.entries(drift, add);
  }

  /** None: the links of diffusion hold all of a varying conductivity. */
  links(): void {}
}
