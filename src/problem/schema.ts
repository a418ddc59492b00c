import * as z from "zod/mini";
import { LIMITS } from "../limits.js";
import { expecting, object, oneOf } from "./shape.js";
import { FILTER_NAMES, type ReactionFunction, type Table, type ValueFunction } from "./types.js";

/** The shape of a problem. What the values mean, and whether they agree, is checked as the model is built. */

/** What each hand-written check looks like in a problem file, for the JSON Schema. */
export const JSON_FORMS = new Map<unknown, object>();
const NOT_IN_FILES = { not: {} };
const defined = (name: string) => ({ $ref: `#/$defs/${name}` });

function custom<T>(test: (input: unknown) => boolean, what: string, json: object) {
  const schema = z.custom<T>(test, expecting(what));
  JSON_FORMS.set(schema, json);
  return schema;
}

/** Checked by hand later: zod would drop a key named __proto__, and lose the order of a table's axes. */
const dictionary = <T = Record<string, unknown>>(what: string, json: object) =>
  custom<T>((input) => Object.prototype.toString.call(input) === "[object Object]", `an object of ${what}`, json);
const namedBy = (name: string) => ({ type: "object", additionalProperties: defined(name) });
export const aFunction = <T>() => custom<T>((input) => typeof input === "function", "a function", NOT_IN_FILES);

const constantForms = [z.number(), z.string()] as const;
const valueForms = [
  ...constantForms,
  aFunction<ValueFunction>(),
  dictionary<Table>("a table", defined("data")),
] as const;
export const anArray = custom<ArrayLike<unknown>>(
  (input) => Array.isArray(input) || (ArrayBuffer.isView(input) && "length" in input),
  "an array of numbers",
  { type: "array", items: { type: "number" } },
);

const knots = z.optional(anArray);
export const tableSchema = object({
  t: knots,
  x: knots,
  y: knots,
  z: knots,
  r: knots,
  u: knots,
  values: anArray,
  interpolation: z.optional(oneOf(["linear", "cubic"])),
  notes: z.optional(
    object({
      warnings: z.optional(z.array(z.string())),
      gaps: z.optional(
        object({
          file: z.string(),
          lack: z.string(),
          list: anArray as z.ZodMiniType<ArrayLike<number>>,
          longest: z.number(),
        }),
      ),
      beyond: z.optional(z.string()),
    }),
  ),
});
export const reactionSchema = object({ react: aFunction<ReactionFunction["react"]>() });

export const constant = z.union(constantForms, expecting("a finite number or a formula"));
const value = z.union(valueForms, expecting("a finite number, a formula, a function or a table"));
export const perAxis = z.union(
  [...constantForms, z.array(constant)],
  expecting("a finite number, or a list with one for each axis"),
);
const listOf = <Item extends z.ZodMiniType>(item: Item, what: string, most: number) =>
  z.array(item, expecting(`a list of ${what}`)).check(z.maxLength(most, expecting(`at most ${most} ${what}`)));

const conditionKeys = {
  value: z.optional(value),
  derivative: z.optional(value),
  flux: z.optional(value),
  convection: z.optional(object({ coefficient: value, ambient: value })),
  radiation: z.optional(object({ emissivity: value, ambient: value })),
  robin: z.optional(object({ a: constant, b: constant, value })),
};
export const CONDITION_KEYS = Object.keys(conditionKeys) as (keyof typeof conditionKeys)[];
export const CONDITION_FORMS = `"periodic", "insulated", or an object with one of ${CONDITION_KEYS.join(", ")}`;
const conditionName = z.enum(["periodic", "insulated"]);
const aCondition = expecting(`${CONDITION_FORMS}, such as { value: 20 }`);
const aName = z.optional(z.string(expecting("a name")));
const aRange = expecting("[min, max]");
const range = z.optional(z.array(constant, aRange).check(z.length(2, aRange)));
const placeKeys = { x: range, y: range, z: range, r: range };
export const PLACE_KEYS = Object.keys(placeKeys) as (keyof typeof placeKeys)[];
const patchObject = object({ ...conditionKeys, name: aName, ...placeKeys });
const patch = z.union([conditionName, patchObject], aCondition);
const patches = listOf(patch, "patches", LIMITS.regions);
const face = z.optional(z.union([conditionName, patchObject, patches], aCondition));
const faceKeys = {
  "x-": face,
  "x+": face,
  "y-": face,
  "y+": face,
  "z-": face,
  "z+": face,
  "r-": face,
  "r+": face,
  x: face,
  y: face,
  z: face,
  r: face,
  surface: face,
  "*": face,
};
export const FACE_KEYS = Object.keys(faceKeys) as (keyof typeof faceKeys)[];

const bounds = expecting("[min, max], as in domain: [[0, 1]]");

const valuePerAxis = z.union(
  [...valueForms, z.array(value)],
  expecting("a finite number, a formula, or a list with one for each axis"),
);

