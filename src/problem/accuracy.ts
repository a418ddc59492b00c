import { ProblemError } from "../errors.js";
import type { Accuracy } from "./model.js";
import type { ShapedProblem } from "./schema.js";
import { constant } from "./schema.js";
import type { Scope } from "./scope.js";
import { readShape } from "./shape.js";

export function readAccuracy({ accuracy: given, probes }: ShapedProblem, scope: Scope): Accuracy | undefined {
  if (given === undefined) return undefined;
  if (typeof given !== "object") {
    const error = scope.positive(given, "accuracy");
    return { overall: true, probes: undefined, heatFlow: undefined, fields: scope.fields.map(() => error) };
  }
  const read = (value: unknown, key: string) =>
    value === undefined ? undefined : scope.positive(readShape(constant, value, ["accuracy", key]), `accuracy.${key}`);
  const named = new Map(Object.entries(given.fields ?? {}));
  for (const name of named.keys()) scope.demandField(name, "accuracy.fields");
  const accuracy = {
    overall: false,
    probes: read(given.probes, "probes"),
    heatFlow: read(given.heatFlow, "heatFlow"),
    fields: scope.fields.map((name) => read(named.get(name), `fields.${name}`)),
  };
  if (accuracy.probes && !probes?.length)
    throw new ProblemError("accuracy.probes", "the problem has no probes. List the points in probes.");
  if (!(accuracy.probes || accuracy.heatFlow || accuracy.fields.some(Boolean)))
    throw new ProblemError("accuracy", "is empty. Give a number, or one of probes, heatFlow and fields.");
  return accuracy;
}
