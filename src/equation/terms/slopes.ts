import type { Arena } from "../../engine/arena.js";
import { LineTerm } from "../../engine/constants.js";
import { Lines } from "../../engine/lines.js";
import type { StretchLines } from "../../engine/stretch-lines.js";
import type { Grid } from "../../mesh/grid.js";
import { latticeOf, pointsBeside, shapeOf } from "../../mesh/grid.js";
import { zerosOn } from "../../problem/datum.js";
import { sampleProperty } from "../../problem/medium.js";
import { slopeTables } from "../../scheme/slopes.js";
import { UPWIND_REACH, Upwind } from "../../scheme/upwind.js";
import type { BodyTerms } from "../body/body-terms.js";
import { wallOf } from "../body/ends.js";
import { forEachPlace } from "../body/probed-matrix.js";
import { unknownCurve } from "../changing/unknowns.js";
import type { FittedData } from "../forcing/fitted-data.js";
import type { FieldSpace } from "../space.js";
import type { StageTime } from "../term.js";
import { NO_DATA } from "../term.js";
import type { AddEntry } from "./entries.js";
import { slopeEntries } from "./entries.js";

/** First derivatives along one axis, in a plain box or in a body. */

/** The largest eigenvalue of the seven-point slope, at unit spacing. */
export const SLOPE_RADIUS = 1.59;

export interface Slopes {
  /** out += coefficients × the slope of `input`. */
  add(coefficients: Float64Array, input: Float64Array, out: Float64Array): void;
  /** The same as a matrix, with zero wall data. In 1D only. */
  entries(coefficients: Float64Array, add: AddEntry): void;
}

/** Minus the slope, leaning against the flow that the coefficients give. An inlet reads its wall's value. */
export interface UpwindSlopes extends Slopes {
  /** Takes up the walls' data at a stage. */
  readWalls(data: FittedData, at: StageTime): void;
  /** Visits each point that is next to a wall, with how firmly that wall holds its value, from 0 to 1. */
  forEachWall(visit: (point: number, side: number, hold: number) => void): void;
}

export interface CentralSlopes extends Slopes {
  /** A bound on the eigenvalues of coefficients × the slope. */
  radius(coefficients: Float64Array): number;
}

export function centralSlopes(grid: Grid, axis: number, body: BodyTerms | undefined, arena: Arena): CentralSlopes {
  if (body)
    return {
      ...bodySlopes(body, body.lines(axis, LineTerm.slope)),
      radius: (coefficients) => SLOPE_RADIUS * body.steepest(coefficients, axis, 1),
    };
  const lines = new Lines(arena, shapeOf(grid), axis, slopeTables(grid[axis]));
  return {
    add: (coefficients, input, out) => lines.add(coefficients, input, out),
    entries: (coefficients, add) => slopeEntries(grid[0], coefficients, add),
    radius: (coefficients) => (SLOPE_RADIUS * arena.vectors.largest(coefficients)) / grid[axis].uniformSpacing,
  };
}

const bodySlopes = (body: BodyTerms, lines: StretchLines): Slopes => ({
  add: (coefficients, input, out) => lines.add(coefficients, input, out),
  entries: (coefficients, add) => body.entriesOf(lines, coefficients, add),
});

export function boxUpwindSlopes({ model, grid }: FieldSpace, axis: number, arena: Arena): UpwindSlopes {
  const upwind = new Upwind(grid[axis], model.method.c);
  const walls = (model.field.walls[axis] ?? []).map(({ a, b, varyingB }, side) => {
    const face = latticeOf(grid, { axis, side });
    const bs = varyingB ? sampleProperty(varyingB, face, true) : zerosOn(face).fill(b);
    return { values: Array.from(bs, (own) => upwind.wallValue(a, own)), datum: new Float64Array(bs.length) };
  });
  const lines = new Lines(arena, shapeOf(grid), axis, upwind.tables(walls.map(({ values }) => values)));
  return {
    add: (coefficients, input, out) => lines.add(coefficients, input, out),
    entries: (coefficients, add) =>
      upwind.entries(
        coefficients,
        walls.map(({ values }) => values[0]),
        add,
      ),
    readWalls(data, at) {
      for (const [side, { values, datum }] of walls.entries()) {
        if (at === NO_DATA) datum.fill(0);
        else data.wallDatum({ axis, side }, at, datum);
        for (let line = 0; line < datum.length; line++)
          lines.walls[side][2 * line + 1] = values[line].share * datum[line];
      }
    },
    forEachWall(visit) {
      for (const [side, { values }] of walls.entries())
        for (const [line, point] of pointsBeside(grid, { axis, side }).entries()) visit(point, side, values[line].hold);
    },
  };
}

export function bodyUpwindSlopes({ model }: FieldSpace, body: BodyTerms, axis: number): UpwindSlopes {
  const lines = body.lines(axis, LineTerm.upwind);
  const walls = body.ends.walls.flatMap((site) =>
    site.face.axis === axis ? { site, datum: zerosOn(site.lattice) } : [],
  );
  const { add, entries } = bodySlopes(body, lines);
  return {
    add,
    entries(coefficients, addEntry) {
      // A flow may start or turn later, so room is made for every entry that it could have.
      const [line] = body.ends.blocks.grid;
      forEachPlace(line, line.periodic, UPWIND_REACH, (row, column) => addEntry(row, column, 0));
      lines.offsets.fill(0);
      entries(coefficients, addEntry);
    },
    readWalls(data, at) {
      for (const { site, datum } of walls) {
        if (at === NO_DATA) datum.fill(0);
        else data.wallDatum(wallOf(site), at, datum);
        for (const {
          end: { slots, shares, block },
          places,
        } of site.ends) {
          // What flows in is the stored heat of the wall's value.
          const curve = at === NO_DATA || site.surface.b > 0 ? undefined : unknownCurve(model, block.filling);
          for (let i = 0; i < slots.length; i++)
            lines.offsets[slots[i]] = shares[i] * (curve ? curve.value(datum[places[i]]) : datum[places[i]]);
        }
      }
    },
    forEachWall(visit) {
      for (const { site } of walls)
        for (const { end } of site.ends)
          for (const [i, point] of end.nearest.entries()) visit(point, site.face.side, site.surface.a * end.shares[i]);
    },
  };
}
