// One pole of a rational function of a banded matrix.
import { applyBand, Band, factorBand, solveBand } from "./band";
import { magnitude, times } from "./complex";
import { addProduct, pair, splatAt } from "./vector";

const MOST_REFINEMENTS = 12;
/** Keeps a solution that fades along the line out of the denormals. */
const FLOOR: f64 = 1e-250;

/** Takes out the weighted mean, if there are weights, and returns the largest entry left. */
function centre(x: usize, weights: usize, size: usize): f64 {
  let mean = f64x2.splat(0);
  if (weights)
    for (let i: usize = 0; i < size; i++) mean = addProduct(mean, splatAt(weights + i * 8), v128.load(x + i * 16));
  let largest: f64 = 0;
  for (let i: usize = 0; i < size; i++) {
    const value = f64x2.sub(v128.load(x + i * 16), mean);
    v128.store(x + i * 16, value);
    if (!(magnitude(value) <= largest)) largest = magnitude(value);
  }
  return largest;
}

/**
 * out += Re (z - A)⁻¹ Σ coefficient × input, over `count` real inputs that follow one another.
 * On a fine grid z is lost in the rounding of the diagonal, so the solution is refined; returns whether that converged.
 * If A is singular, `weights` is its left null vector, and the inputs have no part along it. `work` holds 3 complex lines.
 */
export function addResolvent(
  band: Band,
  real: f64,
  imaginary: f64,
  inputs: usize,
  coefficients: usize,
  count: usize,
  weights: usize,
  work: usize,
  out: usize,
): bool {
  const size = band.size;
  const right = work;
  const x = work + size * 16;
  const correction = x + size * 16;
  for (let i: usize = 0; i < size; i++) {
    let sum = f64x2.splat(FLOOR);
    for (let k: usize = 0; k < count; k++)
      sum = addProduct(sum, v128.load(coefficients + k * 16), splatAt(inputs + (k * size + i) * 8));
    v128.store(right + i * 16, sum);
    v128.store(x + i * 16, sum);
  }
  factorBand(band, real, imaginary);
  solveBand(band, x);
  const scale = centre(x, weights, size);
  let previous = scale;
  let converged = false;
  for (let pass = 0; pass < MOST_REFINEMENTS && !converged; pass++) {
    applyBand(band, x, correction);
    for (let at: usize = 0; at < size * 16; at += 16) {
      const applied = f64x2.sub(times(pair(real, imaginary), v128.load(x + at)), v128.load(correction + at));
      v128.store(correction + at, f64x2.sub(v128.load(right + at), applied));
    }
    centre(correction, weights, size);
    solveBand(band, correction);
    const change = centre(correction, weights, size);
    for (let at: usize = 0; at < size * 16; at += 16)
      v128.store(x + at, f64x2.add(v128.load(x + at), v128.load(correction + at)));
    // Each pass shrinks the error by the same factor, so the next change is known without making it.
    converged = change < 1e-200 || change * min(1, change / previous) <= scale * (pass < 3 ? 1e-15 : 1e-11);
    previous = change;
  }
  for (let i: usize = 0; i < size; i++) store<f64>(out + i * 8, load<f64>(out + i * 8) + load<f64>(x + i * 16));
  return converged;
}
