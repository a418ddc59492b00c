import type { Arena } from "../../engine/arena.js";
import { Band } from "../../engine/band.js";
import { SERIAL } from "../../engine/partition.js";
import type { DenseModes } from "../../engine/transformer.js";
import { Vectors } from "../../engine/vectors.js";
import { SolveError } from "../../errors.js";
import type { Banded } from "../../numerics/banded.js";
import type { Task } from "../../numerics/task.js";
import { range } from "../../numerics/vectors.js";
import { conservedMean } from "../../scheme/conserved-sum.js";
import { type AxisOperator, bandedForm, isMirrored, isSingular } from "../../scheme/operator.js";
import { waveModes } from "../../scheme/waves.js";
import { type Basis, emptyBasis } from "./basis.js";
import { WallWaves } from "./wall-waves.js";

/**
 * Diagonalises an axis with extrapolated walls in O(n²). A mode within a band has a closed form. The few that cling to a
 * wall, or lie at a band's edge, take a few banded solves each.
 */

const MOST_SWEEPS = 200;
/** The two walls can hold modes with the same eigenvalue. Inverse iteration cannot part modes closer than this. */
const CLUSTER = 1e-4;
/** The closed form cannot part modes closer than this. */
const LEAST_GAP = 1e-6;
/** An eigenvalue this near zero has lost digits to the rounding of the stencil. */
const SLOW = 0.01;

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
function* findEigenvalues(
  operator: AxisOperator,
  logSlope: (shift: number, gap: number) => number,
  precision: number,
): Task<Float64Array> {
  const estimates = new Float64Array(operator.points).map((_, k) => guess(operator, k));
  const changes = new Float64Array(estimates.length).fill(Infinity);
  const order = range(estimates.length);
  const guesses = estimates.slice();
  const drift = (i: number) => {
    const missAt = (j: number) => guesses[order[j]] - estimates[order[j]];
    const miss = 2 * missAt(i - 1) - missAt(i - 2);
    return Math.abs(missAt(i - 1) - missAt(i - 2)) < 0.1 * (guesses[order[i]] - guesses[order[i - 1]]) ? miss : 0;
  };
  for (let sweep = 0, isDone = false; sweep < MOST_SWEEPS && !isDone; sweep++) {
    order.sort((j, k) => estimates[j] - estimates[k]);
    isDone = true;
    for (let i = 0; i < order.length; i++) {
      const k = order[i];
      // The guesses' errors change slowly from mode to mode, so each starts from those of the two before it.
      if (sweep === 0 && i > 1) estimates[k] -= drift(i);
      const own = estimates[k];
      // Gaps are judged anew, as a neighbour may have come close.
      const gap = Math.abs(
        Math.min(i > 0 ? own - estimates[order[i - 1]] : 1, i + 1 < order.length ? estimates[order[i + 1]] - own : 1),
      );
      if (Math.abs(changes[k]) <= Math.max(precision * gap, 4e-14)) continue;
      isDone = false;
      let push = 0;
      for (let j = 0; j < estimates.length; j++) if (estimates[j] !== own) push += 1 / (own - estimates[j]);
      changes[k] = 1 / (logSlope(own, gap) - push) || 0;
      estimates[k] -= Math.max(-1, Math.min(1, changes[k]));
      if (k % 64 === 63) yield;
    }
  }
  return estimates.sort().reverse();
}

/** The banded operator and its transpose, for inverse iteration. They are built when first needed. */
function bandsOf(operator: AxisOperator, arena: Arena) {
  const matrix = bandedForm(operator);
  const transposed: Banded = {
    size: matrix.size,
    entries: (add) => matrix.entries((row, column, weight) => add(column, row, weight)),
  };
  const bands: Band[] = [];
  return (isTransposed = false) => {
    bands[+isTransposed] ??= new Band(arena, isTransposed ? transposed : matrix);
    return bands[+isTransposed];
  };
}

/** Keeps the larger of a vector's even and odd parts, or the one asked for. Returns 1 for even, and -1 for odd. */
function symmetrise(vector: Float64Array, wanted?: number): number {
  const last = vector.length - 1;
  let overlap = 0;
  for (let i = 0; !wanted && 2 * i < last; i++) overlap += vector[i] * vector[last - i];
  const parity = wanted ?? (overlap < 0 ? -1 : 1);
  for (let i = 0; 2 * i < last; i++) {
    vector[i] = (vector[i] + parity * vector[last - i]) / 2;
    vector[last - i] = parity * vector[i];
  }
  return parity;
}

