import { ProblemError } from "../../errors.js";
import { JUMPS } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import {
  constantValue,
  FIELD_BIT,
  FIRST_FIELD,
  number,
  ONE,
  over,
  SPACE_BITS,
  TIME_BIT,
  times,
} from "../../formula/expression.js";
import { OfOneVariable } from "../../formula/of-one-variable.js";
import { fieldsIn } from "../../formula/scalar.js";
import { Integral } from "../../numerics/curve.js";
import type { Integrand } from "../../numerics/pieces.js";
import { extent, range } from "../../numerics/vectors.js";
import { brief } from "../../wording.js";
import { centreOf } from "../body/bricks.js";
import type { Datum } from "../datum.js";
import { formulaDatum, sumOf } from "../datum.js";
import { hasNode } from "../formula-traits.js";
import { readFixedProperty, readProperties, surveyMedium } from "../medium.js";
import type { Domain, Medium } from "../model.js";
import type { ShapedField } from "../schema.js";
import type { Scope } from "../scope.js";
import type { Value } from "../types.js";
import { materialChanges } from "./detect.js";
import type { Surroundings } from "./levels.js";
import { typicalValue } from "./levels.js";
import type { Changes, FieldFunction, PhaseChange, Property } from "./model.js";
import { isSound } from "./model.js";
import { readProperty } from "./properties.js";

/** Reads a material that changes with the fields or with time. */

/** Where a formula is not finite, its curve goes on with these slopes, so that a step can pass and be judged afterwards. */
const BEYOND = { potential: 1e-3, storage: 1 };
const LEAST_SLOPE = 1e-12;

export interface MaterialSetting extends Surroundings {
  /** The number of the field. */
  readonly field: number;
  readonly box: Domain;
  /** The start at the centre of the box. */
  readonly origin: number;
  readonly mayLackStorage: boolean;
}

/** A property as a product: of its own field alone, of the place alone, and of anything else. Constants go with the first that there is. */
interface Factors {
  readonly path: string;
  readonly ofField: FieldFunction | undefined;
  readonly ofPlace: Datum;
  readonly rest: Expression | undefined;
}

function factorsOf(property: Property, field: number): Factors {
  const { expression, path, knots } = property;
  if (!expression || !(expression.uses & (FIELD_BIT | TIME_BIT)))
    return { path, ofField: undefined, ofPlace: property, rest: undefined };
  const groups = { constant: ONE, field: ONE, place: ONE, rest: ONE };
  const groupOf = (node: Expression) =>
    node.uses === 0
      ? "constant"
      : !(node.uses & ~SPACE_BITS)
        ? "place"
        : node.uses === FIELD_BIT && fieldsIn(node).every((named) => named === field)
          ? "field"
          : "rest";
  const stack = [{ node: expression, divides: false }];
  for (let next = stack.pop(); next; next = stack.pop()) {
    const { node, divides } = next;
    const group = groupOf(node);
    if (group === "rest" && (node.kind === "multiply" || node.kind === "divide"))
      stack.push(
        { node: node.args[0], divides },
        { node: node.args[1], divides: divides !== (node.kind === "divide") },
      );
    else groups[group] = (divides ? over : times)(groups[group], node);
  }
  const hasField = groups.field !== ONE;
  const formula = hasField && new OfOneVariable(times(groups.constant, groups.field), FIRST_FIELD + field, !!knots);
  const rest = groups.rest === ONE ? undefined : times(hasField ? ONE : groups.constant, groups.rest);
  return {
    path,
    ofField: formula ? { path, knots, formula } : undefined,
    ofPlace: formulaDatum(groups.place, path),
    rest,
  };
}

/** The product of some factors of the place and of the rest, over its typical value. */
function changingFactor(factors: readonly Factors[], setting: MaterialSetting): { factor: Property; typical: number } {
  const { path } = factors.find(({ rest }) => rest) ?? factors[0];
  const whole = factors.reduce((product, { ofPlace, rest = ONE }) => {
    if (ofPlace.expression) return times(product, times(ofPlace.expression, rest));
    throw new ProblemError(
      ofPlace.path,
      `a function or a table of the place does not combine with ${path}, which changes in time or with the fields. Write a formula.`,
    );
  }, ONE);
  const typical = typicalValue(formulaDatum(whole, path), centreOf(setting.box), setting) || 1;
  return { factor: formulaDatum(over(whole, number(typical)), path), typical };
}

