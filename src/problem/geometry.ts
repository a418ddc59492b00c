import { ProblemError } from "../errors.js";
import { describe } from "../wording.js";
import { solidBricksAt } from "./body/bricks.js";
import { layerTops } from "./body/places.js";
import { solidPartAt } from "./curved/places.js";
import type { Domain, Field, Model, Walls } from "./model.js";
import type { ShapedProblem } from "./schema.js";
import { Scope } from "./scope.js";
import type { Constant } from "./types.js";

/** The wall closure and the sawtooth filter read ten points; the stencil alone reads three cells. */
const LEAST_CELLS = { walled: 5, periodic: 3 };

const AXIS_NAMES = { cartesian: ["x", "y", "z"], cylindrical: ["r", "z"], spherical: ["r"] };

export function axisNames({
  coordinates = "cartesian",
  domain,
}: Pick<ShapedProblem, "coordinates" | "domain">): string[] {
  const names = AXIS_NAMES[coordinates];
  if (domain && domain.length > names.length)
    throw new ProblemError(
      "domain",
      `has ${domain.length} axes, but ${coordinates} coordinates have ${names.join(", or r and ")}. Remove the rest.`,
    );
  return names.slice(0, domain?.length ?? 1);
}

export function readDomain(
  given: Pick<ShapedProblem, "domain" | "coordinates" | "layers" | "parameters">,
  fieldNames: readonly string[] = [],
): { domain: Domain; scope: Scope } {
  const scope = new Scope(axisNames(given), given.parameters, fieldNames);
  const stated =
    given.domain ?? (given.layers?.length ? [[0, layerTops(given.layers, 0, scope).at(-1) as number]] : undefined);
  if (!stated) throw new ProblemError("domain", "is missing. Give a list of axes, as in [[0, 1]], or layers.");
  const domain = stated.map((bounds, axis) => {
    const [min, max] = bounds.map((bound, side) => scope.constant(bound, `domain[${axis}][${side}]`));
    if (!(min < max))
      throw new ProblemError(`domain[${axis}]`, `[${min}, ${max}] is empty. Put the lower bound first.`);
    if (scope.axes[axis] === "r" && min < 0)
      throw new ProblemError(
        `domain[${axis}]`,
        `starts at r = ${min}, but a radius is not negative. Start at 0, or at the bore.`,
      );
    return [min, max] as const;
  });
  return { domain, scope };
}

function readCounts(given: ShapedProblem["cells"], walls: readonly Walls[], scope: Scope): number[] {
  if (given === undefined)
    throw new ProblemError("cells", "is missing. Give a count such as 32, or accuracy in its place.");
  const cells = scope.perAxis(given, "cells", (count, path) => scope.constant(count, path));
  cells.forEach((count, axis) => {
    const path = Array.isArray(given) ? `cells[${axis}]` : "cells";
    const least = walls[axis] ? LEAST_CELLS.walled : LEAST_CELLS.periodic;
    if (!Number.isInteger(count)) throw new ProblemError(path, `must be a whole number, but is ${count}.`);
    if (count < least) {
      throw new ProblemError(
        path,
        `${count} is too few. An axis ${walls[axis] ? "with walls" : "that is periodic"} needs at least ${least}.`,
      );
    }
  });
  return cells;
}

/** The first grid of a search for accuracy: coarse, with heat taking about as long to cross a cell either way. */
function firstCells(domain: Domain, conductivity: readonly number[]): number[] {
  const lengths = domain.map(
    ([min, max], axis) => (max - min) / Math.sqrt(conductivity[axis] || Math.max(...conductivity) || 1),
  );
  return lengths.map((length) => Math.round(6 * Math.min(4, length / Math.min(...lengths) || 1)));
}

/** The same for a curved body, whose fits need more room, and cells that are nearly square. */
function squareCells(domain: Domain): number[] {
  const lengths = domain.map(([min, max]) => max - min);
  const width = Math.min(Math.min(...lengths) / 6, Math.max(...lengths) / (domain.length > 2 ? 8 : 12));
  return lengths.map((length) => Math.round(length / width));
}

/** What the grid depends on in a field. */
type Gridded = Pick<Field, "conductivity" | "walls" | "curved">;

/** The cells along each axis. With `accuracy`, those of a plain box's first grid. */
export function readCells(
  given: Pick<ShapedProblem, "cells" | "accuracy">,
  fields: readonly Gridded[],
  domain: Domain,
  scope: Scope,
): number[] {
  const refines = given.accuracy !== undefined;
  if (refines && given.cells !== undefined)
    throw new ProblemError("accuracy", "is given beside cells. Keep one of them.");
  const walls = domain.map((_, axis) => fields.find((field) => field.walls[axis])?.walls[axis]);
  if (!refines) return readCounts(given.cells, walls, scope);
  return fields[0].curved ? squareCells(domain) : firstCells(domain, fields[0].conductivity);
}

/** Checks that a point lies in the closed domain, forgiving the rounding of a bound. */
export function checkPoint(
  point: readonly unknown[],
  { domain, axes }: Pick<Model, "domain" | "axes">,
  path: string,
): void {
  if (point.length !== domain.length) {
    const names = axes.join(", ");
    throw new ProblemError(
      path,
      `got ${point.length} coordinate(s), but the domain is ${domain.length}D. Give ${names}.`,
    );
  }
  domain.forEach(([min, max], axis) => {
    const coordinate = point[axis];
    const slack = 1e-12 * (max - min) + 2 * Number.EPSILON * Math.max(Math.abs(min), Math.abs(max));
    if (typeof coordinate === "number" && coordinate >= min - slack && coordinate <= max + slack) return;
    const found = `${axes[axis]} = ${describe(coordinate)} is outside the domain`;
    throw new ProblemError(path, `${found}. Give a number in [${min}, ${max}].`);
  });
}

/** A point of the closed body. */
export function readPoint(
  given: Constant | readonly Constant[],
  path: string,
  domain: Domain,
  scope: Scope,
  { body, curved }: Pick<Field, "body" | "curved">,
): number[] {
  const point = [given].flat().map((coordinate) => scope.constant(coordinate, path));
  checkPoint(point, { domain, axes: scope.axes }, path);
  if (body) solidBricksAt(body, point, scope.axes, path);
  if (curved) solidPartAt(curved, point, path);
  return point;
}
