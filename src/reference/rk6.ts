/** Butcher's seven-stage method of order six. The last row gives the step. */
const TABLEAU = [
  [],
  [1 / 3],
  [0, 2 / 3],
  [1 / 12, 1 / 3, -1 / 12],
  [-1 / 16, 9 / 8, -3 / 16, -3 / 8],
  [0, 9 / 8, -3 / 8, -3 / 4, 1 / 2],
  [9 / 44, -9 / 11, 63 / 44, 18 / 11, 0, -16 / 11],
  [11 / 120, 0, 27 / 40, 27 / 40, -4 / 15, -4 / 15, 11 / 120],
];

/** Takes equal steps of v' = slope(v, t) from t = 0, and returns the result in a new array. */
export function referenceRk6(
  slope: (values: Float64Array, time: number) => Float64Array,
  initial: Float64Array,
  dt: number,
  steps: number,
): Float64Array {
  let values = initial.slice();
  for (let step = 0; step < steps; step++) {
    const slopes: Float64Array[] = [];
    const start = values;
    for (const row of TABLEAU) {
      values = start.slice();
      for (const [j, weight] of row.entries()) {
        if (weight !== 0) for (let i = 0; i < values.length; i++) values[i] += dt * weight * slopes[j][i];
      }
      const node = row.reduce((sum, weight) => sum + weight, 0);
      if (slopes.length < 7) slopes.push(slope(values, (step + node) * dt));
    }
  }
  return values;
}
