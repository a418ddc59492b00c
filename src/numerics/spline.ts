/** Interpolation along one axis of a table. Its values are `[outer][knot][inner]`, with `inner` values to a knot. */

/** The interval that holds a coordinate; the first or the last, for one just outside. It is quick just after `guess`. */
export function intervalOf(knots: ArrayLike<number>, at: number, guess = 0): number {
  if (guess + 2 < knots.length && knots[guess] <= at && at < knots[guess + 2])
    return at < knots[guess + 1] ? guess : guess + 1;
  let [low, high] = [0, knots.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= at) low = middle;
    else high = middle;
  }
  return low;
}

/** The slopes of the not-a-knot cubic spline, which is exact for cubics. It needs four knots. */
export function splineSlopes(knots: Float64Array, values: Float64Array, inner: number): Float64Array {
  const n = knots.length;
  const h = (k: number) => knots[k + 1] - knots[k];
  const slopes = new Float64Array(values.length);
  const upper = new Float64Array(n);
  for (let line = 0; line < values.length / n; line++) {
    const at = (k: number) => (Math.floor(line / inner) * n + k) * inner + (line % inner);
    const secant = (k: number) => (values[at(k + 1)] - values[at(k)]) / h(k);
    const end = (a: number, b: number) =>
      ((3 * h(a) + 2 * h(b)) * h(b) * secant(a) + h(a) ** 2 * secant(b)) / (h(a) + h(b));
    for (let k = 0; k < n; k++) {
      const [lower, diagonal, above, right] =
        k === 0
          ? [0, h(1), h(0) + h(1), end(0, 1)]
          : k === n - 1
            ? [h(k - 1) + h(k - 2), h(k - 2), 0, end(k - 1, k - 2)]
            : [h(k), 2 * (h(k - 1) + h(k)), h(k - 1), 3 * (h(k) * secant(k - 1) + h(k - 1) * secant(k))];
      const pivot = k ? diagonal - lower * upper[k - 1] : diagonal;
      upper[k] = above / pivot;
      slopes[at(k)] = (k ? right - lower * slopes[at(k - 1)] : right) / pivot;
    }
    for (let k = n - 2; k >= 0; k--) slopes[at(k)] -= upper[k] * slopes[at(k + 1)];
  }
  return slopes;
}

/** At the share `s` of an interval this wide, between two entries. */
export function valueBetween(
  values: Float64Array,
  slopes: Float64Array | undefined,
  from: number,
  to: number,
  s: number,
  width: number,
): number {
  const rise = values[to] - values[from];
  const bend = slopes ? s * (1 - s) * ((1 - s) * (slopes[from] * width - rise) - s * (slopes[to] * width - rise)) : 0;
  return values[from] + s * rise + bend;
}

/** Replaces an axis's knots by targets. It is linear without `slopes`. */
export function interpolateAxis(
  knots: Float64Array,
  values: Float64Array,
  inner: number,
  targets: ArrayLike<number>,
  slopes?: Float64Array,
): Float64Array {
  const outer = values.length / (knots.length * inner);
  const out = new Float64Array(outer * targets.length * inner);
  for (let j = 0; j < targets.length; j++) {
    const k = intervalOf(knots, targets[j]);
    const width = knots[k + 1] - knots[k];
    const s = (targets[j] - knots[k]) / width;
    for (let block = 0; block < outer; block++) {
      for (let i = 0, from = (block * knots.length + k) * inner; i < inner; i++, from++) {
        out[(block * targets.length + j) * inner + i] = valueBetween(values, slopes, from, from + inner, s, width);
      }
    }
  }
  return out;
}
