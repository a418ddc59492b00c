import type { Arena } from "../engine/arena.js";
import type { Equation } from "../equation/equation.js";
import type { FieldEquation } from "../equation/field-equation.js";
import type { State } from "../equation/state.js";
import { shapeOf } from "../mesh/grid.js";
import type { Complex } from "../numerics/complex.js";
import { solveDense } from "../numerics/dense.js";
import { scaleAlong } from "../numerics/indexing.js";
import type { Task } from "../numerics/task.js";
import { reactsOnWalls } from "../problem/changing/model.js";
import { quadratureWeights } from "../scheme/quadrature-rule.js";
import type { ShiftedSolver, SolveGoal } from "./solver.js";

/** A field that no wall holds, or such a piece of its body. */
interface Floating {
  readonly field: number;
  /** In a body: its first brick, and 1 at each of its points. */
  readonly piece?: { readonly first: number; readonly inside: Float64Array };
  /** They give its mean, by heat. */
  readonly weights: Float64Array;
  readonly reacts: boolean;
}

function floatingParts(own: FieldEquation, field: number, arena: Arena): Floating[] {
  // What a wall's reaction adds to the mean is not known here, so the decay alone keeps the solver regular.
  if (!own.floats || reactsOnWalls(own.space.model.field)) return [];
  const { body, reaction } = own.space.model.field;
  if (own.curved)
    return [
      { field, piece: { first: 0, inside: own.curved.mask }, weights: meanWeights(own, arena), reacts: !!reaction },
    ];
  if (!body || !own.body) return [{ field, weights: meanWeights(own, arena), reacts: !!reaction }];
  const { blocks } = own.body.ends;
  return body.pieces
    .filter(({ floats }) => floats)
    .map((piece) => {
      const inside = arena.copy(blocks.indicatorOf(piece));
      const reacts = piece.bricks.some((brick) => body.fillings[body.owners[brick]]?.reaction);
      return { field, piece: { first: piece.bricks[0], inside }, weights: meanWeights(own, arena, inside), reacts };
    });
}

/**
 * Makes an approximate solver keep the totals that a steady problem conserves. Its Jacobian is singular along those,
 * so nothing else would stop Newton's method from changing them.
 *
 * Diffusion and flow add nothing to the heat of a field that no wall holds. So a constant is added to each such field
 * to make (shift + decay - reactions) x = b hold in the mean. A field with no reaction either keeps its heat as it is.
 */
export class ConservingSolver implements ShiftedSolver {
  readonly #equation: Equation;
  readonly #inner: ShiftedSolver;
  readonly #floating: Floating[];
  readonly #scratch: Float64Array;
  #decays: readonly number[] = [];
  /** The mean of each coupling among the floating fields. */
  #means: number[][] = [];

  constructor(equation: Equation, inner: ShiftedSolver) {
    const { arena, fields } = equation;
    this.#equation = equation;
    this.#inner = inner;
    this.#floating = fields.flatMap((own, field) => floatingParts(own, field, arena));
    this.#scratch = arena.allocate(this.#floating.length && equation.start[0].length);
  }

  get cost(): number {
    return this.#inner.cost;
  }

  refresh(decays: readonly number[] = []): void {
    const { reactions, arena } = this.#equation;
    this.#inner.refresh(decays);
    this.#decays = decays;
    this.#means = this.#floating.map(({ field, piece, weights }) =>
      this.#floating.map((other) => {
        const coupling = reactions.couplings.find(({ row, column }) => row === field && column === other.field);
        return coupling && piece?.first === other.piece?.first ? arena.vectors.dot(weights, coupling.values) : 0;
      }),
    );
  }

  /** For real shifts only. */
  *solve(shift: Complex, real: State, _imaginary: State | undefined, goal: SolveGoal): Task<boolean> {
    const {
      reactions,
      fields,
      arena: { vectors },
    } = this.#equation;
    const given = this.#floating.map(({ field, weights }) => vectors.dot(weights, real[field]));
    // A uniform gain cannot be balanced in a field with no reaction. It is set aside here, for the caller to judge.
    const raise = ({ field, piece }: Floating, constant: number) =>
      piece
        ? vectors.addMultiple(real[field], constant, piece.inside)
        : vectors.setAffine(real[field], 1, real[field], constant);
    for (const [k, part] of this.#floating.entries()) if (!part.reacts) raise(part, -given[k]);
    yield* this.#inner.solve(shift, real, undefined, goal);
    const loss = (field: number) => shift.re + (this.#decays[field] ?? 0);
    const misses = this.#floating.map(({ field, weights, reacts }, k) => {
      if (!reacts && fields[field].bound.decay + fields[field].bound.frequency === 0) real[field].fill(0);
      const mean = vectors.dot(weights, real[field]);
      if (!reacts) return -mean;
      this.#scratch.fill(0);
      for (const { row, column, values } of reactions.couplings)
        if (row === field) vectors.addProducts(this.#scratch, values, real[column]);
      return given[k] + vectors.dot(weights, this.#scratch) - loss(field) * mean;
    });
    const matrix = this.#floating.map(({ field, reacts }, k) =>
      this.#means[k].map((mean, j) => (j !== k ? 0 : reacts ? loss(field) : 1) - mean),
    );
    for (const [k, constant] of solveDense(matrix, misses).entries()) raise(this.#floating[k], constant);
    return true;
  }
}

function meanWeights(
  { space: { grid, model }, medium, start, curved }: FieldEquation,
  arena: Arena,
  inside?: Float64Array,
): Float64Array {
  const weights = medium
    ? arena.copy(inside ? medium.capacity.map((value, i) => value * inside[i]) : medium.capacity)
    : arena.allocate(start.values.length).fill(1);
  if (curved) arena.vectors.setProducts(weights, weights, curved.closure.weights);
  for (const [axis, line] of curved ? [] : grid.entries()) {
    const rule = quadratureWeights(line, model.method.c);
    scaleAlong(weights, shapeOf(grid), axis, line.held(rule));
  }
  arena.vectors.setAffine(weights, 1 / arena.partition.sum(weights.reduce((a, b) => a + b)), weights);
  return weights;
}
