import { EigenvalueDecomposition } from "ml-matrix";
import { remember } from "../memo.js";
import type { Complex } from "./complex.js";
import { complex } from "./complex.js";
import { solveDense } from "./dense.js";
import { gaussRule } from "./gauss.js";
import { legendreValues } from "./legendre.js";
import { largestMagnitude, range } from "./vectors.js";

/**
 * Radau IIA on a step of unit length. The solution is the polynomial through zero and the stages' changes Z, and the
 * stage equations are Σ_j slopes[i][j] Z_j = rate at node i. Its order is 2s - 1, and that of its s stages is s.
 */
export interface RadauTableau {
  /** In (0, 1]; the last is 1. */
  readonly nodes: number[];
  readonly slopes: number[][];
  /** The weights on Z of the polynomial's slope at the start. */
  readonly startSlope: number[];
  /**
   * In the basis of its eigenvectors `slopes` falls apart into one real shift, which comes first, and complex ones.
   * Each of those takes two rows, for its real part and its imaginary part.
   */
  readonly shifts: Complex[];
  readonly toEigen: number[][];
  readonly fromEigen: number[][];
}

/** The roots of P_s - P_(s-1), moved to [0, 1]. Those inside lie between Gauss's nodes. */
function radauNodes(stages: number): number[] {
  const sign = (node: number) => {
    const [lower, upper] = legendreValues(stages + 1, 2 * node - 1).slice(-2);
    return upper > lower;
  };
  const gauss = gaussRule(stages).map(({ node }) => node);
  const inside = gauss.slice(1).map((end, i) => {
    let [low, high] = [gauss[i], end];
    for (let pass = 0; pass < 60; pass++) {
      const middle = (low + high) / 2;
      if (sign(middle) === sign(gauss[i])) low = middle;
      else high = middle;
    }
    return high;
  });
  return [...inside, 1];
}

/** Row i has the weights that give the slope at point i of the polynomial through the points. */
function differentiationMatrix(points: readonly number[]): number[][] {
  const products = points.map((x, i) =>
    points.reduce((product, other, j) => (j === i ? product : product * (x - other)), 1),
  );
  return points.map((x, i) => {
    const row = points.map((other, j) => (j === i ? 0 : products[i] / products[j] / (x - other)));
    return row.with(i, -row.reduce((a, b) => a + b));
  });
}

/** For an odd number of stages. */
export const radauTableau = remember((stages: number): RadauTableau => {
  const nodes = radauNodes(stages);
  const [startSlope, ...slopes] = differentiationMatrix([0, ...nodes]).map((row) => row.slice(1));
  const { realEigenvalues, imaginaryEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(slopes);
  const real = imaginaryEigenvalues.indexOf(0);
  // A pair a ± ib has the real and the imaginary part of the first one's eigenvector as two columns.
  const groups = [[real], ...range(stages).flatMap((k) => (imaginaryEigenvalues[k] > 0 ? [[k, k + 1]] : []))];
  const columns = groups.flatMap((group) => {
    const vectors = group.map((k) => eigenvectorMatrix.getColumn(k));
    const size = largestMagnitude(vectors.flat());
    return vectors.map((vector) => vector.map((entry) => entry / size));
  });
  return {
    nodes,
    slopes,
    startSlope,
    shifts: groups.map(([k]) => complex(realEigenvalues[k], -imaginaryEigenvalues[k] || 0)),
    toEigen: range(stages).map((i) =>
      solveDense(
        columns,
        range(stages).map((j) => +(j === i)),
      ),
    ),
    fromEigen: range(stages).map((i) => columns.map((column) => column[i])),
  };
});
