import type { Arena } from "../../engine/arena.js";
import { LONGEST_SINGLE_FUNCTION } from "../../engine/emit.js";
import { extentOver } from "../../engine/partition.js";
import { Pointwise, type Scalar, type Store } from "../../engine/pointwise.js";
import { FormulaEvents } from "../../equation/forcing/formula-events.js";
import { differentiateProgram } from "../../formula/differentiate.js";
import type { Interval } from "../../formula/enclose.js";
import {
  apply,
  choose,
  type Expression,
  FIELD_BIT,
  FIRST_FIELD,
  fold,
  isZero,
  number,
  over,
  plus,
  SPACE_BITS,
  substitute,
  TIME,
  TIME_BIT,
  times,
  variable,
  ZERO,
} from "../../formula/expression.js";
import { flatten } from "../../formula/program.js";
import { fieldFreeParts } from "../../formula/scalar.js";
import { compensated } from "../../formula/sums.js";
import { latticeOf, wholeLattice } from "../../mesh/grid.js";
import { range } from "../../numerics/vectors.js";
import { formulaDatum, moves } from "../../problem/datum.js";
import { boundsOf, hasNode, THRESHOLDS } from "../../problem/formula-traits.js";
import type { Reaction } from "../../problem/model.js";
import { blocksFor } from "../body/blocks.js";
import type { Unknowns } from "../changing/unknowns.js";
import { GIVE_REGIONS, warnOfMisreadData } from "../checks/misread-data.js";
import { partsInSpace, warnOfRoughParts } from "../checks/sampled-parts.js";
import { confineToBody } from "../curved/start.js";
import type { FieldEquation } from "../field-equation.js";
import type { State } from "../state.js";
import { clearFaults } from "../state.js";
import type { SpectralBound, StageTime, Term } from "../term.js";
import { ReactionFunctions } from "./reaction-functions.js";

/** The derivative of one field's reaction by another field, at each point. */
export interface Coupling {
  readonly row: number;
  readonly column: number;
  readonly values: Float64Array;
}

type Slopes = { row: number; column: number; slope: Expression }[];

/** Interval bounds are loose on a wide interval, so a field's is cut in this many. */
const HULL_PIECES = 16;

/** Whether a reaction can jump as a field crosses a value. Of a function, that cannot be ruled out. */
const mayJump = ({ expression }: Reaction) =>
  !expression || hasNode(expression, ({ kind, uses }) => THRESHOLDS.has(kind) && uses & FIELD_BIT);

/** The sources that read the fields, divided by ρc. Formulas run inside pointwise kernels; functions are called after. */
export class Reactions implements Term {
  readonly pointwise: Pointwise;
  /** For formulas that use t. */
  readonly events: FormulaEvents[] = [];
  readonly present: boolean;
  readonly hasFunctions: boolean;
  /** The keys of those that can jump as a field crosses a value. */
  readonly jumpingPaths: string[];
  readonly #arena: Arena;
  readonly #unknowns: readonly Unknowns[] | undefined;
  readonly #functions: ReactionFunctions;
  readonly #compiled: { job: string; input: Float64Array; output: Float64Array; run: () => void }[] = [];
  readonly #isLong: boolean;
  #long: { inputs: State; outputs: State; run: () => void } | undefined;
  #knownSlopes: Slopes | undefined;
  #couplings: Coupling[] | undefined;
  readonly #equations: readonly FieldEquation[];
  readonly #time: Scalar;
  /** For each field. Their variables are the fields, time, and then the arrays in `#fixed`. */
  readonly #formulas: Expression[];
  /** The same with less rounding, for `addRate`, whose callers take steps long enough to show it. */
  readonly #carefulFormulas: () => Expression[];
  readonly #fixed: Expression[] = [];
  readonly #fixedArrays: Float64Array[] = [];

