import type { Arena } from "../../engine/arena.js";
import { Pointwise, type Scalar, type Store } from "../../engine/pointwise.js";
import { warnOfMisreadData } from "../../equation/data-warnings.js";
import { FormulaEvents } from "../../equation/forcing/formula-events.js";
import { ProblemError } from "../../errors.js";
import { directionalDerivative } from "../../formula/differentiate.js";
import {
  apply,
  type Expression,
  FIELD_BIT,
  FIRST_FIELD,
  number,
  over,
  SPACE_BITS,
  substitute,
  TIME,
  TIME_BIT,
  variable,
  ZERO,
} from "../../formula/expression.js";
import { flatten } from "../../formula/program.js";
import { latticeOf } from "../../mesh/grid.js";
import { formulaDatum, pointAt } from "../../problem/datum.js";
import type { Reaction } from "../../problem/model.js";
import { describe } from "../../wording.js";
import type { FieldEquation } from "../field-equation.js";
import type { State } from "../state.js";

/** The sources that read the fields, divided by ρc. Formulas run inside pointwise kernels; functions are called after. */
export class Reactions {
  readonly pointwise: Pointwise;
  /** For formulas that use t. */
  readonly events: FormulaEvents[] = [];
  readonly present: boolean;
  readonly hasFunctions: boolean;
  readonly #equations: readonly FieldEquation[];
  readonly #time: Scalar;
  /** For each field. Their variables are the fields, time, and then the arrays in `#fixed`. */
  readonly #formulas: Expression[];
  readonly #fixed: Expression[] = [];

  constructor(equations: readonly FieldEquation[], arena: Arena) {
    this.pointwise = new Pointwise(arena, equations[0].start.values.length);
    this.#equations = equations;
    this.#time = this.pointwise.scalar();
    this.present = equations.some(({ space }) => space.model.field.reaction);
    this.hasFunctions = equations.some(({ space }) => space.model.field.reaction?.react);
    this.#formulas = equations.map((equation) => this.#prepare(equation, arena));
  }

  #fix(values: Float64Array): Expression {
    return variable(FIRST_FIELD + this.#equations.length + this.#fixed.push(this.pointwise.array(values)) - 1);
  }

  /** Samples, once, each part of a formula that depends on space alone. */
  #prepare({ space, medium, start }: FieldEquation, arena: Arena): Expression {
    const { reaction, capacity } = space.model.field;
    if (!reaction?.expression) return ZERO;
    const lattice = latticeOf(space.grid);
    const program = flatten(reaction.expression);
    const built: Expression[] = [];
    const argument = (index: number) => {
      if (!built[index]) {
        const [datum, values] = [formulaDatum(program[index].node, reaction.path), arena.allocate(start.values.length)];
        datum.sample(lattice, 0, values);
        warnOfMisreadData(space, datum, lattice, 0, values);
        built[index] = this.#fix(values);
      }
      return built[index];
    };
    for (const [i, { node, inputs }] of program.entries()) {
      if (node.uses !== 0 && !(node.uses & ~SPACE_BITS)) continue;
      built[i] = node.kind === "number" || node.kind === "variable" ? node : apply(node.kind, ...inputs.map(argument));
      const timed = node.uses & FIELD_BIT ? node.args.filter(({ uses }) => uses & TIME_BIT && !(uses & FIELD_BIT)) : [];
      this.events.push(...timed.map((part) => new FormulaEvents(part, lattice)));
    }
    return over(built[program.length - 1], medium ? this.#fix(medium.capacity) : number(capacity));
  }

  #bind(formula: Expression, fields: readonly Expression[]): Expression {
    const values = [...fields, ...this.#fixed];
    return substitute(formula, (index) => (index === TIME ? this.#time.expression : values[index - FIRST_FIELD]));
  }

  /** A kernel that sets `state` to `values`, if they are given, and `rates` to the reactions there. It makes `more` stores too. */
  compile(
    state: State,
    values: readonly Expression[] | undefined,
    rates: State,
    more: readonly Store[] = [],
  ): (time: number) => void {
    const fields = values ?? state.map((array) => this.pointwise.array(array));
    const kernel = this.pointwise.compile([
      ...(values ?? []).map((value, i): Store => [state[i], value]),
      ...this.#formulas.map((formula, i): Store => [rates[i], this.#bind(formula, fields)]),
      ...more,
    ]);
    return (time) => {
      this.#time.set(time);
      kernel();
      if (this.hasFunctions) this.#callFunctions((field, point) => state[field][point], time, rates, 1);
    };
  }

  /** A kernel that sets `rates` to the reactions' derivative at `state` along `direction`. `nudge` serves functions. */
  compileDerivative(state: State, direction: State, rates: State): (nudge: number) => void {
    const count = state.length;
    const tangents = FIRST_FIELD + count + this.#fixed.length;
    const seed = (index: number) =>
      index >= FIRST_FIELD && index < FIRST_FIELD + count ? variable(tangents + index - FIRST_FIELD) : ZERO;
    const [fields, directions] = [state, direction].map((arrays) => arrays.map((array) => this.pointwise.array(array)));
    const values = [...fields, ...this.#fixed, ...directions];
    const derivative = (formula: Expression) =>
      substitute(directionalDerivative(formula, FIELD_BIT, seed), (index) => values[index - FIRST_FIELD]);
    const kernel = this.pointwise.compile(this.#formulas.map((formula, i) => [rates[i], derivative(formula)]));
    return (nudge) => {
      kernel();
      for (const step of this.hasFunctions ? [nudge, -nudge] : []) {
        this.#callFunctions(
          (field, point) => state[field][point] + step * direction[field][point],
          0,
          rates,
          0.5 / step,
        );
      }
    };
  }

  /** rates += factor × each function. */
  #callFunctions(read: (field: number, point: number) => number, time: number, rates: State, factor: number): void {
    const names = this.#equations.map(({ space }) => space.model.field.name);
    // Own properties from the outset, so that a field may be called __proto__.
    const fields = Object.fromEntries(names.map((name) => [name, 0]));
    const lattice = latticeOf(this.#equations[0].space.grid);
    for (let point = 0; point < rates[0].length; point++) {
      const place = pointAt(lattice, point);
      for (let i = 0; i < names.length; i++) fields[names[i]] = read(i, point);
      for (const [i, { space, medium }] of this.#equations.entries()) {
        const { reaction, capacity } = space.model.field;
        if (reaction?.react)
          rates[i][point] +=
            (factor * checked(reaction.react(fields, ...place, time), reaction)) /
            (medium?.capacity[point] ?? capacity);
      }
    }
  }
}

function checked(value: unknown, { path }: Reaction): number {
  if (typeof value === "number") return value;
  throw new ProblemError(path, `the function returned ${describe(value)}. It must return a number.`);
}
