import type { Arena } from "../../engine/arena.js";
import type { Scalar, Store } from "../../engine/pointwise.js";
import { Pointwise } from "../../engine/pointwise.js";
import { differentiate } from "../../formula/differentiate.js";
import type { Expression } from "../../formula/expression.js";
import { apply, choose, FIRST_FIELD, number, ONE, substitute, TIME, variable } from "../../formula/expression.js";
import { fieldsIn } from "../../formula/scalar.js";
import { sizeOf } from "../../mesh/grid.js";
import { scaleAlong } from "../../numerics/indexing.js";
import type { Property } from "../../problem/changing/model.js";
import type { Blocks } from "../body/blocks.js";
import type { State } from "../state.js";
import { clearFaults } from "../state.js";
/** A factor of k or of ρc that changes with the fields or with time, at every point. It is 1 in a part that has none. */
export class Factor {
  readonly values: Float64Array;
  /** The fields that it names, and its slope by each one's value. */
  readonly slopes: readonly { readonly field: number; readonly values: Float64Array }[];
  /** Each part's own. */
  readonly properties: readonly (Property | undefined)[];
  readonly #formula: Expression;
  readonly #compiler: FactorCompiler;
  readonly #compiled = new Map<string, () => void>();

  constructor(properties: readonly (Property | undefined)[], compiler: FactorCompiler) {
    const { partNumbers } = compiler;
    this.properties = properties;
    this.#compiler = compiler;
    this.#formula = properties.reduce(
      (rest: Expression, property, part) =>
        property?.expression
          ? partNumbers
            ? choose(apply("equal", variable(compiler.partVariable), number(part)), property.expression, rest)
            : property.expression
          : rest,
      ONE,
    );
    this.values = compiler.array().fill(1);
    this.slopes = [...new Set(properties.flatMap((property) => fieldsIn(property?.expression ?? ONE)))].map(
      (field) => ({ field, values: compiler.array() }),
    );
  }

  /** From the fields' values. */
  update(values: State, time: number, withSlopes: boolean): void {
    const key = `${withSlopes} ${values.map(({ byteOffset }) => byteOffset)}`;
    let run = this.#compiled.get(key);
    if (!run) {
      const slopes = withSlopes
        ? this.slopes.map(({ field, values: out }): Store => [out, differentiate(this.#formula, FIRST_FIELD + field)])
        : [];
      // A value that is negative or not finite would wreck the step. It is reported once the step has passed.
      run = this.#compiler.compile([[this.values, apply("abs", this.#formula)], ...slopes], values);
      this.#compiled.set(key, run);
    }
    this.#compiler.time.set(time);
    run();
    for (const own of [this, ...(withSlopes ? this.slopes : [])]) clearFaults(this.#compiler.arena, own.values);
  }
}

/** Compiles formulas of the fields, the place and the time over the whole grid. */
export class FactorCompiler {
  readonly arena: Arena;
  readonly time: Scalar;
  /** The part at each point, if there are several, and the number of its variable. */
  readonly partNumbers: Float64Array | undefined;
  readonly partVariable: number;
  readonly #pointwise: Pointwise;
  readonly #blocks: Blocks;

  readonly #coordinates: Float64Array[] = [];

  constructor(blocks: Blocks, fields: number, arena: Arena) {
    this.#blocks = blocks;
    this.arena = arena;
    this.#pointwise = new Pointwise(arena, sizeOf(blocks.grid));
    this.time = this.#pointwise.scalar();
    this.partVariable = FIRST_FIELD + fields;
    if (new Set(blocks.body.owners).size > 1) this.partNumbers = blocks.fill(this.array().fill(-1), ({ part }) => part);
  }

  array(): Float64Array {
    return this.arena.allocate(sizeOf(this.#blocks.grid));
  }

  #coordinatesAlong(axis: number): Float64Array {
    if (!this.#coordinates[axis]) {
      this.#coordinates[axis] = this.array().fill(1);
      scaleAlong(this.#coordinates[axis], this.#blocks.shape, axis, this.#blocks.grid[axis].coordinates);
    }
    return this.#coordinates[axis];
  }

  compile(stores: readonly Store[], values: State): () => void {
    const arrays = [...values, this.partNumbers as Float64Array];
    const bind = (index: number) =>
      index === TIME
        ? this.time.expression
        : this.#pointwise.array(index < TIME ? this.#coordinatesAlong(index) : arrays[index - FIRST_FIELD]);
    return this.#pointwise.compile(stores.map(([out, formula]): Store => [out, substitute(formula, bind)]));
  }
}