  /** `unknowns` turns a state into the fields' values, where the two differ. */
  constructor(equations: readonly FieldEquation[], arena: Arena, unknowns?: readonly Unknowns[]) {
    this.#unknowns = unknowns;
    this.pointwise = new Pointwise(arena, equations[0].start.values.length);
    this.#equations = equations;
    this.#time = this.pointwise.scalar();
    const reactions = equations.flatMap(({ space }) => space.model.field.reaction ?? []);
    this.#arena = arena;
    this.#functions = new ReactionFunctions(equations);
    this.present = reactions.length > 0;
    this.hasFunctions = this.#functions.rows.length > 0;
    this.jumpingPaths = reactions.filter(mayJump).map(({ path }) => path);
    const sources = equations.map((equation) => this.#prepare(equation, arena));
    const capacities = equations.map(({ medium, space }) =>
      medium ? this.#fix(medium.capacity) : number(space.model.field.capacity),
    );
    const masks = equations.map(({ curved }) => curved && this.#fix(curved.mask));
    const perCapacity = (source: Expression, i: number) =>
      masks[i] ? choose(masks[i], over(source, capacities[i]), ZERO) : over(source, capacities[i]);
    this.#formulas = sources.map(perCapacity);
    let length = 0;
    this.#isLong = this.#formulas.some((formula) => {
      length += flatten(formula).length;
      return length > LONGEST_SINGLE_FUNCTION;
    });
    this.#carefulFormulas = () => sources.map((source, i) => perCapacity(compensated(source), i));
  }

  #fix(values: Float64Array): Expression {
    this.#fixedArrays.push(values);
    return variable(FIRST_FIELD + this.#equations.length + this.#fixed.push(this.pointwise.array(values)) - 1);
  }

