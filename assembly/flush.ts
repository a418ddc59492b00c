// Housekeeping between runs of steps.

/** WebAssembly cannot flush denormals, which are slow on most processors, so values this small become zero. */
const NEGLIGIBLE: f64 = 1e-280;

/** Zeroes negligible values, and returns whether all are finite. */
export function flushTiny(values: usize, bytes: usize): bool {
  const negligible = f64x2.splat(NEGLIGIBLE);
  const infinity = f64x2.splat(Infinity);
  let finite = i64x2.splat(-1);
  for (let at: usize = 0; at < bytes; at += 16) {
    const value = v128.load(values + at);
    const size = f64x2.abs(value);
    finite = v128.and(finite, f64x2.lt(size, infinity));
    v128.store(values + at, v128.andnot(value, f64x2.lt(size, negligible)));
  }
  return i64x2.all_true(finite);
}
