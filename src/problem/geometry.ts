import { ProblemError } from "../errors.js";
import { VARIABLE_NAMES } from "../formula/expression.js";
import { describe } from "../wording.js";
import type { Domain, Field, Walls } from "./model.js";
import type { ShapedProblem } from "./schema.js";
import { Scope } from "./scope.js";

/** The wall closure and the sawtooth filter read ten points; the stencil alone reads three cells. */
const LEAST_CELLS = { walled: 5, periodic: 3 };

function readDomain(given: ShapedProblem["domain"], scope: Scope): Domain {
  return given.map((bounds, axis) => {
    const [min, max] = bounds.map((bound, side) => scope.constant(bound, `domain[${axis}][${side}]`));
    if (!(min < max))
      throw new ProblemError(`domain[${axis}]`, `[${min}, ${max}] is empty. Put the lower bound first.`);
    return [min, max];
  });
}

function readCells(given: ShapedProblem["cells"], walls: readonly Walls[], scope: Scope): number[] {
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

/** What the grid depends on in a field. */
type Gridded = Pick<Field, "conductivity" | "walls">;

/**
 * Reads a problem as far as its grid. The least number of cells depends on the walls, so `readFields` is called between
 * the domain and the cells. With `accuracy`, the cells are those of the first grid to try.
 */
export function readGeometry<F extends Gridded>(
  given: Pick<ShapedProblem, "domain" | "cells" | "accuracy" | "parameters">,
  fieldNames: readonly string[],
  readFields: (domain: Domain, scope: Scope) => F[],
) {
  const scope = new Scope(given.domain.length, given.parameters, fieldNames);
  const domain = readDomain(given.domain, scope);
  const fields = readFields(domain, scope);
  const refines = given.accuracy !== undefined;
  if (refines && given.cells !== undefined)
    throw new ProblemError("accuracy", "is given beside cells. Keep one of them.");
  const walls = domain.map((_, axis) => fields.find((field) => field.walls[axis])?.walls[axis]);
  const cells = refines ? firstCells(domain, fields[0].conductivity) : readCells(given.cells, walls, scope);
  return { scope, domain, fields, cells };
}

/** Checks that a point lies in the closed domain, forgiving the rounding of a bound. */
export function checkPoint(point: readonly unknown[], domain: Domain, path: string): void {
  if (point.length !== domain.length) {
    const names = VARIABLE_NAMES.slice(0, domain.length).join(", ");
    throw new ProblemError(
      path,
      `got ${point.length} coordinate(s), but the domain is ${domain.length}D. Give ${names}.`,
    );
  }
  domain.forEach(([min, max], axis) => {
    const coordinate = point[axis];
    const slack = 1e-12 * (max - min) + 2 * Number.EPSILON * Math.max(Math.abs(min), Math.abs(max));
    if (typeof coordinate === "number" && coordinate >= min - slack && coordinate <= max + slack) return;
    const found = `${VARIABLE_NAMES[axis]} = ${describe(coordinate)} is outside the domain`;
    throw new ProblemError(path, `${found}. Give a number in [${min}, ${max}].`);
  });
}

export function readProbes(given: ShapedProblem["probes"], domain: Domain, scope: Scope): number[][] {
  return (given ?? []).map((probe, i) => {
    const path = `probes[${i}]`;
    const point = [probe].flat().map((coordinate) => scope.constant(coordinate, path));
    checkPoint(point, domain, path);
    return point;
  });
}
