import { ProblemError } from "../errors.js";
import { problemKeys } from "../problem/schema.js";
import { offerChoices, quote } from "../wording.js";

type Tree = Record<string, unknown>;

const isTree = (value: unknown): value is Tree => typeof value === "object" && value !== null;

/** JSON where it parses, and otherwise a formula or a name. */
function readValue(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** A copy with one value replaced. Computed keys make own properties, so `__proto__` is a name like any other. */
function replaced(tree: unknown, [key, ...rest]: string[], value: unknown, name: string): unknown {
  if (key === undefined) return value;
  if (Array.isArray(tree)) {
    if (/^\d+$/.test(key) && Number(key) < tree.length)
      return tree.with(Number(key), replaced(tree[Number(key)], rest, value, name));
    throw new ProblemError("--set", `${quote(name)} names no entry of this list of ${tree.length}. Count from 0.`);
  }
  const branch = isTree(tree) ? tree : {};
  return { ...branch, [key]: replaced(Object.hasOwn(branch, key) ? branch[key] : undefined, rest, value, name) };
}

/** Applies `--set name=value`. The name is a parameter, a key of the problem, or a dotted path such as `method.c`. */
export function applyOverride(problem: Tree, assignment: string): Tree {
  const equals = assignment.indexOf("=");
  if (equals < 1) throw new ProblemError("--set", `expected name=value, but got ${quote(assignment)}.`);
  const name = assignment.slice(0, equals).trim();
  const parameters = isTree(problem.parameters) ? Object.keys(problem.parameters) : [];
  const keys = parameters.includes(name) ? ["parameters", name] : name.replace(/\[(\d+)\]/g, ".$1").split(".", 20);
  if (!Object.hasOwn(problemKeys, keys[0])) {
    const choices = offerChoices(keys[0], [...parameters, ...Object.keys(problemKeys)]);
    throw new ProblemError("--set", `${quote(keys[0])} is neither a parameter of this problem nor a key. ${choices}`);
  }
  // `time = 32` is short for { end: 32 }, and keeps its meaning beside a new `time.every`.
  const spansTime = keys[0] === "time" && keys.length > 1 && !isTree(problem.time);
  const whole: Tree = spansTime ? { ...problem, time: { end: problem.time } } : { ...problem };
  if (keys[0] === "cells") whole.accuracy = undefined;
  if (keys[0] === "accuracy") whole.cells = undefined;
  return replaced(whole, keys, readValue(assignment.slice(equals + 1).trim()), name) as Tree;
}
