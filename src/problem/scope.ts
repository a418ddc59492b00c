import { ProblemError } from "../errors.js";
import {
  constantValue,
  type Expression,
  FIRST_FIELD,
  number,
  TIME,
  VARIABLE_NAMES,
  variable,
} from "../formula/expression.js";
import { FUNCTIONS } from "../formula/functions.js";
import { isName, KEYWORDS, namesIn, parseFormula, RANDOM } from "../formula/parse.js";
import { randomField } from "../formula/random.js";
import { LIMITS } from "../limits.js";
import { describe, describeAxes, offerChoices, quote } from "../wording.js";
import { type Datum, formulaDatum, functionDatum } from "./datum.js";
import { tableDatum } from "./table.js";
import type { Constant, PerAxis, TableNotes, Value } from "./types.js";

const BUILT_IN: [string, number][] = [
  ["pi", Math.PI],
  ["e", Math.E],
];
const RESERVED = [...VARIABLE_NAMES, "pi", "e", ...KEYWORDS];

/** What a formula may use beyond space, time and the parameters. `random` names its stream. */
interface Allowances {
  readonly fields?: boolean;
  readonly random?: readonly number[];
}

/** The names that a problem's formulas may use, and the reading of values in their light. */
export class Scope {
  readonly dimensions: number;
  /** The names of the axes. */
  readonly axes: readonly string[];
  readonly fields: readonly string[];
  /** Of the tables that have been read. */
  readonly notes = new Map<string, TableNotes>();
  readonly #constants = new Map(BUILT_IN);

  constructor(axes: readonly string[], parameters: Record<string, unknown> = {}, fields: readonly string[] = []) {
    this.dimensions = axes.length;
    this.axes = axes;
    this.fields = fields;
    for (const name of fields) checkName(name, `fields.${name.slice(0, 60)}`, axes);
    this.#define(readParameters(parameters, [...fields, ...axes]));
  }

  /** Parameters may use one another in any order. A stack stands in for recursion, as chains can be long. */
  #define(given: Map<string, Constant>): void {
    const begun = new Set<string>();
    const stack = [...given.keys()].reverse();
    for (let name = stack.pop(); name !== undefined; name = stack.pop()) {
      if (this.#constants.has(name)) continue;
      const definition = given.get(name) as Constant;
      const uses = typeof definition === "string" ? namesIn(definition.slice(0, LIMITS.formulaLength)) : [];
      const waiting = uses.filter((used) => given.has(used) && !this.#constants.has(used));
      begun.add(name);
      const circular = waiting.find((used) => begun.has(used));
      if (circular) {
        throw new ProblemError(
          `parameters.${name}`,
          `depends on itself through ${quote(circular)}. Give one a number.`,
        );
      }
      if (waiting.length > 0) stack.push(name, ...new Set(waiting));
      else this.#constants.set(name, this.constant(definition, `parameters.${name}`));
    }
  }

  #parse(given: Constant, path: string, variables: readonly number[], allow: Allowances = {}): Expression {
    if (typeof given === "number") return number(given);
    let draws = 0;
    return parseFormula(given, path, (name) => {
      const known = this.#constants.get(name);
      if (known !== undefined) return number(known);
      if (name === RANDOM) {
        if (allow.random) return randomField([...allow.random, draws++], this.dimensions);
        throw new ProblemError(path, "random() works in initial only.");
      }
      if (this.fields.includes(name)) {
        if (allow.fields) return variable(FIRST_FIELD + this.fields.indexOf(name));
        throw new ProblemError(
          path,
          `cannot depend on the field ${name}. Only a source, a material, a flux, a coefficient and an emissivity can.`,
        );
      }
      const index = name === "t" ? TIME : this.axes.indexOf(name);
      if (variables.includes(index)) return variable(index);
      if (index >= 0 || VARIABLE_NAMES.some((known) => known === name)) {
        const why = variables.length === 0 ? "this must be a constant" : describeAxes(this.axes);
        throw new ProblemError(path, `cannot use ${name}, as ${why}.`);
      }
      if (FUNCTIONS.has(name) || name === "random")
        throw new ProblemError(path, `${name} is a function. Write ${name}(…).`);
      const names = [
        ...variables.map((i) => this.axes[i] ?? "t"),
        ...(allow.fields ? this.fields : []),
        ...this.#constants.keys(),
      ];
      throw new ProblemError(
        path,
        `unknown name ${quote(name)}. Define it in parameters. ${offerChoices(name, names)}`,
      );
    });
  }

  constant(given: Constant, path: string): number {
    const value = constantValue(this.#parse(given, path, [])) as number;
    if (!Number.isFinite(value))
      throw new ProblemError(path, `${describe(given)} comes to ${value}. It must be finite.`);
    return value;
  }

  positive(given: Constant, path: string): number {
    const value = this.constant(given, path);
    if (value <= 0) throw new ProblemError(path, `must be above zero, but is ${value}.`);
    return value;
  }

  notNegative(given: Constant, path: string): number {
    const value = this.constant(given, path);
    if (value < 0) throw new ProblemError(path, `must not be negative, but is ${value}.`);
    return value;
  }

  /** For a key of the object at `path`. Returns that key's own path. */
  demandField(name: string, path: string): string {
    const key = `${path}.${name.slice(0, 60)}`;
    if (this.fields.includes(name)) return key;
    throw new ProblemError(key, `there is no such field. ${offerChoices(name, this.fields)}`);
  }

  perAxis<Given extends Value, T>(given: PerAxis<Given>, path: string, read: (one: Given, path: string) => T): T[] {
    if (!Array.isArray(given)) return Array<T>(this.dimensions).fill(read(given as Given, path));
    if (given.length !== this.dimensions) {
      throw new ProblemError(
        path,
        `has ${given.length} entries, but the domain is ${this.dimensions}D. Give one for each axis.`,
      );
    }
    return given.map((one, axis) => read(one, `${path}[${axis}]`));
  }

  datum(given: Value, path: string, allow?: Allowances): Datum {
    if (typeof given === "object") return tableDatum(given, this.axes, path, this.notes);
    if (typeof given === "function") return functionDatum(given, this.axes, path);
    return { ...formulaDatum(this.#parse(given, path, [...this.axes.keys(), TIME], allow), path), axes: this.axes };
  }
}

function checkName(name: string, path: string, taken: readonly string[]): void {
  if (RESERVED.includes(name) || taken.includes(name))
    throw new ProblemError(path, `${name} already has a meaning. Choose another name.`);
  if (!isName(name)) throw new ProblemError(path, "a name is letters, digits and _, and starts with no digit.");
}

function readParameters(parameters: Record<string, unknown>, fields: readonly string[]): Map<string, Constant> {
  const entries = Object.entries(parameters);
  if (entries.length > LIMITS.parameters) {
    throw new ProblemError("parameters", `there are ${entries.length}; the limit is ${LIMITS.parameters}.`);
  }
  return new Map(
    entries.map(([name, given]) => {
      const path = `parameters.${name.slice(0, 60)}`;
      checkName(name, path, fields);
      if (typeof given === "number" || typeof given === "string") return [name, given];
      throw new ProblemError(path, `expected a finite number or a formula, but got ${describe(given)}.`);
    }),
  );
}
