import type { Arena } from "../../engine/arena.js";
import { Band } from "../../engine/band.js";
import { SolveError } from "../../errors.js";
import type { Task } from "../../numerics/task.js";
import { addMultiple, dot, largestMagnitude } from "../../numerics/vectors.js";
import { conservedMean } from "../../scheme/conserved-sum.js";
import { type AxisOperator, bandedForm, isSingular } from "../../scheme/operator.js";
import { waveModes } from "../../scheme/waves.js";
import { type Basis, emptyBasis } from "./basis.js";

/** Diagonalises an axis with extrapolated walls in O(n²): each eigenvalue and vector takes a few banded solves. */

const MOST_SWEEPS = 200;
/** The two walls can hold modes with the same eigenvalue. Inverse iteration cannot part modes closer than this. */
const CLUSTER = 1e-4;

/** A wave that fits between the walls, given the phase that each wall's a/b turns it by. */
function guess({ c, points, closures = [] }: AxisOperator, k: number): number {
  let theta = (Math.PI * (k + 0.5)) / points;
  for (let pass = 0; pass < 2; pass++) {
    theta = closures.reduce((phase, { biot }) => phase + Math.atan2(biot, theta), Math.PI * k) / points;
  }
  const fast = theta > Math.PI / 2;
  return waveModes(c, fast ? Math.PI - theta : theta)[+fast].eigenvalue * (1 - (1e-7 * k) / points);
}

/** Aberth's method: Newton's on the determinant, with each estimate pushed away from the others. */
function* findEigenvalues(operator: AxisOperator, band: Band, estimates: Float64Array): Task {
  for (let k = 0; k < estimates.length; k++) estimates[k] = guess(operator, k);
  const changes = new Float64Array(estimates.length).fill(Infinity);
  const order = [...estimates.keys()];
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    order.sort((j, k) => estimates[j] - estimates[k]);
    // Inverse iteration needs only an error far below the gap. Gaps are judged anew, as a neighbour may have come close.
    const pending = order.filter((k, i) => {
      const gap = Math.min(
        estimates[k] - (estimates[order[i - 1]] ?? -Infinity),
        (estimates[order[i + 1]] ?? Infinity) - estimates[k],
      );
      return Math.abs(changes[k]) > Math.max(1e-4 * gap, 4e-14);
    });
    if (pending.length === 0) break;
    for (const k of pending) {
      let push = 0;
      for (let j = 0; j < estimates.length; j++)
        if (estimates[j] !== estimates[k]) push += 1 / (estimates[k] - estimates[j]);
      changes[k] = 1 / (band.factorAt(estimates[k]) - push) || 0;
      estimates[k] -= Math.max(-1, Math.min(1, changes[k]));
      if (k % 16 === 15) yield;
    }
  }
  estimates.sort().reverse();
}

/** A basis that misses a mode would give a plausible wrong answer, so it must rebuild an arbitrary vector. */
function verify({ left, right }: Basis, points: number): void {
  const rest = new Float64Array(points).map((_, i) => Math.sin(i * i));
  const probe = rest.slice();
  for (let at = 0; at < points ** 2; at += points) {
    addMultiple(rest, -dot(left.subarray(at, at + points), probe), right.subarray(at, at + points));
  }
  if (!(largestMagnitude(rest) < 1e-8))
    throw new SolveError('the modes of an axis were not found. Change its cells by one, or use integrator "rk6".');
}

function scaleBy(vector: Float64Array, factor: number): void {
  for (let i = 0; i < vector.length; i++) vector[i] *= factor;
}

export function* wallBasis(operator: AxisOperator, arena: Arena): Task<Basis> {
  const { points, c } = operator;
  const basis = emptyBasis(arena, points);
  const { eigenvalues } = basis;
  const matrix = bandedForm(operator);
  const band = new Band(arena, matrix);
  const transposed = new Band(arena, {
    size: points,
    entries: (add) => matrix.entries((row, column, weight) => add(column, row, weight)),
  });
  const [line, applied] = [arena.allocate(2 * points), arena.allocate(2 * points)];
  const row = (vectors: Float64Array, k: number) => vectors.subarray(k * points, (k + 1) * points);
  const load = (vector: Float64Array) => {
    for (let i = 0; i < points; i++) {
      line[2 * i] = vector[i];
      line[2 * i + 1] = 0;
    }
  };

  /** Turns a vector into the eigenvector at the solver's shift, with no part along the known modes. */
  const converge = (
    solver: Band,
    vector: Float64Array,
    known: readonly number[],
    own: Float64Array,
    dual: Float64Array,
  ) => {
    for (let pass = 0; pass < 2; pass++) {
      load(vector);
      solver.solve(line);
      // On an eigenvalue to the last bit, the solution lands in the imaginary part.
      for (let i = 0; i < points; i++) vector[i] = line[2 * i] + line[2 * i + 1];
      for (const j of known) addMultiple(vector, -dot(row(dual, j), vector), row(own, j));
      scaleBy(vector, Math.sqrt(points / dot(vector, vector)));
    }
  };

  yield* findEigenvalues(operator, band, eigenvalues);
  const singular = isSingular(operator);
  if (singular) {
    eigenvalues[0] = 0;
    row(basis.right, 0).fill(1);
    row(basis.left, 0).set(conservedMean(points, false, c));
  }
  for (let k = +singular, seed = 1; k < points; k++) {
    const [right, left] = [row(basis.right, k), row(basis.left, k)];
    // Clearing every mode of the constant one is what conserves heat to rounding.
    const known = singular ? [0] : [];
    for (let j = k - 1; j >= Math.max(+singular, k - 3) && eigenvalues[j] - eigenvalues[k] < CLUSTER; j--)
      known.push(j);
    for (let i = 0; i < points; i++) {
      seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
      right[i] = seed / 2 ** 31;
    }
    band.factorAt(eigenvalues[k]);
    converge(band, right, known, basis.right, basis.left);
    left.set(right);
    transposed.factorAt(eigenvalues[k]);
    converge(transposed, left, known, basis.left, basis.right);
    scaleBy(left, 1 / dot(left, right));
    // Rayleigh's quotient on differences gives a slow mode's rate to its own precision, not that of the fastest.
    load(right);
    band.apply(line, applied);
    let quotient = 0;
    for (let i = 0; i < points; i++) quotient += left[i] * applied[2 * i];
    eigenvalues[k] = Math.min(0, quotient);
    if (k % 8 === 7) yield;
  }
  verify(basis, points);
  return basis;
}