const mediumKeys = {
  diffusivity: z.optional(valuePerAxis),
  material: z.optional(
    object({
      conductivity: z.optional(valuePerAxis),
      density: z.optional(value),
      specificHeat: z.optional(value),
      melting: z.optional(object({ temperature: z.optional(constant), range, latentHeat: constant })),
    }),
  ),
};
const fieldKeys = {
  ...mediumKeys,
  initial: z.optional(
    z.union([...valueForms, anArray], expecting("a finite number, a formula, a function or an array")),
  ),
  source: z.optional(value),
  velocity: z.optional(valuePerAxis),
  boundary: z.optional(z.union([conditionName, object({ ...conditionKeys, ...faceKeys }), patches], aCondition)),
  exact: z.optional(value),
};
export const fieldSchema = object(fieldKeys);

const fillingKeys = { ...mediumKeys, source: z.optional(value), initial: z.optional(value), boundary: face };
export const fillingSchema = object(fillingKeys);
const partKeys = {
  name: aName,
  void: z.optional(z.boolean(expecting("true or false"))),
  ...fillingKeys,
  fields: z.optional(dictionary("named fields", namedBy("filling"))),
};
const inequality = z.optional(z.string(expecting('an inequality, such as "x^2 + y^2 < 1"')));
const region = object({ ...placeKeys, where: inequality, ...partKeys });
const layer = object({ thickness: z.optional(constant), resistance: z.optional(constant), ...partKeys });
const twoNames = expecting('two names, as in ["die", "lid"]');
const contact = object({
  between: z.array(z.string(twoNames), twoNames).check(z.length(2, twoNames)),
  resistance: constant,
});
const reach = z.optional(z.union([...constantForms, range], expecting("a coordinate, or [min, max]")));
const zone = object({ x: reach, y: reach, z: reach, r: reach, cell: constant });

const stop = object({
  at: z.optional(perAxis),
  of: z.optional(oneOf(["min", "max", "mean"])),
  region: aName,
  field: aName,
  risesTo: z.optional(constant),
  fallsTo: z.optional(constant),
});

export const problemKeys = {
  domain: z.optional(
    listOf(z.array(constant, bounds).check(z.length(2, bounds)), "axes", 3).check(
      z.minLength(1, expecting("1 to 3 axes, as in [[0, 1]]")),
    ),
  ),
  coordinates: z.optional(oneOf(["cartesian", "cylindrical", "spherical"])),
  temperatureUnit: z.optional(oneOf(["K", "C"])),
  timeUnit: z.optional(oneOf(["s"])),
  body: inequality,
  layers: z.optional(listOf(layer, "layers", LIMITS.regions)),
  regions: z.optional(listOf(region, "regions", LIMITS.regions)),
  contacts: z.optional(listOf(contact, "contacts", LIMITS.regions)),
  grading: z.optional(
    z.union(
      [z.enum(["auto", "none"]), listOf(zone, "zones", LIMITS.regions)],
      expecting('"auto", "none", or a list such as [{ x: 0, cell: 0.001 }]'),
    ),
  ),
  cells: z.optional(perAxis),
  accuracy: z.optional(
    z.union(
      [
        ...constantForms,
        object({
          probes: z.optional(constant),
          heatFlow: z.optional(constant),
          fields: z.optional(dictionary("errors by field", namedBy("constant"))),
        }),
      ],
      expecting("a number above zero, or { probes, heatFlow, fields }"),
    ),
  ),
  time: z.union(
    [
      ...constantForms,
      object({
        start: z.optional(constant),
        end: constant,
        every: z.optional(constant),
        outputs: z.optional(listOf(constant, "times", LIMITS.outputs)),
      }),
    ],
    expecting('a finite end time, { start, end, every, outputs }, or "steady"'),
  ),
  stop: z.optional(
    z.union(
      [stop, listOf(stop, "conditions", LIMITS.stops)],
      expecting("{ at: [0], risesTo: 70 } or the like, or a list"),
    ),
  ),
  parameters: z.optional(dictionary("named constants", namedBy("constant"))),
  ...fieldKeys,
  fields: z.optional(dictionary("named fields", namedBy("field"))),
  seed: z.optional(constant),
  probes: z.optional(listOf(perAxis, "points", LIMITS.probes)),
  method: z.optional(
    object({
      c: z.optional(constant),
      closure: z.optional(oneOf(["extrapolated", "taylor"])),
      filter: z.optional(oneOf(FILTER_NAMES)),
      integrator: z.optional(oneOf(["auto", "rk6", "exponential", "implicit"])),
      dt: z.optional(constant),
      tolerance: z.optional(constant),
    }),
  ),
  $schema: z.optional(z.string()),
};

export const problemSchema = object(problemKeys);

export type ShapedProblem = z.output<typeof problemSchema>;
export type ShapedPatch = z.output<typeof patch>;
export type ShapedFace = NonNullable<z.output<typeof face>>;
export type ShapedRegion = z.output<typeof region>;
export type ShapedFilling = z.output<typeof fillingSchema>;
export type ShapedField = z.output<typeof fieldSchema>;
