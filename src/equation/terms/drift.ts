import type { Arena } from "../../engine/arena.js";
import { Lines } from "../../engine/lines.js";
import type { Grid } from "../../mesh/grid.js";
import { shapeOf } from "../../mesh/grid.js";
import { slopeForm, slopeTables } from "../../scheme/slopes.js";
import type { Coefficients } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { SpatialTerm, SpectralBound } from "../term.js";

/** The largest eigenvalue of the seven-point slope, at unit spacing. */
export const SLOPE_RADIUS = 1.59;

/** ∇k · ∇u / ρc: what a varying conductivity adds to α ∇²u. */
export class Drift implements SpatialTerm {
  readonly bound: SpectralBound;
  readonly #field: number;
  readonly #grid: Grid;
  /** Those along which k changes. */
  readonly #axes: { lines: Lines; drift: Float64Array }[];

  constructor(field: number, { grid }: FieldSpace, medium: Coefficients, arena: Arena) {
    this.#field = field;
    this.#grid = grid;
    this.#axes = medium.drift.flatMap((drift, axis) =>
      drift ? { drift, lines: new Lines(arena, shapeOf(grid), axis, slopeTables(grid[axis])) } : [],
    );
    const frequency = medium.drift.reduce(
      (sum, drift, axis) =>
        sum + (drift ? (SLOPE_RADIUS * arena.vectors.largest(drift)) / grid[axis].finestSpacing : 0),
      0,
    );
    this.bound = { decay: 0, frequency };
  }

  addRate(state: State, rates: State): void {
    for (const { lines, drift } of this.#axes) lines.add(drift, state[this.#field], rates[this.#field]);
  }

  addDerivative(direction: State, out: State): void {
    this.addRate(direction, out);
  }

  entries(add: (row: number, column: number, weight: number) => void): void {
    const [{ drift }] = this.#axes;
    slopeForm(this.#grid[0]).entries((row, column, weight) => add(row, column, weight * drift[row]));
  }

  /** None: the links of diffusion hold all of a varying conductivity. */
  links(): void {}
}
