// One f64x2 is one complex number.
import { addProduct, pair, swap } from "./vector";

export function times(a: v128, b: v128): v128 {
  const imaginary = f64x2.mul(v128.shuffle<f64>(a, a, 1, 1), f64x2(-1, 1));
  return addProduct(f64x2.mul(v128.shuffle<f64>(a, a, 0, 0), b), imaginary, swap(b));
}

export function magnitude(a: v128): f64 {
  const parts = f64x2.abs(a);
  return f64x2.extract_lane(parts, 0) + f64x2.extract_lane(parts, 1);
}

/** Scaled first, so that the squares stay in range. */
export function reciprocal(a: v128): v128 {
  const scale = 1 / magnitude(a);
  const real = f64x2.extract_lane(a, 0) * scale;
  const imaginary = f64x2.extract_lane(a, 1) * scale;
  return f64x2.mul(pair(real, -imaginary), f64x2.splat(scale / (real * real + imaginary * imaginary)));
}

export function exchange(a: usize, b: usize): void {
  const held = v128.load(a);
  v128.store(a, v128.load(b));
  v128.store(b, held);
}

/** A solution that fades along a line would otherwise end in denormals, which are slow. */
export function withoutTiny(a: v128): v128 {
  return v128.andnot(a, f64x2.lt(f64x2.abs(a), f64x2.splat(1e-295)));
}
