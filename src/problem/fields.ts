import { ProblemError } from "../errors.js";
import { type Expression, FIELD_BIT, minus, plus, TIME, ZERO } from "../formula/expression.js";
import { termsOf } from "../formula/sums.js";
import { readValues } from "./arrays.js";
import { readBoundary } from "./boundary.js";
import { type Datum, formulaDatum, moves, quotient, sumOf } from "./datum.js";
import { readMedium } from "./medium.js";
import type { Domain, Field, Reaction } from "./model.js";
import { reactionSchema, type ShapedField } from "./schema.js";
import type { Scope } from "./scope.js";
import { readShape } from "./shape.js";
import { demandCover } from "./table.js";

/** Splits a sum into the terms that name a field, and the rest. Only the rest can be prepared ahead of the run. */
function splitSource(whole: Expression): [reaction: Expression, rest: Expression] {
  const sums = [ZERO, ZERO];
  for (const { node, negated } of termsOf(whole, ({ uses }) => (uses & FIELD_BIT) !== 0)) {
    const part = node.uses & FIELD_BIT ? 0 : 1;
    sums[part] = (negated ? minus : plus)(sums[part], node);
  }
  return sums[1].uses === 0 && whole.uses & FIELD_BIT ? [whole, ZERO] : [sums[0], sums[1]];
}

function readSource(
  given: ShapedField["source"],
  path: string,
  scope: Scope,
): { source: Datum; reaction: Reaction | undefined } {
  if (typeof given === "object" && "react" in given)
    return { source: formulaDatum(ZERO, path), reaction: { path, ...readShape(reactionSchema, given, [path]) } };
  const datum = scope.datum(given ?? 0, path, { fields: true });
  if (!datum.expression || !(datum.expression.uses & FIELD_BIT)) return { source: datum, reaction: undefined };
  const [expression, rest] = splitSource(datum.expression);
  return { source: formulaDatum(rest, path), reaction: { path, expression } };
}

function readVelocity(given: ShapedField["velocity"], path: string, scope: Scope): Field["velocity"] {
  if (given === undefined || given === 0) return undefined;
  if (!Array.isArray(given) && scope.dimensions > 1)
    throw new ProblemError(path, "needs one value for each axis, as in [1, 0].");
  const parts = scope.perAxis(given, path, (one, key) => scope.datum(one, key));
  const moving = parts.map((part) =>
    part.expression?.kind === "number" && part.expression.value === 0 ? undefined : part,
  );
  return moving.some(Boolean) ? moving : undefined;
}

export const isArray = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || ArrayBuffer.isView(value);

export interface FieldContext {
  readonly domain: Domain;
  readonly steady: boolean;
  readonly scope: Scope;
  readonly seed: number;
}

/** Reads one field, but for the size of an initial array. Its own keys win over the problem's. */
export function readField(
  name: string,
  own: ShapedField,
  shared: ShapedField,
  { domain, steady, scope, seed }: FieldContext,
): Field {
  const prefixOf = (...keys: (keyof ShapedField)[]) =>
    own !== shared && (keys.some((key) => own[key] !== undefined) || keys.every((key) => shared[key] === undefined))
      ? `fields.${name}.`
      : "";
  const pathOf = (key: keyof ShapedField) => prefixOf(key) + key;
  const pick = <Key extends keyof ShapedField>(key: Key) => own[key] ?? shared[key];

  const mediumPrefix = prefixOf("diffusivity", "material");
  const medium = readMedium(mediumPrefix ? own : shared, mediumPrefix, domain, scope);
  const velocity = readVelocity(pick("velocity"), pathOf("velocity"), scope);
  const walls = readBoundary(pick("boundary"), pathOf("boundary"), medium, domain, scope, velocity);

  const initial = pick("initial") ?? (steady ? 0 : undefined);
  if (initial === undefined)
    throw new ProblemError(pathOf("initial"), "is missing. Give a number, a formula, a function or an array.");
  const exact = pick("exact");
  const { source, reaction } = readSource(pick("source"), pathOf("source"), scope);
  const storage = medium.varying?.storage ?? [];
  const field: Field = {
    ...medium,
    name,
    walls,
    velocity,
    reaction,
    // The integrators divide a source by the one capacity that they know.
    source: storage.length > 0 ? storage.reduce(quotient, sumOf([[medium.capacity, source]], source.path)) : source,
    initial: isArray(initial)
      ? readValues(initial, [initial.length], pathOf("initial"))
      : scope.datum(initial, pathOf("initial"), { random: [seed, scope.fields.indexOf(name)] }),
    exact: exact === undefined ? undefined : scope.datum(exact, pathOf("exact")),
  };
  if (steady) refuseMovingData(field);
  return field;
}

/** Every datum that a run reads as time goes on. */
function timedData({ source, exact, walls, velocity = [], reaction }: Field): Datum[] {
  const reacting = reaction?.expression && formulaDatum(reaction.expression, reaction.path);
  return [
    source,
    exact,
    reacting,
    ...velocity,
    ...walls.flatMap((pair) => pair?.map((wall) => wall.data) ?? []),
  ].filter((datum) => datum !== undefined);
}

function refuseMovingData(field: Field): void {
  const moving = timedData(field).find((datum) => (datum.expression || datum.table) && moves(datum));
  if (moving) throw new ProblemError(moving.path, "uses t, but the problem is steady. Remove t, or give an end time.");
}

/** Refuses a run that needs times beyond one of its tables. */
export function demandTimes(fields: readonly Field[], from: number, to: number): void {
  for (const { table, path } of fields.flatMap(timedData))
    if (table?.times) demandCover({ variable: TIME, knots: table.times }, from, to, path);
}