/** Its gradient is part of the equation, so it must have one. */
function refuseJumps({ expression, path }: Property): void {
  if (!hasNode(expression ?? ONE, ({ kind, uses }) => JUMPS.has(kind) && uses & (FIELD_BIT | SPACE_BITS))) return;
  const forms =
    "A jump works in a factor of its own field alone, as in (u < 0 ? 2 : 1) * (1 + x), and in space as the edge of a region";
  throw new ProblemError(
    path,
    `has a jump, in a part that mixes the fields, the place and the time, or differs by axis. ${forms}.`,
  );
}

function refuseJumpsInSpace({ expression, path }: Property): void {
  if (hasNode(expression ?? ONE, ({ kind, uses }) => JUMPS.has(kind) && uses & SPACE_BITS && !(uses & FIELD_BIT)))
    throw new ProblemError(path, "has a jump in space, which the grid would misplace. Give each side a region.");
}

/** The product of some functions, and its mean size over the values that the field is likely to take. */
function productOf(functions: readonly FieldFunction[], { levels, field, origin }: MaterialSetting) {
  const at = (u: number) => functions.reduce((product, { formula }) => product * formula.at(u), 1);
  const [low, high] = extent([levels[field].low, levels[field].high, origin]);
  const sizes = range(17)
    .map((i) => Math.abs(at(low + (i / 16) * (high - low))))
    .filter(Number.isFinite);
  const span = Math.max(high - low, 0.01 * Math.abs(origin)) || 1;
  return {
    at,
    span,
    typical: sizes.reduce((sum, size) => sum + size / sizes.length, 0) || Math.abs(at(origin + span)) || 1,
  };
}

function curveOf(
  functions: readonly FieldFunction[],
  at: (u: number) => number,
  beyond: number,
  span: number,
  origin: number,
  melting?: PhaseChange,
): Integral {
  const integrand: Integrand = {
    at(u) {
      const size = Math.abs(at(u));
      return size < 1e200 ? Math.max(size, LEAST_SLOPE) : beyond;
    },
    breakBetween: (from, to) =>
      functions.reduce((found: number | undefined, { formula }) => found ?? formula.breakBetween(from, to), undefined),
    suspects: (from, to) => functions.flatMap(({ formula }) => formula.suspects(from, to)),
  };
  const knots = [
    ...functions.flatMap((one) => Array.from(one.knots ?? [])),
    ...(melting ? [melting.solidus, melting.liquidus] : []),
  ];
  return new Integral(
    integrand,
    origin,
    span,
    knots,
    melting && melting.solidus === melting.liquidus ? { at: melting.solidus, height: melting.heat } : undefined,
  );
}

function readMelting(given: NonNullable<ShapedMaterial["melting"]>, path: string, scope: Scope) {
  if ((given.temperature === undefined) === !given.range)
    throw new ProblemError(path, "needs one of temperature and range, as in { temperature: 0, latentHeat: 334000 }.");
  const [solidus, liquidus = solidus] = given.range?.map((bound, i) =>
    scope.constant(bound, `${path}.range[${i}]`),
  ) ?? [scope.constant(given.temperature ?? 0, `${path}.temperature`)];
  if (liquidus < solidus)
    throw new ProblemError(`${path}.range`, `[${solidus}, ${liquidus}] is out of order. Put the solidus first.`);
  return { path, solidus, liquidus, latentHeat: scope.notNegative(given.latentHeat, `${path}.latentHeat`) };
}

function readConduction(properties: readonly Property[], setting: MaterialSetting) {
  const isShared = new Set(properties).size === 1;
  // One potential serves every axis, so unlike functions of u go into the factors.
  const factors = properties.map((property): Factors => {
    const split = factorsOf(property, setting.field);
    return isShared || !split.ofField
      ? split
      : { ...split, ofField: undefined, ofPlace: formulaDatum(ONE, split.path), rest: property.expression };
  });
  const functions = factors[0].ofField ? [factors[0].ofField] : [];
  const { at, span, typical } = productOf(functions, setting);
  const changing = factors.some(({ rest }) => rest) ? factors.map((own) => changingFactor([own], setting)) : undefined;
  for (const [axis, { factor }] of changing?.entries() ?? []) if (!properties[axis].knots) refuseJumps(factor);
  const scaled = factors.map(({ ofPlace, path }, axis) =>
    sumOf([[typical * (changing?.[axis].typical ?? 1), changing ? formulaDatum(ONE, path) : ofPlace]], path),
  );
  return {
    functions,
    data: isShared ? scaled.map(() => scaled[0]) : scaled,
    potential:
      functions.length > 0
        ? curveOf(functions, (u) => at(u) / typical, BEYOND.potential, span, setting.origin)
        : undefined,
    factors: changing?.map(({ factor }, axis) => ({ ...factor, knots: isShared ? undefined : properties[axis].knots })),
  };
}