  /** Samples, once, each part of a formula that depends on space alone. */
  #prepare({ space, start, curved }: FieldEquation, arena: Arena): Expression {
    const { reaction } = space.model.field;
    if (!reaction?.expression) return ZERO;
    const lattice = latticeOf(space.grid);
    if (!curved)
      warnOfRoughParts(
        space,
        partsInSpace(formulaDatum(reaction.expression, reaction.path)).filter(moves),
        lattice,
        "Use more cells.",
      );
    const program = flatten(reaction.expression);
    const built: Expression[] = [];
    const argument = (index: number) => {
      if (!built[index]) {
        const [datum, values] = [formulaDatum(program[index].node, reaction.path), arena.allocate(start.values.length)];
        datum.sample(lattice, 0, values);
        blocksFor(space.model.field, space.grid)?.fillVoids(values, 0);
        if (curved) confineToBody(curved, datum, values);
        else warnOfMisreadData(space, datum, lattice, 0, values, GIVE_REGIONS);
        built[index] = this.#fix(values);
      }
      return built[index];
    };
    for (const [i, { node, inputs }] of program.entries()) {
      if (node.uses !== 0 && !(node.uses & ~SPACE_BITS)) continue;
      built[i] = node.kind === "number" || node.kind === "variable" ? node : apply(node.kind, ...inputs.map(argument));
    }
    const timed = fieldFreeParts(reaction.expression).filter(({ uses }) => uses & TIME_BIT);
    this.events.push(...timed.map((part) => new FormulaEvents(part, wholeLattice(lattice))));
    return built[program.length - 1];
  }

  /** Puts these fields, and the kernels' time and fixed arrays, into formulas. */
  #binder(fields: readonly Expression[]): (formula: Expression) => Expression {
    const values = [...fields, ...this.#fixed];
    const replace = (index: number) => (index === TIME ? this.#time.expression : values[index - FIRST_FIELD]);
    const done = new Map<Expression, Expression>();
    return (formula) => substitute(formula, replace, done);
  }

  /** Sets `rates` to the formulas. Long ones are compiled once, on arrays of their own, as copying costs far less. */
  #compileLong(fields: readonly Expression[], rates: State): () => void {
    const { pointwise } = this;
    if (!this.#long) {
      const [inputs, outputs] = [0, 1].map(() => rates.map(({ length }) => this.#arena.allocate(length)));
      const bind = this.#binder(inputs.map((array) => pointwise.array(array)));
      const run = pointwise.compile(this.#formulas.map((formula, i): Store => [outputs[i], bind(formula)]));
      this.#long = { inputs, outputs, run };
    }
    const { inputs, outputs, run } = this.#long;
    const gather = pointwise.compile(fields.map((field, i): Store => [inputs[i], field]));
    return () => {
      gather();
      run();
      for (const [i, output] of outputs.entries()) rates[i].set(output);
    };
  }

  /** A kernel that sets `state` to `values`, if they are given, and `rates` to the reactions there. It makes `more` stores too. */
  compile(
    state: State,
    values: readonly Expression[] | undefined,
    rates: State,
    more: readonly Store[] = [],
  ): (time: number) => void {
    if (values && (this.#unknowns || this.#isLong) && this.present) {
      const [advance, react] = [
        this.pointwise.compile([...values.map((value, i): Store => [state[i], value]), ...more]),
        this.compile(state, undefined, rates),
      ];
      return (time) => {
        advance();
        react(time);
      };
    }
    const fields = values ?? this.#named(state);
    const bind = this.#binder(fields);
    const kernel =
      this.#isLong && more.length === 0
        ? this.#compileLong(fields, rates)
        : this.pointwise.compile([
            ...(values ?? []).map((value, i): Store => [state[i], value]),
            ...this.#formulas.map((formula, i): Store => [rates[i], bind(formula)]),
            ...more,
          ]);
    return (time) => {
      const own = this.#valuesOf(state);
      this.#time.set(time);
      kernel();
      this.#functions.addTo(rates, own, time);
    };
  }

  addRate(state: State, rates: State, at: StageTime): void {
    const sums = () => {
      const bind = this.#binder(this.#named(state));
      return this.#carefulFormulas().map(
        (formula, i): Store => [rates[i], plus(this.pointwise.array(rates[i]), bind(formula))],
      );
    };
    const values = this.#valuesOf(state);
    this.#run("rate", state, rates, at.time, sums);
    this.#functions.addTo(rates, values, at.time);
  }

  #named(state: State): Expression[] {
    return state.map((array, i) => this.pointwise.array(this.#unknowns?.[i].valuesFor(array) ?? array));
  }

  /** Works out the arrays that `#named` stands for. */
  #valuesOf(state: State, withSlopes = false): State {
    if (!this.#unknowns || !this.present) return state;
    return this.#unknowns.map((unknowns, i) => {
      unknowns.readValues(state[i], withSlopes);
      return unknowns.values;
    });
  }

  /** Runs a kernel, which is compiled the first time that it is used on these arrays. */
  #run(job: string, input: State, output: State, time: number, stores: () => Store[]): void {
    let known = this.#compiled.find((one) => one.job === job && one.input === input[0] && one.output === output[0]);
    if (!known) {
      known = { job, input: input[0], output: output[0], run: this.pointwise.compile(stores()) };
      this.#compiled.push(known);
    }
    this.#time.set(time);
    known.run();
  }

  /** For each reaction that is a formula, its derivative by each field that it names. */
  get #slopes(): Slopes {
    this.#knownSlopes ??= this.#formulas.flatMap((formula, row) => {
      const program = flatten(formula);
      return program.flatMap(({ node }) => {
        const column = node.kind === "variable" ? node.index - FIRST_FIELD : -1;
        if (column < 0 || column >= this.#equations.length) return [];
        const slope = differentiateProgram(program, FIRST_FIELD + column);
        return isZero(slope) ? [] : { row, column, slope };
      });
    });
    return this.#knownSlopes;
  }

  /** The row and the column of each entry of the Jacobian's blocks that can be other than zero. */
  get pattern(): [row: number, column: number][] {
    return [
      ...this.#slopes.map(({ row, column }): [number, number] => [row, column]),
      ...this.#functions.rows.flatMap((row) => this.#equations.map((_, column): [number, number] => [row, column])),
    ];
  }

  /** Whether the Jacobian is the same at every state and time, and there is no jump that it would leave out. */
  get isLinear(): boolean {
    const varies = (node: Expression) => node.kind === "variable" && node.index < FIRST_FIELD + this.#equations.length;
    return this.jumpingPaths.length === 0 && !this.#slopes.some(({ slope }) => hasNode(slope, varies));
  }

  /** Bounds on a formula, with the fields anywhere in these intervals. */
  #enclose(formula: Expression, fields: readonly Interval[]): Interval {
    const { start, end } = this.#equations[0].space.model.time;
    const fixed = this.#fixedArrays.map((values) => extentOver(this.#arena.partition, values));
    return boundsOf(formula, [[0, 0], [0, 0], [0, 0], [start, end], ...fields, ...fixed]);
  }

  /** Whether a field's reaction is a formula that is zero wherever the field is. */
  vanishesWith(field: number): boolean {
    const cleared = fold<Expression>(this.#formulas[field], (node, [a, b, c]) => {
      if (node.kind === "number" || node.kind === "variable")
        return node.kind === "variable" && node.index === FIRST_FIELD + field ? ZERO : node;
      if (node.kind === "select") return choose(a, b, c);
      return node.kind === "multiply"
        ? times(a, b)
        : node.kind === "divide"
          ? over(a, b)
          : apply(node.kind, ...[a, b, c].slice(0, node.args.length));
    });
    return isZero(cleared) && !this.#functions.rows.includes(field);
  }

  /** A bound on how fast a field's reaction feeds the field itself, with the fields anywhere in these intervals. */
  mostGrowth(field: number, hulls: readonly Interval[]): number {
    if (this.jumpingPaths.length > 0) return Infinity;
    const own = this.#slopes.find(({ row, column }) => row === field && column === field);
    if (!own) return 0;
    const [low, high] = hulls[field];
    const at = (piece: number) => low + ((high - low) * piece) / HULL_PIECES;
    return Math.max(
      ...range(HULL_PIECES).map((piece) => this.#enclose(own.slope, hulls.with(field, [at(piece), at(piece + 1)]))[1]),
    );
  }

  /** Whether the fields can be put in an order in which each one's reaction reads only itself and those before it. */
  get isOneWay(): boolean {
    let reads = this.pattern.filter(([row, column]) => row !== column);
    for (let before = -1; reads.length !== before; ) {
      const readers = new Set(reads.map(([row]) => row));
      [before, reads] = [reads.length, reads.filter(([, column]) => readers.has(column))];
    }
    return reads.length === 0;
  }

  /** Sets `out`, an array for each entry of the pattern, to the derivatives. One that is not finite becomes zero. */
  differentiate(state: State, time: number, out: State): void {
    const [formulas, count] = [this.#slopes.length, state.length];
    const stores = () => {
      const bind = this.#binder(this.#named(state));
      return this.#slopes.map(({ slope }, k): Store => [out[k], bind(slope)]);
    };
    const fields = this.#valuesOf(state, true);
    if (formulas > 0) this.#run("slopes", state, out, time, stores);
    const { vectors } = this.#arena;
    const rows = this.#functions.rows.map((_, k) => out.slice(formulas + k * count, formulas + (k + 1) * count));
    if (rows.length > 0)
      this.#functions.differentiate(
        fields,
        time,
        fields.map((values) => vectors.largest(values)),
        rows,
      );
    for (const [k, [, column]] of (this.#unknowns ? this.pattern : []).entries()) {
      const slopes = (this.#unknowns as Unknowns[])[column].valueSlopes;
      for (let i = 0; i < slopes.length; i++) out[k][i] *= slopes[i];
    }
    for (const values of out) clearFaults(this.#arena, values);
  }

  /** The Jacobian's blocks as of the last linearisation. They take memory only once they are asked for. */
  get couplings(): readonly Coupling[] {
    this.#couplings ??= this.pattern.map(([row, column]) => ({
      row,
      column,
      values: this.#arena.allocate(this.#equations[0].start.values.length),
    }));
    return this.#couplings;
  }

  addDerivative(direction: State, out: State): void {
    for (const { row, column, values } of this.couplings)
      this.#arena.vectors.addProducts(out[row], values, direction[column]);
  }

  /** An estimate, from each field's own slope and each pair that feed one another. It is zero before any linearisation. */
  get bound(): SpectralBound {
    const count = this.#equations.length;
    const sizes = new Map(
      (this.#couplings ?? []).map(({ row, column, values }) => [
        row * count + column,
        this.#arena.vectors.largest(values),
      ]),
    );
    const sums = Array<number>(count).fill(0);
    // The geometric mean of the two directions does not depend on the fields' units.
    for (const [at, size] of sizes) {
      const [row, column] = [Math.floor(at / count), at % count];
      sums[row] += Math.sqrt(size * (sizes.get(column * count + row) ?? 0));
    }
    return { decay: Math.max(...sums), frequency: 0 };
  }
}
