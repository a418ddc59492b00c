import { ProblemError } from "../errors.js";
import { readBoundary } from "./boundary.js";
import { readCells, readDomain, readProbes, readValues } from "./geometry.js";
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

/** Checks a problem once, and turns it into the model that the rest trusts. */
export function checkProblem(problem: unknown): Model {
  const given = readShape(problemSchema, problem);
  const scope = new Scope(given.domain.length, given.parameters);
  const domain = readDomain(given.domain, scope);
  const medium = readMedium(given, scope);
  const walls = readBoundary(given.boundary, "boundary", medium.conductivity, scope);
  const cells = readCells(given.cells, walls, scope);
  const shape = cells.map((count) => 2 * count);
  const { source = 0, exact } = given;
  const initial = typeof given.initial === "object" ? readValues(given.initial, shape, "initial") : given.initial;
  const copy = { ...given, initial, parameters: { ...given.parameters } };
  return {
    problem: holdsFunction(copy) ? undefined : copy,
    domain,
    cells,
    field: {
      ...medium,
      walls,
      initial: typeof initial === "object" ? initial : scope.datum(initial, "initial"),
      source: scope.datum(source, "source"),
      exact: exact === undefined ? undefined : scope.datum(exact, "exact"),
    },
    time: readSchedule(given.time, scope),
    probes: readProbes(given.probes, domain, scope),
    method: readSettings(given.method, walls, scope),
  };
}
