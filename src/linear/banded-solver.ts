import { Band } from "../engine/band.js";
import type { Equation } from "../equation/equation.js";
import type { State } from "../equation/state.js";
import type { Complex } from "../numerics/complex.js";
import { foldedPlace } from "../numerics/indexing.js";
import type { Task } from "../numerics/task.js";
import type { ShiftedSolver } from "./solver.js";

/** Nanoseconds for each call, and for each complex multiply-add. */
const COST = { call: 300, multiplyAdd: 1.2 };

/** Direct solves in 1D. The unknowns run over the fields fastest, so the reactions' blocks lie inside the band. */
export class BandedSolver implements ShiftedSolver {
  cost = 0;
  readonly #equation: Equation;
  readonly #band: Band;
  /** Where each point stands in the band, if a ring has to be folded. */
  readonly #places: Uint32Array | undefined;
  /** The band's values with the spatial terms alone. */
  readonly #spatial: Float64Array;
  readonly #line: Float64Array;
  /** The shift of each set of factors that is still good, and the set to be replaced next. */
  #shifts: Complex[] = [];
  #next = 0;
  readonly #sets: number;

  /** It keeps the factors of the last `sets` shifts. */
  constructor(equation: Equation, sets: number) {
    const { arena, fields, reactions, start } = equation;
    const points = start[0].length;
    this.#equation = equation;
    this.#sets = sets;
    if (fields.some(({ space }) => space.grid[0].periodic)) {
      this.#places = arena.allocateIndices(points);
      for (let point = 0; point < points; point++) this.#places[point] = foldedPlace(point, points);
    }
    this.#band = new Band(arena, {
      size: points * fields.length,
      entries: (add) => {
        this.#spatialEntries(add, true);
        for (const { row, column } of reactions.couplings) {
          for (let point = 0; point < points; point++) add(this.#unknown(point, row), this.#unknown(point, column), 0);
        }
      },
    });
    this.#spatial = this.#band.values.slice();
    this.#line = arena.allocate(2 * points * fields.length);
  }

  #unknown(point: number, field: number): number {
    return (this.#places ? this.#places[point] : point) * this.#equation.fields.length + field;
  }

  #spatialEntries(add: (row: number, column: number, weight: number) => void, isFirst = false): void {
    this.#equation.conduction?.entries(
      (row, rowField, column, columnField, weight) =>
        add(this.#unknown(row, rowField), this.#unknown(column, columnField), weight),
      isFirst,
    );
    for (const [field, { terms }] of this.#equation.fields.entries()) {
      for (const term of terms)
        term.entries((row, column, weight) => add(this.#unknown(row, field), this.#unknown(column, field), weight));
    }
  }

  refresh(decays: readonly number[] = []): void {
    const band = this.#band;
    const { reactions, start, matricesChange } = this.#equation;
    if (matricesChange) {
      this.#spatial.fill(0);
      this.#spatialEntries((row, column, weight) => {
        this.#spatial[band.indexOf(row, column)] += weight;
      });
    }
    band.values.set(this.#spatial);
    const indexAt = (point: number, row: number, column: number) =>
      band.indexOf(this.#unknown(point, row), this.#unknown(point, column));
    for (const { row, column, values } of reactions.couplings) {
      for (let point = 0; point < values.length; point++) band.values[indexAt(point, row, column)] += values[point];
    }
    for (const [field, decay] of decays.entries()) {
      for (let point = 0; point < start[0].length; point++) band.values[indexAt(point, field, field)] -= decay;
    }
    [this.#shifts, this.#next] = [[], 0];
  }

  *solve(shift: Complex, real: State, imaginary: State | undefined): Task<boolean> {
    const { vectors } = this.#equation.arena;
    const entries = this.#band.values.length;
    let set = this.#shifts.findIndex(({ re, im }) => re === shift.re && im === shift.im);
    if (set < 0) {
      set = this.#next;
      this.#next = (set + 1) % this.#sets;
      this.#shifts[set] = shift;
      this.#band.factor(shift, set);
      // Elimination makes about a fifth of a row's length of multiply-adds for each entry.
      this.cost += COST.multiplyAdd * entries * (1 + (0.4 * entries) / this.#line.length);
    }
    vectors.interleave(real, imaginary, this.#line, this.#places);
    this.#band.solve(this.#line, set);
    vectors.separate(real, imaginary, this.#line, this.#places);
    this.cost += COST.call + COST.multiplyAdd * entries;
    return true;
  }
}
