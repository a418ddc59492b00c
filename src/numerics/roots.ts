/** A function that rises. `slope` is its slope at the place last asked for. */
export interface Rising {
  at(x: number): number;
  readonly slope: number;
}

/** A step of Newton's method this small, as a share of the scale, leaves an error under rounding. */
const CONVERGED = 1e-9;
const MOST_STEPS = 200;

/**
 * Newton's method, kept inside the bracket that it has found. The function was last asked for a place within one small
 * step of the root. NaN if there is none. `scale` is the size of the numbers involved.
 */
export function findRoot(rising: Rising, start: number, scale: number, low = -Infinity, high = Infinity): number {
  let [x, reach, last] = [start, scale || 1, Infinity];
  for (let step = 0; step < MOST_STEPS; step++) {
    const miss = rising.at(x);
    if (miss === 0) return x;
    if (Number.isNaN(miss)) return miss;
    if (miss < 0) low = x;
    else high = x;
    let next = x - miss / rising.slope;
    const size = Math.abs(next - x);
    if (rising.slope > 0 && size <= CONVERGED * (scale + Math.abs(x))) return next;
    if (high - low <= 4 * Number.EPSILON * (scale + Math.abs(x))) return x;
    // Without a bracket, a step is held to a reach that grows. With one, a step that does not shrink halves it.
    if (high - low < Infinity) next = next > low && next < high && size < last / 2 ? next : low / 2 + high / 2;
    else if (!(next > low && next < high && size < reach)) {
      next = x - Math.sign(miss) * reach;
      reach *= 4;
    }
    [last, x] = [Math.abs(next - x), next];
  }
  return Number.NaN;
}
