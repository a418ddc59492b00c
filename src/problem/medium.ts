import { ProblemError } from "../errors.js";
import type { Lattice } from "../formula/compile.js";
import { constantValue, FIELD_BIT, SPACE_BITS, TIME_BIT } from "../formula/expression.js";
import { extent } from "../numerics/vectors.js";
import { brief } from "../wording.js";
import { type Datum, latticeSize, pointAt, sampleInput, usesOf } from "./datum.js";
import type { Domain, Medium } from "./model.js";
import type { ShapedField } from "./schema.js";
import type { Scope } from "./scope.js";
import type { Value } from "./types.js";

/** Points along each axis of a first look at a property. The grid gets a closer one. */
const SURVEY = 17;
const STORAGE_KEYS = ["density", "specificHeat"] as const;

/** A property of the material: it may vary in space, but not with time or with a field. */
function readProperty(given: Value, path: string, scope: Scope): Datum {
  const dependsOnTime = () => new ProblemError(path, "may vary in space only. Remove t; it is not supported here.");
  if (typeof given === "function") {
    if (given.length > scope.dimensions) throw dependsOnTime();
    const datum = scope.datum(given, path);
    // Any use of t then shows as NaN.
    return {
      path,
      table: { uses: SPACE_BITS, times: undefined },
      sample: (lattice, _, out) => datum.sample(lattice, Number.NaN, out),
    };
  }
  const datum = scope.datum(given, path, { fields: true });
  const uses = usesOf(datum);
  if (uses & FIELD_BIT)
    throw new ProblemError(
      path,
      "depends on a field, and nonlinear diffusion is not supported. Make it a formula in space alone.",
    );
  if (uses & TIME_BIT) throw dependsOnTime();
  return datum;
}

export function sampleProperty(datum: Datum, lattice: Lattice, mayVanish: boolean): Float64Array {
  const values = sampleInput(datum, lattice, 0, new Float64Array(latticeSize(lattice)));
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

export function readMedium(
  { diffusivity, material }: Pick<ShapedField, "diffusivity" | "material">,
  prefix: string,
  domain: Domain,
  scope: Scope,
  /** Whether density and specific heat play no part. */
  mayLackStorage = false,
): Medium {
  if (material && diffusivity !== undefined)
    throw new ProblemError(`${prefix}diffusivity`, "is given beside material. Keep one of them.");
  const read = (given: Value, path: string) => readProperty(given, path, scope);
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
  const isConstant = ({ expression }: Datum) => expression !== undefined && constantValue(expression) !== undefined;
  const uniform = [...conductivity, ...storage].every(isConstant);

  const count = uniform ? 1 : SURVEY;
  const survey = domain.map(([min, max]) =>
    Array.from({ length: count }, (_, i) => min + ((i + 0.5) / count) * (max - min)),
  );
  const capacities = storage.reduce(
    (product, datum) => sampleProperty(datum, survey, false).map((value, i) => value * product[i]),
    new Float64Array(latticeSize(survey)).fill(1) as Float64Array,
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
