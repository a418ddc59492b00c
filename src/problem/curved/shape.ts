import { ProblemError } from "../../errors.js";
import { bordersOf } from "../../formula/borders.js";
import { apply, choose, type Expression, number, ONE, TIME_BIT, variable, ZERO } from "../../formula/expression.js";
import { compileScalar } from "../../formula/scalar.js";
import { quote } from "../../wording.js";
import { pairOf, readContacts } from "../body/contacts.js";
import type { StatedPart, StatedParts } from "../body/parts.js";
import { readParts } from "../body/parts.js";
import { patchBoxesOf } from "../body/patches.js";
import { edgeIndex, edgesOf } from "../body/places.js";
import { hasNode } from "../formula-traits.js";
import type { Domain } from "../model.js";
import type { ShapedField, ShapedProblem } from "../schema.js";
import type { Scope } from "../scope.js";
import type { CurvedPart, Shape } from "./model.js";

export interface StatedShape extends Shape, Omit<StatedParts, "parts"> {
  readonly parts: readonly (CurvedPart & StatedPart)[];
}

/** Refuses what curved bodies cannot do. */
export function refuseWithCurves(path: string, what: string, remedy: string): never {
  throw new ProblemError(path, `${what} does not combine with a curved body or region. ${remedy}.`);
}

const TRUTHS: ReadonlySet<string> = new Set(["less", "lessOrEqual", "equal", "select", "number"]);

/** A product of comparisons holds where all do, and a sum where any does. */
const isTruth = (node: Expression): boolean =>
  TRUTHS.has(node.kind) || (["multiply", "add", "max", "min"].includes(node.kind) && node.args.every(isTruth));

function readCondition(given: string, path: string, scope: Scope): Expression {
  const condition = scope.datum(given, path).expression as Expression;
  if (condition.uses & TIME_BIT) throw new ProblemError(path, "uses t, but a shape cannot move. Remove t.");
  const compares = hasNode(condition, ({ kind }) => kind === "less" || kind === "lessOrEqual");
  if (!isTruth(condition) || !(compares || condition.uses === 0))
    throw new ProblemError(
      path,
      `${quote(given)} is no inequality. Write one such as "x^2 + y^2 < 1", and join several with and, or and not.`,
    );
  return condition;
}

const both = (one: Expression, other: Expression) =>
  one === ONE ? other : other === ONE ? one : choose(one, other, ZERO);

export const hasCurves = ({ body, regions }: ShapedProblem) =>
  body !== undefined || !!regions?.some(({ where }) => where !== undefined);

export function readShapeOfBody(
  given: ShapedProblem,
  fields: readonly [string, ShapedField][],
  domain: Domain,
  scope: Scope,
): StatedShape {
  const { regions = [], body, grading = "none", coordinates = "cartesian" } = given;
  const firstKey =
    body !== undefined ? "body" : `regions[${regions.findIndex(({ where }) => where !== undefined)}].where`;
  if (domain.length === 1)
    throw new ProblemError(firstKey, `needs two axes or three. In 1D give a region as ${scope.axes[0]}: [min, max].`);
  if (grading !== "none") refuseWithCurves("grading", "grading", "Remove it, and use more cells");

  const { parts: placed, copies } = readParts(given, domain, scope);
  const patchBoxes = patchBoxesOf(given, fields, placed, domain, scope);
  // Edges that differ by rounding would leave a sliver between them.
  const edges = edgesOf([...placed.map(({ box }) => box), ...patchBoxes], domain);
  const isIn = (box: Domain) =>
    box.reduce((inside, bounds, axis) => {
      const [min, max] = bounds.map((bound) => edges[axis][edgeIndex(edges[axis], bound)]);
      const above = min > domain[axis][0] ? apply("lessOrEqual", number(min), variable(axis)) : ONE;
      const below = max < domain[axis][1] ? apply("less", variable(axis), number(max)) : ONE;
      return both(inside, both(above, below));
    }, ONE);
  const shaped = (part: StatedPart, key: string, condition: Expression) => ({
    ...part,
    key,
    condition,
    holds: compileScalar(condition),
    borders: bordersOf(condition, domain.length, () => {
      throw new ProblemError(key, "compares a rounded value, which has no slope. Remove floor, ceil or round there.");
    }),
  });
  const firstRegion = placed.length - regions.length;
  const parts = placed.map((part, i) => {
    const [where, key] = [regions[i - firstRegion]?.where, `${part.path}.where`];
    return where === undefined
      ? shaped(part, part.path, isIn(part.box))
      : shaped(part, key, both(isIn(part.box), readCondition(where, key, scope)));
  });
  if (body !== undefined) {
    const outside = { ...placed[0], path: "body", isVoid: true };
    parts.push(shaped(outside, "body", choose(readCondition(body, "body", scope), ZERO, ONE)));
  }

  const resistances = readContacts(given, parts, () => true, scope);
  return {
    domain,
    axes: scope.axes,
    power: +(coordinates === "cylindrical"),
    parts,
    copies,
    patchBorders: patchBoxes.flatMap((box) => bordersOf(isIn(box), domain.length)),
    resistance: (one, other) => resistances.get(pairOf(one, other)) ?? 0,
    checkContacts: (touch) => void readContacts(given, parts, touch, scope),
  };
}
