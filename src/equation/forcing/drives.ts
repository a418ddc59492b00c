import type { Load } from "../../engine/sweeper.js";
import type { Lattice } from "../../formula/compile.js";
import { ONE } from "../../formula/expression.js";
import type { Grid } from "../../mesh/grid.js";
import { latticeOf } from "../../mesh/grid.js";
import { type Datum, formulaDatum, sumOf } from "../../problem/datum.js";
import type { Field, FieldModel } from "../../problem/model.js";
import { type AxisOperator, wallLift } from "../../scheme/operator.js";
import { taylorData } from "./taylor.js";

/** A datum that drives the solution: the source, or data on a wall. */
export interface Drive extends Omit<Load, "values"> {
  readonly datum: Datum;
  readonly lattice: Lattice;
  /** Roughly how far the solution moves if the datum is off by one for this long. */
  readonly gain: (duration: number) => number;
  /** The rounding error that the datum carries whatever its size. */
  readonly noise: number;
  /** It is made of other drives' derivatives, so it has no events of its own. */
  readonly derived?: boolean;
}

/** Roughly the slowest rate of decay; zero if no wall holds the level. */
export function slowestDecay({ capacity, conductivity, walls }: Field, grid: Grid): number {
  return grid.reduce((sum, { min, max }, axis) => {
    const length = max - min;
    const hold = (walls[axis] ?? []).reduce((total, { a, b }) => total + a / (b + (a * length) / 4), 0);
    return sum + (hold * conductivity[axis]) / capacity / length;
  }, 0);
}

/** The drives of u - level. */
export function makeDrives(model: FieldModel, grid: Grid, operators: readonly AxisOperator[], level: number): Drive[] {
  const { field } = model;
  // A steady state with nothing to hold its level forms in the time that heat takes to cross the domain.
  const crossing = Math.max(
    ...grid
      .map(({ min, max }, axis) => ((max - min) ** 2 * field.capacity) / field.conductivity[axis])
      .filter(Number.isFinite),
    Number.MIN_VALUE,
  );
  const memory = 1 / (slowestDecay(field, grid) || (model.time.steady ? 1 / crossing : 0));
  const source: Drive = {
    datum: field.source,
    lattice: latticeOf(grid),
    lift: [1 / field.capacity, 0],
    gain: (duration) => Math.min(duration, memory) / field.capacity,
    noise: 0,
  };
  const walls = operators.flatMap((operator, axis) =>
    (field.walls[axis] ?? []).flatMap(({ a, b, data }, side) => {
      const { min, max } = grid[axis];
      const spacing = grid[axis].wallSpacing(side);
      const alpha = field.conductivity[axis] / field.capacity;
      const gain = (duration: number) => {
        const depth = Math.min((alpha * duration) / spacing, Math.sqrt(alpha * Math.min(duration, memory)));
        const rise = depth + (alpha * Math.min(duration, memory)) / (max - min);
        // A flow brings the wall's value in whole, however weak the diffusion.
        return field.velocity?.[axis] ? 1 / (a + b / Math.max(rise, max - min)) : rise / (b + spacing / 4 + a * rise);
      };
      const shifted = sumOf(
        [
          [1, data],
          [-a * level, formulaDatum(ONE, data.path)],
        ],
        data.path,
      );
      const all = model.method.closure === "taylor" ? taylorData(shifted, axis, field, grid, model.time) : [shifted];
      return all.map(
        (datum, i): Drive => ({
          datum,
          face: { axis, side },
          lattice: latticeOf(grid, { axis, side }),
          lift: wallLift(operator, side, i),
          gain: (duration) => gain(duration) * spacing ** (2 * i),
          noise: i === 0 ? Number.EPSILON * Math.abs(a * level) : 0,
          derived: i > 0,
        }),
      );
    }),
  );
  return [source, ...walls];
}