/** Fills the basis, and returns how far it is from rebuilding an arbitrary vector. */
function* findModes(operator: AxisOperator, basis: Basis<DenseModes>, arena: Arena, waves?: WallWaves): Task<number> {
  const { points, c } = operator;
  // Every process finds the whole basis, so its sums are its own.
  const vectors = new Vectors(arena.kernels, SERIAL);
  const bandOf = bandsOf(operator, arena);
  const [line, applied, right, left] = [2, 2, 1, 1].map((parts) => arena.allocate(parts * points));
  const rowsOf = (matrix: Float64Array) => range(points).map((k) => matrix.subarray(k * points, (k + 1) * points));
  const [rights, lefts] = [rowsOf(basis.right), rowsOf(basis.left)];
  const clear = (vector: Float64Array, known: readonly number[], own: Float64Array[], dual: Float64Array[]) => {
    for (const j of known) vectors.addMultiple(vector, -vectors.dot(dual[j], vector), own[j]);
    vectors.setAffine(vector, Math.sqrt(points / vectors.dot(vector, vector)), vector);
  };
  /** Turns a vector into the eigenvector at a shift, with no part along the known modes. */
  const converge = (vector: Float64Array, shift: number, known: readonly number[], isLeft: boolean) => {
    bandOf(isLeft).factorAt(shift);
    for (let pass = 0; pass < 2; pass++) {
      vectors.interleave([vector], undefined, line);
      bandOf(isLeft).solve(line);
      // On an eigenvalue to the last bit, the solution lands in the imaginary part.
      for (let i = 0; i < points; i++) vector[i] = line[2 * i] + line[2 * i + 1];
      clear(vector, known, isLeft ? lefts : rights, isLeft ? rights : lefts);
    }
  };

  const logSlope = (shift: number, gap: number) => {
    const slope = waves && gap > LEAST_GAP ? waves.logSlope(shift, 1e-7 * gap) : Number.NaN;
    return Number.isNaN(slope) ? bandOf().factorAt(shift) : slope;
  };
  // Inverse iteration needs only an error far below the gap, but a closed form is as wrong as its eigenvalue.
  const found = yield* findEigenvalues(operator, logSlope, waves ? 3e-8 : 1e-4);
  const singular = isSingular(operator);
  /** Where each mode stands in the basis, and the next free place for an even one and for an odd one. */
  const places = singular ? [0] : [];
  const free = [+singular, points / 2];
  if (singular) {
    rights[0].fill(1);
    lefts[0].set(conservedMean(points, false, c));
  }
  for (let k = +singular, seed = 1; k < points; k++) {
    // Clearing every mode of the constant one is what conserves heat to rounding.
    const known = singular ? [0] : [];
    const gap = Math.min(k > 0 ? found[k - 1] - found[k] : 1, k + 1 < points ? found[k] - found[k + 1] : 1);
    const isWave = gap > LEAST_GAP && waves?.findVectors(found[k], right, left);
    if (isWave) {
      clear(right, known, rights, lefts);
      if (singular) clear(left, known, lefts, rights);
    } else {
      for (let j = k - 1; j >= Math.max(+singular, k - 3) && found[j] - found[k] < CLUSTER; j--) known.push(places[j]);
      for (let i = 0; i < points; i++) {
        seed = (Math.imul(seed, 1664525) + 1013904223) | 0;
        right[i] = seed / 2 ** 31;
      }
      converge(right, found[k], known, false);
    }
    const parity = basis.isMirrored ? symmetrise(right) : 1;
    if (!isWave) {
      left.set(right);
      converge(left, found[k], known, true);
    }
    if (basis.isMirrored) symmetrise(left, parity);
    const place = free[parity > 0 ? 0 : 1]++;
    if (place === points || (basis.isMirrored && parity > 0 && 2 * place === points)) return Infinity;
    places.push(place);
    vectors.setAffine(rights[place], 1, right);
    vectors.setAffine(lefts[place], 1 / vectors.dot(left, right), left);
    let quotient = found[k];
    if (!isWave || quotient > -SLOW) {
      // Rayleigh's quotient on differences gives a slow mode's rate to its own precision, not that of the fastest.
      vectors.interleave([right], undefined, line);
      bandOf().apply(line, applied);
      vectors.separate([right], undefined, applied);
      quotient = vectors.dot(lefts[place], right);
    }
    basis.eigenvalues[place] = Math.min(0, quotient);
    if (k % 32 === 31) yield;
  }
  for (let i = 0; i < points; i++) left[i] = right[i] = ((i * i * 0.618034) % 1) - 0.5;
  for (let k = 0; k < points; k++) vectors.addMultiple(left, -vectors.dot(lefts[k], right), rights[k]);
  return vectors.largest(left);
}

export function* wallBasis(operator: AxisOperator, arena: Arena): Task<Basis<DenseModes>> {
  const basis = emptyBasis(arena, operator.points, isMirrored(operator));
  // A basis that misses a mode would give a plausible wrong answer, so it must rebuild an arbitrary vector.
  if ((yield* findModes(operator, basis, arena, new WallWaves(operator))) < 1e-15 * operator.points ** 2) return basis;
  if ((yield* findModes(operator, basis, arena)) < 5e-9) return basis;
  throw new SolveError('the modes of an axis were not found. Change its cells by one, or use integrator "rk6".');
}
