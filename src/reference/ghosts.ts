import Fraction from "fraction.js";

/** The extrapolated closure, in exact fractions and raw monomials. */

const POINTS = 10;
const DEGREES = [0, 1, 2, 3, 4, 5, 6, 7];
const ZERO = new Fraction(0);

/** Every double is a whole number over a power of two. */
function exactly(value: number): Fraction {
  let shift = 0;
  while (!Number.isInteger(value * 2 ** shift)) shift++;
  return new Fraction(BigInt(value * 2 ** shift), 2n ** BigInt(shift));
}

function solveExactly(matrix: Fraction[][], right: Fraction[]): Fraction[] {
  const rows = matrix.map((row, i) => [...row, right[i]]);
  for (let column = 0; column < rows.length; column++) {
    const pivot = rows.findIndex((row, i) => i >= column && !row[column].equals(0));
    const unit = rows[pivot].map((entry) => entry.div(rows[pivot][column]));
    rows[pivot] = rows[column];
    rows.forEach((row, i) => {
      rows[i] = i === column ? unit : row.map((entry, j) => entry.sub(row[column].mul(unit[j])));
    });
  }
  return rows.map((row) => row[rows.length]);
}

/**
 * For a u + b ∂u/∂n = g, the weights of (g, nearest point, next point, …) in the near ghost and in the far one.
 * They minimise the points' sum of squares, by Lagrange multipliers.
 */
export function extrapolationWeights(c: number, a: number, b: number, spacing: number): number[][] {
  const kappa = exactly(c).div(exactly(c).neg().add(2).mul(32));
  const discrete = (degree: number, i: number) => {
    const x = new Fraction(2 * i + 1, 2);
    if (degree < 5) return x.pow(degree);
    const falling = degree * (degree - 1) * (degree - 2) * (degree - 3) * (degree - 4);
    return x.pow(degree).add(x.pow(degree - 5).mul(kappa.mul(i % 2 ? falling : -falling)));
  };
  const samples = DEGREES.map((degree) => Array.from({ length: POINTS }, (_, i) => discrete(degree, i)));
  const data = DEGREES.map((degree) => [exactly(a), exactly(-b / spacing)][degree] ?? ZERO);
  const inner = (p: Fraction[], q: Fraction[]) => p.reduce((sum, entry, i) => sum.add(entry.mul(q[i])), ZERO);
  const matrix = [...samples.map((row, k) => [...samples.map((other) => inner(row, other)), data[k]]), [...data, ZERO]];
  // The fractions outgrow doubles, so they are divided as whole numbers.
  const toNumber = ({ s, n, d }: Fraction) => Number((s * n * 2n ** 200n) / d) / 2 ** 200;
  return [-1, -2].map((ghost) => {
    const multipliers = solveExactly(matrix, [...DEGREES.map((degree) => discrete(degree, ghost)), ZERO]);
    const ofData = multipliers.pop() as Fraction;
    const ofPoints = samples[0].map((_, i) =>
      inner(
        multipliers,
        samples.map((row) => row[i]),
      ),
    );
    return [ofData, ...ofPoints].map(toNumber);
  });
}
