import * as z from "zod/mini";
import { constant, fieldSchema, fillingSchema, JSON_FORMS, problemSchema, tableSchema } from "./schema.js";

/** The JSON Schema of problem files, made at build time from the schemas that check them. */

const DESCRIPTIONS: Record<keyof typeof problemSchema.shape, string> = {
  $schema: "Where this schema is, for editors.",
  domain: "[min, max] for each of 1 to 3 axes, named x, y, z, or else r and z. In 1D, layers can stand in for it.",
  coordinates: 'A cylinder has the axes r, or r and z, and a sphere has r. Default "cartesian".',
  temperatureUnit: "The unit of u. Radiation needs it.",
  timeUnit: "Says that times are in seconds, so that pictures and summaries can show hours or days.",
  layers: "Regions stacked along the first axis, each with a thickness. An entry { resistance } is a contact.",
  body: 'An inequality that holds where the body is, such as "x^2 + y^2 < 1". In 2D and 3D.',
  regions: "Boxes, or shapes given by where, with their own material, source or start, or voids. A later entry wins.",
  contacts: "Thermal resistances between named regions.",
  grading: 'Finer cells where they are needed: "auto", "none", or zones by hand.',
  cells: "A count, or one for each axis. A cell holds two points along each axis.",
  accuracy:
    "In place of cells: refine until the estimated largest error is below this. Or give the errors allowed at the probes, in each heat flow, or over each field.",
  time: 'An end time, a span with snapshots along the way, or "steady".',
  stop: 'Ends the run when a value crosses a level, as in { at: [0], risesTo: 70 } or { of: "max", fallsTo: 40 }.',
  parameters: "Named constants for formulas.",
  diffusivity: "k, with ρc = 1. One value, or one for each axis.",
  material: "In place of diffusivity.",
  initial: "The start. Optional in a steady problem.",
  source: "Heat per unit volume and time. A formula may name the fields.",
  velocity: "One value for each axis.",
  boundary: 'One condition for every face, or conditions keyed by "x-", "x+", "x", …, "*".',
  exact: "A known solution, to measure the error against.",
  fields: "For a system: each field's own keys. Those of the problem are the defaults.",
  seed: "For random() in a start.",
  probes: "Points whose values are reported at each output time.",
  method: "How to solve. Every key is optional.",
};

export function problemJsonSchema(fileSchema: z.ZodMiniType): object {
  const convert = (schema: z.ZodMiniType) => {
    const { $schema: _, ...json } = z.toJSONSchema(schema, {
      unrepresentable: "any",
      override: ({ zodSchema, jsonSchema }) => Object.assign(jsonSchema, JSON_FORMS.get(zodSchema)),
    });
    return json;
  };
  const problem = convert(problemSchema);
  for (const [key, description] of Object.entries(DESCRIPTIONS))
    Object.assign(problem.properties?.[key] ?? {}, { description });
  return {
    $schema: "https://json-schema.org/draft/2020-12/schema",
    title: "blockheat problem",
    ...problem,
    $defs: {
      constant: convert(constant),
      field: convert(fieldSchema),
      filling: convert(fillingSchema),
      // One name for both, as a validator that copies each into every value runs out of stack.
      data: { anyOf: [{ $ref: "#/$defs/table" }, { $ref: "#/$defs/file" }] },
      table: convert(tableSchema),
      file: convert(fileSchema),
    },
  };
}
