import { ProblemError } from "../../errors.js";
import type { Expression } from "../../formula/expression.js";
import { apply, FIRST_FIELD, minus, number, over, plus, times, variable, ZERO } from "../../formula/expression.js";
import { LIMITS } from "../../limits.js";
import { splineSlopes } from "../../numerics/spline.js";
import { readValues } from "../arrays.js";
import { formulaDatum } from "../datum.js";
import { PLACE_KEYS } from "../schema.js";
import type { Scope } from "../scope.js";
import { readAxis, readTableShape } from "../table.js";
import type { Value } from "../types.js";
import type { Property } from "./model.js";

/** Reads a value that may name the fields. */

/** A table as a tree of conditions. Beyond its ends it keeps the end values. */
function tableFormula(knots: Float64Array, values: Float64Array, isCubic: boolean, u: Expression): Expression {
  const slopes = isCubic ? splineSlopes(knots, values, 1) : undefined;
  const last = knots.length - 1;
  const on = (k: number): Expression => {
    if (k < 0 || k === last) return number(values[Math.max(0, k)]);
    const [width, rise] = [knots[k + 1] - knots[k], values[k + 1] - values[k]];
    const [before, after] = slopes ? [slopes[k] * width, slopes[k + 1] * width] : [rise, rise];
    const share = over(minus(u, number(knots[k])), number(width));
    const coefficients = slopes
      ? [values[k], before, 3 * rise - 2 * before - after, before + after - 2 * rise]
      : [values[k], rise];
    return coefficients.reduceRight(
      (sum: Expression, coefficient) => plus(number(coefficient), times(share, sum)),
      ZERO,
    );
  };
  const among = (first: number, end: number): Expression => {
    const middle = (first + end + 1) >> 1;
    return first === end
      ? on(first)
      : apply("select", apply("less", u, number(knots[middle])), among(first, middle - 1), among(middle, end));
  };
  return among(-1, last);
}

function readTable(given: object, path: string, field: number, scope: Scope): Property {
  const table = readTableShape(given, path, scope.notes, LIMITS.propertyKnots);
  const other = (["t", ...PLACE_KEYS] as const).find((key) => table[key]);
  if (other) throw new ProblemError(`${path}.${other}`, "a table over u has no other axis. Write a formula.");

  const isCubic = table.interpolation === "cubic";
  const { knots } = readAxis(table.u ?? [], FIRST_FIELD, "u", isCubic ? 4 : 2, `${path}.u`);
  if (table.values.length !== knots.length)
    throw new ProblemError(
      `${path}.values`,
      `has ${table.values.length} entries, but u has ${knots.length}. Give one for each.`,
    );
  const values = readValues(table.values, [knots.length], `${path}.values`);
  for (const [i, value] of values.entries()) scope.notNegative(value, `${path}.values[${i}]`);
  return { ...formulaDatum(tableFormula(knots, values, isCubic, variable(FIRST_FIELD + field)), path), knots };
}

/** `field` is the number of the one that a table's u stands for. */
export function readProperty(given: Value, path: string, field: number, scope: Scope): Property {
  return typeof given === "object" && "u" in given && given.u !== undefined
    ? readTable(given, path, field, scope)
    : scope.datum(given, path, { fields: true });
}
