import { ProblemError } from "../errors.js";
import type { Lattice } from "../formula/compile.js";
import { constantValue, SPACE_BITS } from "../formula/expression.js";
import { extent } from "../numerics/vectors.js";
import { brief } from "../wording.js";
import { type Datum, moves, pointAt, sampleInput, zerosOn } from "./datum.js";
import type { Domain, Medium } from "./model.js";
import type { ShapedField } from "./schema.js";
import type { Scope } from "./scope.js";
import type { Value } from "./types.js";

/** Points along each axis of a first look at a property. The grid gets a closer one. */
const SURVEY = 17;
const STORAGE_KEYS = ["density", "specificHeat"] as const;

/** A property of the material that varies in space alone. */
export function readFixedProperty(given: Value, path: string, scope: Scope): Datum {
  const dependsOnTime = () =>
    new ProblemError(
      path,
      "as a function or a table it may vary in space only. For one that changes in time, write a formula.",
    );
  const datum = scope.datum(given, path);
  if (typeof given !== "function") {
    if (moves(datum)) throw dependsOnTime();
    return datum;
  }
  if (given.length > scope.dimensions) throw dependsOnTime();
  // Any use of t then shows as NaN.
  return {
    path,
    table: { uses: SPACE_BITS, times: undefined },
    sample: (lattice, _, out) => datum.sample(lattice, Number.NaN, out),
  };
}

export function sampleProperty(datum: Datum, lattice: Lattice, mayVanish: boolean): Float64Array {
  const values = sampleInput(datum, lattice, 0);
  const bad = values.findIndex((value) => value < 0 || (value === 0 && !mayVanish));
  if (bad < 0) return values;
  const place =
    datum.expression?.uses === 0
      ? ""
      : ` at (${pointAt(lattice, bad)
          .map((coordinate) => brief(coordinate))
          .join(", ")})`;
  const rule = values[bad] < 0 ? "It must not be negative: heat would run uphill" : "It must be above zero";
  throw new ProblemError(datum.path, `is ${brief(values[bad])}${place}. ${rule}.`);
}

/** A material's properties. `storage` has the factors of ρc. */
interface Properties {
  readonly conductivity: readonly Datum[];
  readonly storage: readonly Datum[];
  readonly lacks: string | undefined;
}

type StatedMedium = Pick<ShapedField, "diffusivity" | "material">;

export function readMedium(
  given: StatedMedium,
  prefix: string,
  domain: Domain,
  scope: Scope,
  mayLackStorage = false,
): Medium {
  return surveyMedium(
    readProperties(given, prefix, scope, mayLackStorage, (value, path) => readFixedProperty(value, path, scope)),
    domain,
  );
}

/** `mayLackStorage` says that density and specific heat play no part. */
export function readProperties(
  { diffusivity, material }: StatedMedium,
  prefix: string,
  scope: Scope,
  mayLackStorage: boolean,
  read: (given: Value, path: string) => Datum,
): Properties {
  if (material && diffusivity !== undefined)
    throw new ProblemError(`${prefix}diffusivity`, "is given beside material. Keep one of them.");

  if (material && material.conductivity === undefined)
    throw new ProblemError(
      `${prefix}material.conductivity`,
      "is missing. Give a finite number, a formula, or a list with one for each axis.",
    );
  const lacked = material && STORAGE_KEYS.find((key) => material[key] === undefined);
  const lacks = lacked && `${prefix}material.${lacked}`;
  if (lacks && !mayLackStorage)
    throw new ProblemError(
      lacks,
      "is missing. Give a finite number or a formula: only a steady problem with no flow can do without.",
    );
  const conductivity =
    material?.conductivity !== undefined
      ? scope.perAxis(material.conductivity, `${prefix}material.conductivity`, read)
      : scope.perAxis(diffusivity ?? 1, `${prefix}diffusivity`, read);
  const storage = material ? STORAGE_KEYS.map((key) => read(material[key] ?? 1, `${prefix}material.${key}`)) : [];
  return { conductivity, storage, lacks };
}

export function surveyMedium({ conductivity, storage, lacks }: Properties, domain: Domain): Medium {
  const isConstant = ({ expression }: Datum) => expression !== undefined && constantValue(expression) !== undefined;
  const uniform = [...conductivity, ...storage].every(isConstant);

  const count = uniform ? 1 : SURVEY;
  const survey = domain.map(([min, max]) =>
    Array.from({ length: count }, (_, i) => min + ((i + 0.5) / count) * (max - min)),
  );
  const capacities = storage.reduce(
    (product, datum) => sampleProperty(datum, survey, false).map((value, i) => value * product[i]),
    zerosOn(survey).fill(1),
  );
  const capacity = capacities[capacities.length >> 1];
  const ranges = conductivity.map((datum) =>
    extent(sampleProperty(datum, survey, isConstant(datum)).map((k, i) => k * (capacity / capacities[i]))),
  );
  const contrast = Math.max(...ranges.map(([low, high]) => high / low || 1));
  return {
    capacity,
    lacks,
    conductivity: ranges.map(([low, high]) => low / 2 + high / 2),
    varying: uniform ? undefined : { conductivity, storage, contrast },
  };
}
