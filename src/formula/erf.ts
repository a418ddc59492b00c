const TWO_OVER_ROOT_PI = 2 / Math.sqrt(Math.PI);
/** Below this the series is short, and above it the continued fraction is. */
const CROSSOVER = 1.5;

/** Every term is positive, so nothing cancels. */
function erfSeries(x: number): number {
  let sum = x;
  for (let n = 1, term = x; Math.abs(term) > 1e-17 * Math.abs(sum); n++) {
    term *= (2 * x * x) / (2 * n + 1);
    sum += term;
  }
  return TWO_OVER_ROOT_PI * Math.exp(-x * x) * sum;
}

/** Laplace's continued fraction, for x at or above the crossover. */
function erfcFraction(x: number): number {
  let tail = x;
  for (let n = Math.ceil(12 + 240 / (x * x)); n > 0; n--) tail = x + n / 2 / tail;
  return (TWO_OVER_ROOT_PI * Math.exp(-x * x)) / (2 * tail);
}

export function erf(x: number): number {
  return Math.abs(x) < CROSSOVER ? erfSeries(x) : Math.sign(x) * (1 - erfcFraction(Math.abs(x)));
}

export function erfc(x: number): number {
  return x >= CROSSOVER ? erfcFraction(x) : 1 - erf(x);
}
