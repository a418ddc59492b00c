// What a step does to each mode, whatever the forcing: the share of the mode that is kept, and the weight of each
// Legendre polynomial of its forcing.
import { exponential } from "./functions";
import { addProduct } from "./vector";

/** The forward recurrence for the moments is stable beyond this, for up to 17 of them. */
const FAST_DECAY: f64 = 32;

/**
 * Sets row k + 1 to `first` × i_k(y) / i_0(y), for the modified spherical Bessel functions. They come from Miller's
 * recurrence for i_k / y^k, downwards from far enough up that the start is forgotten.
 */
function slowMoments(y: v128, first: v128, rows: usize, stride: usize, degrees: usize): void {
  const largest = max(f64x2.extract_lane(y, 0), f64x2.extract_lane(y, 1));
  const square = f64x2.mul(y, y);
  let k = <usize>sqrt(<f64>(degrees * degrees) + 40 * largest) + 6;
  let odd = f64x2.splat(<f64>(k * 2 + 1));
  let above = f64x2.splat(0);
  let current = f64x2.splat(1);
  for (; k > 0; k--) {
    if (k < degrees) v128.store(rows + (k + 1) * stride, current);
    const below = addProduct(f64x2.mul(square, above), odd, current);
    above = current;
    current = below;
    odd = f64x2.sub(odd, f64x2.splat(2));
  }
  let factor = f64x2.div(first, current);
  for (k = 1; k < degrees; k++) {
    // A power that has all but vanished would go on as a denormal.
    factor = v128.and(f64x2.mul(factor, y), f64x2.gt(factor, f64x2.splat(1e-200)));
    v128.store(rows + (k + 1) * stride, f64x2.mul(factor, v128.load(rows + (k + 1) * stride)));
  }
}

/** The same by the forward recurrence, in the lanes that are `isFast`. */
function fastMoments(y: v128, isFast: v128, first: v128, rows: usize, stride: usize, degrees: usize): void {
  const inverse = v128.and(f64x2.div(f64x2.splat(1), y), isFast);
  let older = first;
  let current = f64x2.sub(first, f64x2.mul(first, inverse));
  for (let k: usize = 1; k < degrees; k++) {
    const at = rows + (k + 1) * stride;
    v128.store(at, v128.bitselect(current, v128.load(at), isFast));
    const next = f64x2.sub(older, f64x2.mul(f64x2.mul(f64x2.splat(<f64>(k * 2 + 1)), inverse), current));
    older = current;
    current = next;
  }
}

/**
 * For a line of modes with these rates plus `shift`. Row 0 is e^(rate × duration), and row k + 1 the integral of
 * e^(rate × time left) P_k over the step. An infinite duration leaves a mode with no decay as it is.
 */
export function findWeights(rates: usize, shift: f64, duration: f64, bytes: usize, degrees: usize, rows: usize): void {
  const one = f64x2.splat(1);
  const finite = f64x2.splat(duration < Infinity ? duration : 0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const decay = f64x2.neg(f64x2.add(v128.load(rates + at), f64x2.splat(shift)));
    const y = v128.and(f64x2.mul(decay, f64x2.splat(duration / 2)), f64x2.gt(decay, f64x2.splat(0)));
    const root = v128.and(exponential(f64x2.neg(y)), f64x2.lt(y, f64x2.splat(320)));
    const kept = f64x2.mul(root, root);
    let first = f64x2.div(f64x2.sub(one, kept), decay);
    const isSlight = f64x2.lt(y, f64x2.splat(0.25));
    if (v128.any_true(isSlight)) {
      // 1 - kept has lost its digits, so this is e^(-y) sinh(y)/y by its series.
      const square = f64x2.mul(y, y);
      let series = one;
      for (let n: f64 = 12; n > 0; n -= 2)
        series = addProduct(one, f64x2.mul(square, f64x2.splat(1 / (n * (n + 1)))), series);
      first = v128.bitselect(f64x2.mul(f64x2.mul(finite, root), series), first, isSlight);
    }
    v128.store(rows + at, kept);
    v128.store(rows + bytes + at, first);
    if (degrees === 1) continue;
    const isFast = f64x2.gt(y, f64x2.splat(FAST_DECAY));
    if (!i64x2.all_true(isFast)) slowMoments(v128.andnot(y, isFast), first, rows + at, bytes, degrees);
    if (v128.any_true(isFast)) fastMoments(y, isFast, first, rows + at, bytes, degrees);
  }
}
