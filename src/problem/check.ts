import { ProblemError } from "../errors.js";
import { readBoundary } from "./boundary.js";
import { moves } from "./datum.js";
import { firstCells, readCells, readDomain, readProbes, readValues } from "./geometry.js";
import type { Field, Model } from "./model.js";
import { readSchedule } from "./schedule.js";
import { problemSchema, type ShapedProblem } from "./schema.js";
import { Scope } from "./scope.js";
import { readSettings } from "./settings.js";
import { readShape } from "./shape.js";

type Medium = Pick<Field, "capacity" | "conductivity">;

export function readMedium(
  { diffusivity, material }: Pick<ShapedProblem, "diffusivity" | "material">,
  scope: Scope,
): Medium {
  const positive = scope.positive.bind(scope);
  if (!material) return { capacity: 1, conductivity: scope.perAxis(diffusivity ?? 1, "diffusivity", positive) };
  if (diffusivity !== undefined) throw new ProblemError("diffusivity", "is given beside material. Keep one of them.");
  return {
    capacity: positive(material.density, "material.density") * positive(material.specificHeat, "material.specificHeat"),
    conductivity: scope.perAxis(material.conductivity, "material.conductivity", positive),
  };
}

function holdsFunction(value: unknown): boolean {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return typeof value === "function";
  return Object.values(value).some(holdsFunction);
}

function readAccuracy({ accuracy, cells, initial }: ShapedProblem, scope: Scope): number | undefined {
  if (accuracy === undefined) return undefined;
  if (cells !== undefined) throw new ProblemError("accuracy", "is given beside cells. Keep one of them.");
  if (typeof initial === "object")
    throw new ProblemError("initial", "an array fits one grid only. Give cells, not accuracy.");
  return scope.positive(accuracy, "accuracy");
}

function refuseMovingData({ source, exact, walls }: Field): void {
  const data = [source, exact, ...walls.flatMap((pair) => pair?.map((wall) => wall.data) ?? [])];
  const moving = data.find((datum) => datum?.expression && moves(datum));
  if (moving) throw new ProblemError(moving.path, "uses t, but the problem is steady. Remove t, or give an end time.");
}

/** Checks a problem once, and turns it into the model that the rest trusts. */
export function checkProblem(problem: unknown): Model {
  const given = readShape(problemSchema, problem);
  const scope = new Scope(given.domain.length, given.parameters);
  const domain = readDomain(given.domain, scope);
  const medium = readMedium(given, scope);
  const walls = readBoundary(given.boundary, "boundary", medium.conductivity, scope);
  const accuracy = readAccuracy(given, scope);
  const cells = accuracy ? firstCells(domain, medium.conductivity) : readCells(given.cells, walls, scope);
  const time = readSchedule(given.time, scope);
  const { source = 0, exact, initial: stated = time.steady ? 0 : undefined } = given;
  if (stated === undefined)
    throw new ProblemError("initial", "is missing. Give a number, a formula, a function or an array.");
  const initial =
    typeof stated === "object"
      ? readValues(
          stated,
          cells.map((count) => 2 * count),
          "initial",
        )
      : stated;
  const field: Field = {
    ...medium,
    walls,
    initial: typeof initial === "object" ? initial : scope.datum(initial, "initial"),
    source: scope.datum(source, "source"),
    exact: exact === undefined ? undefined : scope.datum(exact, "exact"),
  };
  if (time.steady) refuseMovingData(field);
  const copy = { ...given, initial, parameters: { ...given.parameters } };
  return {
    problem: holdsFunction(copy) ? undefined : copy,
    domain,
    cells,
    accuracy,
    field,
    time,
    probes: readProbes(given.probes, domain, scope),
    method: readSettings(given.method, walls, scope),
  };
}
