// The functions that generated pointwise kernels import, as WebAssembly has no instructions for them.
import { Lanewise } from "../src/engine/constants";
import { addProduct, pair } from "./vector";

const LN2_HIGH: f64 = 0.6931471803691238;
const LN2_LOW: f64 = 1.9082149292705877e-10;
/** Adding this rounds to a whole number, and leaves that number in the low bits. */
const ROUNDER: f64 = 6755399441055744;
const ROOT_PI: f64 = 1.772453850905516;

/** Both lanes at once, to about an ulp. Results below 1e-304 are zero. */
export function exponential(x: v128): v128 {
  const clamped = f64x2.pmin(f64x2.pmax(x, f64x2.splat(-700)), f64x2.splat(710));
  const rounded = addProduct(f64x2.splat(ROUNDER), clamped, f64x2.splat(Math.LOG2E));
  const halvings = f64x2.sub(f64x2.splat(ROUNDER), rounded);
  const r = addProduct(addProduct(clamped, halvings, f64x2.splat(LN2_HIGH)), halvings, f64x2.splat(LN2_LOW));
  // Taylor's series to degree 13, as its even and odd parts, which do not wait for each other.
  const square = f64x2.mul(r, r);
  let even = addProduct(f64x2.splat(1.0 / 3628800), square, f64x2.splat(1.0 / 479001600));
  let odd = addProduct(f64x2.splat(1.0 / 39916800), square, f64x2.splat(1.0 / 6227020800));
  even = addProduct(f64x2.splat(1.0 / 720), square, addProduct(f64x2.splat(1.0 / 40320), square, even));
  odd = addProduct(f64x2.splat(1.0 / 5040), square, addProduct(f64x2.splat(1.0 / 362880), square, odd));
  even = addProduct(f64x2.splat(0.5), square, addProduct(f64x2.splat(1.0 / 24), square, even));
  odd = addProduct(f64x2.splat(1.0 / 6), square, addProduct(f64x2.splat(1.0 / 120), square, odd));
  const near = f64x2.add(f64x2.splat(1), addProduct(r, square, addProduct(even, r, odd)));
  // Half the power of two, so that its exponent fits where the result just does.
  const half = i64x2.shl(i64x2.add(rounded, i64x2.splat(1022)), 52);
  return v128.andnot(f64x2.mul(f64x2.add(near, near), half), f64x2.lt(x, f64x2.splat(-700)));
}

/** erfc beyond 1.5 by its continued fraction, and erf within by its series. */
function errorFunction(x: f64, complement: bool): f64 {
  const size = abs(x);
  if (size < 1.5) {
    let sum = x;
    for (let n = 1, term = x; abs(term) > 1e-17 * abs(sum); n++) {
      term *= (2 * x * x) / <f64>(2 * n + 1);
      sum += term;
    }
    const value = (2 / ROOT_PI) * JSMath.exp(-x * x) * sum;
    return complement ? 1 - value : value;
  }
  let fraction = size;
  for (let n = ceil(12 + 240 / (x * x)); n > 0; n--) fraction = size + n / 2 / fraction;
  const tail = JSMath.exp(-x * x) / (ROOT_PI * fraction);
  return complement ? (x > 0 ? tail : 2 - tail) : copysign(1 - tail, x);
}

function scalar(code: i32, a: f64, b: f64): f64 {
  switch (code) {
    case Lanewise.power:
      return JSMath.pow(a, b);
    case Lanewise.atan2:
      return JSMath.atan2(a, b);
    case Lanewise.cbrt:
      return JSMath.cbrt(a);
    case Lanewise.expm1:
      return JSMath.expm1(a);
    case Lanewise.log:
      return JSMath.log(a);
    case Lanewise.log1p:
      return JSMath.log1p(a);
    case Lanewise.log2:
      return JSMath.log2(a);
    case Lanewise.log10:
      return JSMath.log10(a);
    case Lanewise.sin:
      return JSMath.sin(a);
    case Lanewise.cos:
      return JSMath.cos(a);
    case Lanewise.tan:
      return JSMath.tan(a);
    case Lanewise.asin:
      return JSMath.asin(a);
    case Lanewise.acos:
      return JSMath.acos(a);
    case Lanewise.atan:
      return JSMath.atan(a);
    case Lanewise.sinh:
      return JSMath.sinh(a);
    case Lanewise.cosh:
      return JSMath.cosh(a);
    case Lanewise.tanh:
      return JSMath.tanh(a);
    case Lanewise.asinh:
      return JSMath.asinh(a);
    case Lanewise.acosh:
      return JSMath.acosh(a);
    case Lanewise.atanh:
      return JSMath.atanh(a);
    default:
      return errorFunction(a, code === Lanewise.erfc);
  }
}

export function lanewise(a: v128, b: v128, code: i32): v128 {
  const first = scalar(code, f64x2.extract_lane(a, 0), f64x2.extract_lane(b, 0));
  return pair(first, scalar(code, f64x2.extract_lane(a, 1), f64x2.extract_lane(b, 1)));
}
