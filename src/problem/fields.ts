import { ProblemError } from "../errors.js";
import { TIME } from "../formula/expression.js";
import { isArray, readValues } from "./arrays.js";
import { readFieldBody } from "./body/fillings.js";
import type { StatedBody } from "./body/parts.js";
import { readBoundary } from "./boundary.js";
import type { Surroundings } from "./changing/levels.js";
import { changingData, changingFactors } from "./changing/model.js";
import { readCurvedBody } from "./curved/contents.js";
import type { StatedShape } from "./curved/shape.js";
import { type Datum, formulaDatum, isZeroDatum, moves, quotient, sumOf } from "./datum.js";
import { readMedium } from "./medium.js";
import type { Domain, Field } from "./model.js";
import { drivingData } from "./model.js";
import type { ShapedField } from "./schema.js";
import type { Scope } from "./scope.js";
import { readSource } from "./source.js";
import { demandCover } from "./table.js";
import type { Value } from "./types.js";

function readVelocity(given: ShapedField["velocity"], path: string, scope: Scope): Field["velocity"] {
  if (given === undefined || given === 0) return undefined;
  if (!Array.isArray(given) && scope.dimensions > 1)
    throw new ProblemError(path, "needs one value for each axis, as in [1, 0].");
  const parts = scope.perAxis(given, path, (one, key) => scope.datum(one, key));
  const moving = parts.map((part) => (isZeroDatum(part) ? undefined : part));
  return moving.some(Boolean) ? moving : undefined;
}

export interface FieldContext {
  readonly domain: Domain;
  readonly steady: boolean;
  readonly scope: Scope;
  readonly seed: number;
  readonly body: StatedBody | undefined;
  readonly shape: StatedShape | undefined;
  /** Worked out only if something changes with the fields. */
  readonly surroundings: () => Surroundings;
  readonly isNonlinear: boolean;
}

/** Reads one field, but for the size of an initial array. Its own keys win over the problem's. */
export function readField(name: string, own: ShapedField, shared: ShapedField, context: FieldContext): Field {
  const { domain, steady, scope, seed, body, shape, surroundings, isNonlinear } = context;
  const prefixOf = (...keys: (keyof ShapedField)[]) =>
    own !== shared && (keys.some((key) => own[key] !== undefined) || keys.every((key) => shared[key] === undefined))
      ? `fields.${name}.`
      : "";
  const pathOf = (key: keyof ShapedField) => prefixOf(key) + key;
  const pick = <Key extends keyof ShapedField>(key: Key) => own[key] ?? shared[key];

  const mediumPrefix = prefixOf("diffusivity", "material");
  const velocity = readVelocity(pick("velocity"), pathOf("velocity"), scope);
  const [initial, exact] = [
    pick("initial") ??
      (steady ? (isNonlinear ? surroundings().levels[scope.fields.indexOf(name)].guess : 0) : undefined),
    pick("exact"),
  ];
  const readStart = (given: Value, path: string) =>
    scope.datum(given, path, { random: [seed, scope.fields.indexOf(name)] });
  const stated: StatedField = {
    name,
    medium: { given: mediumPrefix ? own : shared, prefix: mediumPrefix },
    source: { given: pick("source"), path: pathOf("source") },
    boundary: { given: pick("boundary"), path: pathOf("boundary") },
    initial: isArray(initial)
      ? readValues(initial, [initial.length], pathOf("initial"))
      : initial === undefined
        ? undefined
        : readStart(initial, pathOf("initial")),
    initialPath: pathOf("initial"),
    velocity,
    steady,
    mayLackStorage: steady && !velocity,
    readStart,
    surroundings,
  };
  const field: Field = {
    ...(shape
      ? readCurvedBody(stated, shape, scope)
      : body
        ? readFieldBody(stated, body, scope)
        : readBox(stated, domain, scope)),
    name,
    velocity,
    exact: exact === undefined ? undefined : scope.datum(exact, pathOf("exact")),
  };
  if (steady) refuseMovingData(field);
  return field;
}

/** The keys of a field, each taken from the field itself or else from the problem. */
export interface StatedField {
  readonly name: string;
  readonly medium: { readonly given: Pick<ShapedField, "diffusivity" | "material">; readonly prefix: string };
  readonly source: { readonly given: ShapedField["source"]; readonly path: string };
  readonly boundary: { readonly given: ShapedField["boundary"]; readonly path: string };
  readonly initial: Field["initial"] | undefined;
  readonly initialPath: string;
  readonly velocity: Field["velocity"];
  readonly steady: boolean;
  readonly mayLackStorage: boolean;
  readStart(given: Value, path: string): Datum;
  surroundings(): Surroundings;
}

/** What a field fills its box or its body with. */
export type FieldContents = Omit<Field, "name" | "velocity" | "exact">;

function readBox(stated: StatedField, domain: Domain, scope: Scope): FieldContents {
  const { boundary, initial } = stated;
  const medium = readMedium(stated.medium.given, stated.medium.prefix, domain, scope, stated.mayLackStorage);
  const walls = readBoundary(boundary.given, boundary.path, medium, domain, scope, stated.velocity);
  if (initial === undefined)
    throw new ProblemError(stated.initialPath, "is missing. Give a number, a formula, a function or an array.");
  const { source, reaction } = readSource(stated.source.given, stated.source.path, scope);
  const storage = medium.varying?.storage ?? [];
  return {
    ...medium,
    walls,
    reaction,
    initial,
    // The integrators divide a source by the one capacity that they know.
    source: storage.length > 0 ? storage.reduce(quotient, sumOf([[medium.capacity, source]], source.path)) : source,
  };
}

/** Every datum that a run reads as time goes on. */
function timedData(field: Field): Datum[] {
  const { exact, velocity = [], reaction } = field;
  const reacting = reaction?.expression && formulaDatum(reaction.expression, reaction.path);
  return [
    ...drivingData(field),
    ...changingData(field),
    ...changingFactors(field),
    exact,
    reacting,
    ...velocity,
  ].filter((datum) => datum !== undefined);
}

function refuseMovingData(field: Field): void {
  const moving = timedData(field).find((datum) => (datum.expression || datum.table) && moves(datum));
  if (moving) throw new ProblemError(moving.path, "uses t, but the problem is steady. Remove t, or give an end time.");
}

/** Refuses a run that needs times beyond one of its tables. */
export function demandTimes(fields: readonly Field[], from: number, to: number): void {
  for (const { table, path } of fields.flatMap(timedData))
    if (table?.times)
      demandCover({ variable: TIME, name: "t", knots: table.times, beyond: table.beyond }, from, to, path);
}
