import { ProblemError } from "../../errors.js";
import { constantValue, FIRST_FIELD, SPACE_BITS } from "../../formula/expression.js";
import { compileScalar } from "../../formula/scalar.js";
import { LIMITS } from "../../limits.js";
import type { Datum } from "../datum.js";
import { formulaDatum, isZeroDatum, moves, sumOf, usesOf } from "../datum.js";
import type { Wall } from "../model.js";
import type { ShapedField, ShapedPatch } from "../schema.js";
import type { Scope } from "../scope.js";
import { readSource } from "../source.js";
import type { Value } from "../types.js";
import type { Surroundings } from "./levels.js";
import { absoluteZeroIn, typicalValue } from "./levels.js";
import type { Exchange, Property, Transfer } from "./model.js";
import { isSound, STEFAN_BOLTZMANN } from "./model.js";
import { readProperty } from "./properties.js";

/** Reads a flux, a convection and a radiation that add up on one surface. */

type Stated = Exclude<ShapedPatch, string>;

/** Why a coefficient, an emissivity or an ambient cannot have a value, if it cannot. */
export const FAULTS = {
  coefficient: (value: number) => (isSound(value) ? undefined : "It must be finite, and not negative"),
  emissivity: (value: number) => (value >= 0 && value <= 1 ? undefined : "It must be between 0 and 1"),
  radiating: (value: number, zero: number) =>
    value >= zero ? undefined : `It must not be below absolute zero, ${zero}. Check temperatureUnit`,
};

/** Each value of an exchange that has bounds, with its entry of `FAULTS`. */
export function boundedValuesOf({
  convection,
  radiation,
  absoluteZero,
}: Pick<Exchange, "convection" | "radiation" | "absoluteZero">) {
  const values: [Property, (value: number) => string | undefined][] = [];
  if (convection) values.push([convection.strength, FAULTS.coefficient]);
  if (radiation)
    values.push(
      [radiation.strength, FAULTS.emissivity],
      [radiation.ambient, (value) => FAULTS.radiating(value, absoluteZero)],
    );
  return values;
}

function refuseValues(datum: Property, faultOf: (value: number) => string | undefined): void {
  const { expression, knots, path } = datum;
  const formula = knots && expression && compileScalar(expression);
  const known = formula
    ? Array.from(knots, (u) => formula(new Float64Array(FIRST_FIELD + LIMITS.fields).fill(u)))
    : [expression && constantValue(expression)];
  for (const value of known)
    if (value !== undefined && faultOf(value)) throw new ProblemError(path, `is ${value}. ${faultOf(value)}.`);
}

export function readExchange(
  given: Stated,
  path: string,
  field: number,
  centre: readonly number[],
  around: Surroundings,
  scope: Scope,
): Wall & { exchange?: Exchange } {
  const other = (["value", "derivative", "robin"] as const).find((key) => given[key] !== undefined);
  if (other)
    throw new ProblemError(
      `${path}.${other}`,
      "stands beside a flux, a convection or a radiation. Only those three add up.",
    );
  if (given.radiation && !around.unit)
    throw new ProblemError(
      "temperatureUnit",
      `is missing, and ${path}.radiation needs absolute temperatures. Give "K" or "C", and SI units for the rest.`,
    );
  const absoluteZero = absoluteZeroIn(around.unit);
  const transfer = (strength: Value, key: string, ambient: Value, kind: string): Transfer => ({
    strength: readProperty(strength, `${path}.${kind}.${key}`, field, scope),
    ambient: scope.datum(ambient, `${path}.${kind}.ambient`),
  });
  const convection =
    given.convection && transfer(given.convection.coefficient, "coefficient", given.convection.ambient, "convection");
  const radiation =
    given.radiation && transfer(given.radiation.emissivity, "emissivity", given.radiation.ambient, "radiation");
  for (const bounded of boundedValuesOf({ convection, radiation, absoluteZero })) refuseValues(...bounded);

  const { source: data, reaction } = readSource(given.flux as ShapedField["source"], `${path}.flux`, scope);
  const flux = reaction?.expression && formulaDatum(reaction.expression, reaction.path);
  const constant = convection?.strength.expression && constantValue(convection.strength.expression);
  // A flux beside a constant coefficient only raises the ambient.
  const raised =
    convection && constant && !radiation && !flux
      ? sumOfMoving(
          [
            [1, convection.ambient],
            [1 / constant, data],
          ],
          `${path}.flux`,
        )
      : undefined;
  // The sum of a formula and a table would be known by its samples alone, so those two are kept apart.
  if (
    constant &&
    raised &&
    (raised.expression || (raised.table && !(data.expression && data.expression.uses & SPACE_BITS)))
  )
    return { a: 1, b: 1 / constant, data: raised };

  const hot = Math.max(around.levels[field].high - absoluteZero, 1);
  const conductance =
    (convection ? typicalValue(convection.strength, centre, around) : 0) +
    (radiation ? 4 * STEFAN_BOLTZMANN * hot ** 3 * typicalValue(radiation.strength, centre, around) : 0);
  const acts = (one: Transfer | undefined) => (one && !isZeroDatum(one.strength) ? one : undefined);
  return {
    a: 0,
    b: 1,
    data,
    exchange: { path, convection: acts(convection), radiation: acts(radiation), flux, absoluteZero, conductance },
  };
}

/** A sum of two logs bends wherever either does. */
function sumOfMoving(parts: readonly (readonly [number, Datum])[], path: string): Datum {
  const sum = sumOf(parts, path);
  const moving = parts.map(([, datum]) => datum).filter(moves);
  if (sum.table || sum.expression || !moving.every(({ table }) => table?.times)) return sum;
  const all = moving.map(({ table }) => table?.times as Float64Array);
  const [from, to] = [
    Math.max(...all.map((times) => times[0])),
    Math.min(...all.map((times) => times[times.length - 1])),
  ];
  const times = Float64Array.from(new Set(all.flatMap((own) => Array.from(own))))
    .filter((time) => time >= from && time <= to)
    .sort();
  return times.length > 1
    ? { ...sum, table: { uses: parts.reduce((bits, [, datum]) => bits | usesOf(datum), 0), times } }
    : sum;
}
