import * as z from "zod/mini";
import { ProblemError } from "../errors.js";
import { readValues } from "../problem/arrays.js";
import { anArray } from "../problem/schema.js";
import { expecting, object, oneOf, readShape } from "../problem/shape.js";
import { FILTER_NAMES, type FilterName, type PerAxis } from "../problem/types.js";
import { filterNamed, gridFilter } from "../scheme/filters/catalogue.js";
import { SAVITZKY_GOLAY } from "../scheme/filters/savitzky-golay.js";

export interface FilterOptions {
  /** Default `"sawtooth"`. */
  filter?: FilterName;
  /** The points along each axis, x fastest. Default: one axis. */
  shape?: readonly number[];
  /** Whether an axis wraps around. Default false, but true for `"spectral"`. */
  periodic?: PerAxis<boolean>;
  /** For `"savitzky-golay"`: the polynomial's degree, default 6, and the odd number of points that it fits, default 11. */
  degree?: number;
  window?: number;
}

const aShape = expecting("a list of 1 to 3 whole numbers above zero");
const LARGEST = { degree: 20, window: 501 };
const upTo = (most: number) => {
  const message = expecting(`a whole number from 0 to ${most}`);
  return z.optional(z.int(message).check(z.gte(0, message), z.lte(most, message)));
};
const schema = object({
  degree: upTo(LARGEST.degree),
  window: upTo(LARGEST.window),
  values: anArray,
  filter: z.optional(oneOf(FILTER_NAMES)),
  shape: z.optional(
    z.array(z.int(aShape).check(z.positive(aShape)), aShape).check(z.minLength(1, aShape), z.maxLength(3, aShape)),
  ),
  periodic: z.optional(
    z.union(
      [z.boolean(), z.array(z.boolean(expecting("true or false")))],
      expecting("true, false, or one for each axis"),
    ),
  ),
});

/** Filters values on a grid, along each axis in turn, and returns a new array. */
export function applyFilter(values: ArrayLike<number>, options: FilterOptions | FilterName = {}): Float64Array {
  const given = readShape(schema, { ...(typeof options === "string" ? { filter: options } : options), values });
  const { filter: name = "auto", shape = [values.length], periodic = name === "spectral" } = given;
  const wraps = Array.isArray(periodic) ? periodic : shape.map(() => periodic);
  if (wraps.length !== shape.length)
    throw new ProblemError("periodic", `has ${wraps.length} entries. Give one for each axis.`);
  if (name === "spectral" && wraps.includes(false)) {
    throw new ProblemError("periodic", '"spectral" needs every axis periodic. Use "sawtooth".');
  }
  const { degree = SAVITZKY_GOLAY.degree, window = SAVITZKY_GOLAY.window } = given;
  if (name !== "savitzky-golay" && (given.degree ?? given.window) !== undefined) {
    throw new ProblemError("filter", 'only "savitzky-golay" takes a degree and a window.');
  }
  if (window % 2 === 0 || window <= degree)
    throw new ProblemError("window", `must be odd, and more than the degree, ${degree}.`);
  const filter = filterNamed(name === "auto" ? "sawtooth" : name, { degree, window });
  const short = shape.findIndex((points, axis) => points < (wraps[axis] ? 1 : filter.window));
  if (short >= 0) {
    throw new ProblemError(
      given.shape ? `shape[${short}]` : "values",
      `${shape[short]} points are too few. This filter needs ${filter.window}.`,
    );
  }
  return gridFilter(filter, shape, wraps)(readValues(values, shape, "values"));
}
