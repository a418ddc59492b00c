import * as z from "zod/mini";
import { ProblemError } from "../errors.js";
import { describe, offerChoices, quote } from "../wording.js";

/** Schemas whose failures read as advice, and the reader that turns a failure into a ProblemError. */

export function expecting(what: string) {
  return {
    error: ({ input }: { input?: unknown }) =>
      input === undefined ? `is missing. Give ${what}.` : `expected ${what}, but got ${describe(input)}.`,
  };
}

export function object<Shape extends z.core.$ZodLooseShape>(shape: Shape) {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `unknown key ${quote(issue.keys[0])}. ${offerChoices(issue.keys[0], keys)}`
        : expecting(`an object with the keys ${keys.join(", ")}`).error(issue),
  });
}

export function oneOf<const Names extends readonly string[]>(names: Names) {
  return z.enum(names, {
    error: ({ input }) =>
      `${describe(input)} is not a choice here. ${offerChoices(describe(input).replaceAll('"', ""), names)}`,
  });
}

type Issue = z.core.$ZodIssue;

/** Our unions differ by type, so the user meant the branch that got past the type. */
function causes(issue: Issue, parent: PropertyKey[]): Issue[] {
  const path = [...parent, ...issue.path];
  const wrongType = ({ code, path }: Issue) => path.length === 0 && code !== "unrecognized_keys";
  const meant = issue.code === "invalid_union" && issue.errors.find((branch) => !branch.some(wrongType));
  return meant ? meant.slice(0, 10).flatMap((inner) => causes(inner, path)) : [{ ...issue, path }];
}

export function readShape<Schema extends z.ZodMiniType>(
  schema: Schema,
  input: unknown,
  root: PropertyKey[] = [],
): z.output<Schema> {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const issues = result.error.issues.slice(0, 100).flatMap((issue) => causes(issue, root));
  // A misspelt key also shows up as a missing one; the spelling is the cause.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const keys = issue.code === "unrecognized_keys" ? [...issue.path, issue.keys[0].slice(0, 60)] : issue.path;
  const path = keys.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`)).join("");
  throw new ProblemError(path.replace(/^\./, ""), issue.message);
}
