import { EigenvalueDecomposition } from "ml-matrix";
import { extentOver } from "../engine/partition.js";
import type { Equation } from "../equation/equation.js";
import { crossingRates } from "../equation/space.js";
import type { State } from "../equation/state.js";
import { complex } from "../numerics/complex.js";
import type { Task } from "../numerics/task.js";
import { addMultiple, dot, range } from "../numerics/vectors.js";
import type { ShiftedSolver } from "./solver.js";

/** Steps of Arnoldi's method. An eigenvalue counts if the last few have left it where it was. */
const STEPS = { all: 16, last: 4 };
/** Each shift finds the growth of about its own size, down to this share of it. */
const LADDER = { ratio: 1 / 100, rungs: 8 };
const SOLVED_TO = 1e-8;

/** The largest real part of J's eigenvalues, from those of the leading block of (shift - J)⁻¹ in Arnoldi's basis. */
function rightmost(hessenberg: readonly number[][], order: number, shift: number): number {
  const { realEigenvalues, imaginaryEigenvalues } = new EigenvalueDecomposition(
    range(order).map((i) => range(order).map((j) => hessenberg[j][i] ?? 0)),
  );
  const sizes = realEigenvalues.map((real, i) => Math.hypot(real, imaginaryEigenvalues[i]));
  // Far from the shift an eigenvalue is not yet found, and its sign means nothing.
  return Math.max(
    ...realEigenvalues.map((real, i) => (sizes[i] * shift > 0.2 ? shift - real / sizes[i] ** 2 : -Infinity)),
  );
}

function* growthNear(
  shift: number,
  { arena }: Equation,
  solver: ShiftedSolver,
  work: State,
  scales: readonly number[],
): Task<number> {
  const size = work[0].length;
  const inner = (a: Float64Array, b: Float64Array) => arena.partition.sum(dot(a, b));
  const normalised = (vector: Float64Array, norm = Math.sqrt(inner(vector, vector))) =>
    vector.map((value) => value / norm);
  // Uniform in each field, with some of every other mode.
  const basis = [
    normalised(new Float64Array(work.length * size).map((_, i) => Math.sin(i * i) + Math.cos(Math.floor(i / size)))),
  ];
  const hessenberg: number[][] = [];
  for (let k = 0; k < STEPS.all; k++) {
    for (const [field, values] of work.entries())
      for (let i = 0; i < size; i++) values[i] = scales[field] * basis[k][field * size + i];
    if (!(yield* solver.solve(complex(shift), work, undefined, { scales, share: SOLVED_TO, floor: 0 }))) return 0;
    const next = basis[k].map((_, i) => work[Math.floor(i / size)][i % size] / scales[Math.floor(i / size)]);
    const column = basis.map((vector) => {
      const overlap = inner(next, vector);
      addMultiple(next, -overlap, vector);
      return overlap;
    });
    const rest = Math.sqrt(inner(next, next));
    hessenberg.push([...column, rest]);
    if (!(rest < Infinity)) return 0;
    if (rest * shift < 100 * SOLVED_TO) return rightmost(hessenberg, k + 1, shift);
    basis.push(normalised(next, rest));
  }
  const [earlier, latest] = [STEPS.all - STEPS.last, STEPS.all].map((order) => rightmost(hessenberg, order, shift));
  return Math.abs(latest - earlier) < 0.3 * latest ? latest : 0;
}

/** The rate of the fastest disturbance that grows under the equation's last linearisation; zero if none is found. Spoils `work`. */
export function* findGrowth(
  equation: Equation,
  solver: ShiftedSolver,
  work: State,
  scales: readonly number[],
): Task<number> {
  const { reactions, fields, arena } = equation;
  const diagonal = reactions.couplings.filter(({ row, column }) => row === column);
  const feeds = diagonal.map(({ row, values }) => ({ row, rate: extentOver(arena.partition, values)[1] }));
  if (reactions.isOneWay && feeds.every(({ row, rate }) => rate <= fields[row].sureDecay)) return 0;
  const sizes = reactions.couplings.map(
    ({ row, column, values }) => (arena.vectors.largest(values) * scales[column]) / scales[row],
  );
  const fastest = reactions.isOneWay
    ? Math.max(...feeds.map(({ rate }) => rate))
    : Math.max(reactions.bound.decay, Math.min(...sizes.filter(Boolean)));
  const slowest = Math.min(
    fastest,
    ...sizes.filter(Boolean),
    ...fields.flatMap(({ space }) => crossingRates(space).filter(Boolean)),
  );
  for (
    let rung = 0, shift = 2 * fastest;
    rung < LADDER.rungs && shift < Infinity && shift > slowest / 10;
    rung++, shift *= LADDER.ratio
  ) {
    const growth = yield* growthNear(shift, equation, solver, work, scales);
    // A conserved total has a rate of zero, give or take the errors of the solves.
    if (growth > 1e-4 * shift + 1e3 * Number.EPSILON * fastest) return growth;
  }
  return 0;
}
