export interface Summit {
  readonly height: number;
  readonly at: number[];
}

/** In spacings. Where a surface has a corner the error goes as this, and elsewhere as its square. */
const LEAST_STEP = 1e-9;
const MOST_ROUNDS = 200;

/**
 * Hooke and Jeeves's search for the nearest maximum. It takes no derivative, and gains under `noise` do not move it,
 * so it stays put along a direction in which nothing changes. `confine` brings a trial place back within bounds.
 */
export function climb(
  start: number[],
  spacings: readonly number[],
  heightAt: (place: number[]) => number,
  noise: number,
  confine = (place: number[]) => place,
): Summit {
  let summit = { height: heightAt(start), at: start };
  const moves = (shift: (axis: number) => number) => {
    const at = confine(summit.at.map((coordinate, axis) => coordinate + shift(axis)));
    const height = heightAt(at);
    if (height > summit.height + noise) summit = { height, at };
    return summit.at === at;
  };
  for (let step = 0.5, round = 0; step > LEAST_STEP && round < MOST_ROUNDS; round++) {
    const from = summit.at;
    for (const [along, spacing] of spacings.entries())
      [step, -step].some((share) => moves((axis) => (axis === along ? share * spacing : 0)));
    if (summit.at === from) step /= 4;
    // Steps along the axes alone would creep up an oblique ridge.
    else while (round++ < MOST_ROUNDS && moves((axis) => summit.at[axis] - from[axis]));
  }
  return summit;
}
