import { latticeOf } from "../../mesh/grid.js";
import { pointAt, refuseResult } from "../../problem/datum.js";
import type { FieldEquation } from "../field-equation.js";
import type { State } from "../state.js";

/** The step of a central difference, as a share of the value: about the cube root of the rounding. */
const NUDGE = 6e-6;

/** The reactions that users give as functions. They are called point by point, and differentiated by differences. */
export class ReactionFunctions {
  /** The fields that have one. */
  readonly rows: number[];
  readonly #equations: readonly FieldEquation[];
  readonly #names: string[];
  /** What the functions are given. Its properties are its own from the outset, so that one may be called __proto__. */
  readonly #values: Record<string, number>;

  constructor(equations: readonly FieldEquation[]) {
    this.rows = equations.flatMap(({ space }, i) => (space.model.field.reaction?.react ? i : []));
    this.#equations = equations;
    this.#names = equations.map(({ space }) => space.model.field.name);
    this.#values = Object.fromEntries(this.#names.map((name) => [name, 0]));
  }

  #forEachPoint(state: State, time: number, visit: (point: number, placeAndTime: number[]) => void): void {
    const lattice = latticeOf(this.#equations[0].space.grid);
    for (let point = 0; point < state[0].length; point++) {
      for (let i = 0; i < state.length; i++) this.#values[this.#names[i]] = state[i][point];
      const placeAndTime = pointAt(lattice, point);
      placeAndTime.push(this.#equations[0].space.model.time.steady ? 0 : time);
      if (this.#equations[0].curved?.mask[point] !== 0) visit(point, placeAndTime);
    }
  }

  /** One field's function, over ρc. */
  #call(row: number, point: number, placeAndTime: number[]): number {
    const { space, medium } = this.#equations[row];
    const { reaction, capacity } = space.model.field;
    const value: unknown = reaction?.react?.(this.#values, ...placeAndTime);
    if (typeof value === "number") return value / (medium?.capacity[point] ?? capacity);
    return refuseResult(reaction?.path ?? "", value);
  }

  addTo(rates: State, state: State, time: number): void {
    if (this.rows.length === 0) return;
    this.#forEachPoint(state, time, (point, at) => {
      for (const row of this.rows) rates[row][point] += this.#call(row, point, at);
    });
  }

  /** Sets `out[k][g]` to the derivative of row k by field g. `sizes` has a typical size for each field. */
  differentiate(state: State, time: number, sizes: readonly number[], out: readonly State[]): void {
    if (this.rows.length === 0) return;
    this.#forEachPoint(state, time, (point, at) => {
      for (const [column, name] of this.#names.entries()) {
        const value = state[column][point];
        const nudge = NUDGE * (Math.max(Math.abs(value), 1e-3 * sizes[column]) || 1e-3);
        const [up, down] = [value + nudge, value - nudge];
        const sample = (row: number, moved: number) => {
          this.#values[name] = moved;
          return this.#call(row, point, at);
        };
        for (const [k, row] of this.rows.entries()) {
          const [above, below] = [sample(row, up), sample(row, down)];
          // At the edge of where a function is defined, as sqrt is at zero, only one side has a value.
          if (Number.isFinite(above - below)) out[k][column][point] = (above - below) / (up - down);
          else
            out[k][column][point] =
              (Number.isFinite(above) ? above - sample(row, value) : sample(row, value) - below) / nudge;
        }
        this.#values[name] = value;
      }
    });
  }
}
