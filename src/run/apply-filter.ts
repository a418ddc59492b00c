import * as z from "zod/mini";
import { ProblemError } from "../errors.js";
import { filterNamed, gridFilter } from "../filters/catalogue.js";
import { readValues } from "../problem/geometry.js";
import { anArray } from "../problem/schema.js";
import { expecting, object, oneOf, readShape } from "../problem/shape.js";
import { FILTER_NAMES, type FilterName, type PerAxis } from "../problem/types.js";

export interface FilterOptions {
  /** Default `"sawtooth"`. */
  filter?: FilterName;
  /** The points along each axis, x fastest. Default: one axis. */
  shape?: readonly number[];
  /** Whether an axis wraps around. Default false, but true for `"spectral"`. */
  periodic?: PerAxis<boolean>;
}

const aShape = expecting("a list of 1 to 3 whole numbers above zero");
const schema = object({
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
  const filter = filterNamed(name === "auto" ? "sawtooth" : name);
  const short = shape.findIndex((points, axis) => points < (wraps[axis] ? 1 : filter.window));
  if (short >= 0) {
    throw new ProblemError(
      given.shape ? `shape[${short}]` : "values",
      `${shape[short]} points are too few. This filter needs ${filter.window}.`,
    );
  }
  return gridFilter(filter, shape, wraps)(readValues(values, shape, "values"));
}
