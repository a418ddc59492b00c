import type { Load } from "../../engine/sweeper.js";
import type { Lattice } from "../../formula/compile.js";
import { ONE } from "../../formula/expression.js";
import type { Grid } from "../../mesh/grid.js";
import { latticeOf } from "../../mesh/grid.js";
import type { Face } from "../../numerics/indexing.js";
import { type Datum, formulaDatum, sumOf } from "../../problem/datum.js";
import type { Field, FieldModel, Medium } from "../../problem/model.js";
import { wallLift } from "../../scheme/operator.js";
import type { GridDatum } from "../edges/project.js";
import { projected } from "../edges/project.js";
import type { FieldSpace } from "../space.js";
import { settingOf, spreads } from "../space.js";
import { taylorData } from "./taylor.js";

/** A datum that drives the solution: the source, or data on a wall. */
export interface Drive extends Omit<Load, "values"> {
  readonly datum: Datum;
  /** The whole grid, or in a body the part of it that the drive acts on. */
  readonly grid: Grid;
  readonly lattice: Lattice;
  /** Puts the datum, or a part of it, on that lattice. */
  readonly onGrid: (datum: Datum) => GridDatum;
  /** Warns of what its samples misread, if the checks of a box do not apply. */
  readonly check?: (datum: GridDatum, values: Float64Array) => void;
  /** Roughly how far the solution moves if the datum is off by one for this long. */
  readonly gain: (duration: number) => number;
  /** The rounding error that the datum carries whatever its size. */
  readonly noise: number;
  /** It is made of other drives' derivatives, so it has no events of its own. */
  readonly derived?: boolean;
}

/** A face of a plain box, or with its number a site of a body. */
export type LoadedWall = Face & { readonly site?: number };

export const isOn = ({ face, site }: Pick<Load, "face" | "site">, wall: LoadedWall) =>
  face?.axis === wall.axis && face.side === wall.side && site === wall.site;

/** Roughly the slowest rate of decay; zero if no wall holds the level. */
export function slowestDecay({ capacity, conductivity, walls, body, curved }: Field, grid: Grid): number {
  return (
    (body ?? curved)?.decay ??
    grid.reduce((sum, { min, max }, axis) => {
      const length = max - min;
      const hold = (walls[axis] ?? []).reduce((total, { a, b }) => total + a / (b + (a * length) / 4), 0);
      return sum + (hold * conductivity[axis]) / capacity / length;
    }, 0)
  );
}

/** For each axis, the time that heat takes to cross it. */
export const crossingTimes = (grid: Grid, { capacity, conductivity }: Medium) =>
  grid.map(({ min, max }, axis) => ((max - min) ** 2 * capacity) / conductivity[axis]);

/** How long the solution remembers its data. */
export function memoryOf({ field, time }: FieldModel, grid: Grid): number {
  // A steady state with nothing to hold its level forms in the time that heat takes to cross the domain.
  const crossing = Math.max(...crossingTimes(grid, field).filter(Number.isFinite), Number.MIN_VALUE);
  // An exchange's hold is only a guess. Taken too weak, it would make the range look huge, and excuse any error.
  const least = (field.body ?? field.curved)?.surfaces.some(({ exchange }) => exchange) ? 1 / crossing : 0;
  return 1 / (Math.max(least, slowestDecay(field, grid)) || (time.steady ? 1 / crossing : 0));
}

export const lessLevel = (data: Datum, level: number) =>
  sumOf(
    [
      [1, data],
      [-level, formulaDatum(ONE, data.path)],
    ],
    data.path,
  );

/** The drives of u - level in a plain box. */
export function boxDrives(space: FieldSpace, level: number): Drive[] {
  const { model, grid, operators } = space;
  const { field } = model;
  const memory = memoryOf(model, grid);
  const placed = (face?: Face, derived = false) => {
    const lattice = latticeOf(grid, face);
    const onGrid = (datum: Datum) =>
      derived || !spreads(space) ? datum : projected(datum, settingOf(space), lattice, model.time);
    return { face, grid, lattice, onGrid };
  };
  const source: Drive = {
    datum: field.source,
    ...placed(),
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
      const shifted = lessLevel(data, a * level);
      const all = model.method.closure === "taylor" ? taylorData(shifted, axis, field, grid, model.time) : [shifted];
      return all.map(
        (datum, i): Drive => ({
          datum,
          ...placed({ axis, side }, i > 0),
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