function readStorage(
  properties: readonly Property[],
  given: ReturnType<typeof readMelting> | undefined,
  setting: MaterialSetting,
) {
  const factors = properties.map((property) => factorsOf(property, setting.field));
  const functions = factors.flatMap(({ ofField }) => ofField ?? []);
  const { at, span, typical } = productOf(functions, setting);
  const [density, specificHeat] = factors;
  const constantHeat = specificHeat?.ofPlace.expression && constantValue(specificHeat.ofPlace.expression);
  if (given && (constantHeat === undefined || factors.some(({ rest }) => rest)))
    throw new ProblemError(
      given.path,
      "needs a specific heat that depends on its own field alone, and a density that is such a function times one of the place. Give each material a region.",
    );
  // The latent heat of a unit of the density's factor of the place, in the units of H.
  const latent = (u: number) =>
    ((given?.latentHeat ?? 0) * (density?.ofField?.formula.at(u) ?? 1)) / (typical * (constantHeat ?? 1));
  const nudge = 1e-9 * span;
  const melting = given && { ...given, heat: (latent(given.solidus - nudge) + latent(given.solidus + nudge)) / 2 };
  const slope = (u: number) =>
    at(u) / typical +
    (given && u > given.solidus && u < given.liquidus ? latent(u) / (given.liquidus - given.solidus) : 0);
  const changing = factors.some(({ rest }) => rest) ? changingFactor(factors, setting) : undefined;
  if (changing) refuseJumpsInSpace(changing.factor);
  return {
    functions,
    melting,
    data: factors.map(({ ofPlace, path }, i) =>
      sumOf([[i ? 1 : typical * (changing?.typical ?? 1), changing ? formulaDatum(ONE, path) : ofPlace]], path),
    ),
    storage:
      functions.length > 0 || melting
        ? curveOf(functions, slope, BEYOND.storage, span, setting.origin, melting)
        : undefined,
    factor: changing?.factor,
  };
}

type ShapedMaterial = NonNullable<ShapedField["material"]>;

export function readChangingMedium(
  given: Pick<ShapedField, "diffusivity" | "material">,
  prefix: string,
  setting: MaterialSetting,
  scope: Scope,
): Medium & { changes: Changes } {
  const read = (value: Value, path: string) =>
    materialChanges({ diffusivity: value }, scope)
      ? readProperty(value, path, setting.field, scope)
      : readFixedProperty(value, path, scope);
  const stated = readProperties(given, prefix, scope, setting.mayLackStorage, read);
  const conduction = readConduction(stated.conductivity, setting);
  const storing = readStorage(
    stated.storage,
    given.material?.melting && readMelting(given.material.melting, `${prefix}material.melting`, scope),
    setting,
  );
  const functions = [...conduction.functions, ...storing.functions];
  const { origin } = setting;
  for (const { path, formula } of functions) {
    const value = formula.at(origin);
    if (isSound(value)) continue;
    const advice = setting.time.steady
      ? "Correct it, or give an initial at which it holds"
      : "Correct it, or check the unit of temperature";
    throw new ProblemError(
      path,
      `is ${brief(value)} at the start, where ${scope.fields[setting.field]} = ${brief(origin, 6)}. It must be finite, and not negative. ${advice}.`,
    );
  }
  return {
    ...surveyMedium({ conductivity: conduction.data, storage: storing.data, lacks: stated.lacks }, setting.box),
    changes: {
      potential: conduction.potential,
      storage: storing.storage,
      conductivityFactors: conduction.factors,
      storageFactor: storing.factor,
      melting: storing.melting,
      functions,
      origin,
    },
  };
}
