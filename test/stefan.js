/** By its series, for arguments up to about 5. */
export function erf(x) {
  let [term, sum] = [x, x];
  for (let n = 1; n < 200; n++) {
    term *= (2 * x * x) / (2 * n + 1);
    sum += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** The root of a function that rises between two bounds. */
export function rootOf(miss, low, high) {
  for (let step = 0; step < 200; step++) {
    if (miss((low + high) / 2) < 0) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  return low;
}

/**
 * Neumann's solution for a half space that starts at `start`, melts at 0 and has its surface held at `wall`. `near` and
 * `far` are the two phases, as `{ k, capacity }`, and `latent` is the heat of a unit volume.
 */
export function neumann({ near, far, latent, wall, start }, time) {
  const [nearDepth, farDepth] = [near, far].map(({ k, capacity }) => 2 * Math.sqrt((k / capacity) * time));
  const fluxAt = (k, drop, x, depth) =>
    (2 * k * Math.abs(drop) * Math.exp(-((x / depth) ** 2))) / Math.sqrt(Math.PI) / depth;
  const front = rootOf(
    (x) =>
      (latent * x) / (2 * time) +
      fluxAt(far.k, start, x, farDepth) / (1 - erf(x / farDepth)) -
      fluxAt(near.k, wall, x, nearDepth) / erf(x / nearDepth),
    0,
    2 * Math.min(nearDepth, 2 * farDepth),
  );
  const at = (x) =>
    x < front
      ? wall * (1 - erf(x / nearDepth) / erf(front / nearDepth))
      : start * (1 - (1 - erf(Math.min(6, x / farDepth))) / (1 - erf(front / farDepth)));
  return { front, at };
}
