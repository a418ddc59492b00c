/**
 * The largest eighth difference along any axis, over 256. It is the amplitude of a sawtooth, about 0.14 of a jump,
 * and falls as the eighth power of the spacing on data that the grid resolves. `endWeights` favours the ends of an axis.
 */
export function roughness(
  values: Float64Array,
  shape: readonly number[],
  endWeights: readonly number[] = [],
  onlyAlong?: number,
): number {
  let [largest, stride] = [0, 1];
  for (const [axis, points] of shape.entries()) {
    const s = stride;
    for (let block = 0; points > 8 && (onlyAlong ?? axis) === axis && block < values.length; block += points * s) {
      // Every other window is enough, but both ends must be read.
      for (let first = 0; first < points - 7; first += 2) {
        const weight = first === 0 || first >= points - 9 ? (endWeights[axis] ?? 1) : 1;
        for (let i = block + Math.min(first, points - 9) * s, end = i + s; i < end; i++) {
          const difference =
            values[i] +
            values[i + 8 * s] -
            8 * (values[i + s] + values[i + 7 * s]) +
            28 * (values[i + 2 * s] + values[i + 6 * s]) -
            56 * (values[i + 3 * s] + values[i + 5 * s]) +
            70 * values[i + 4 * s];
          if (weight * Math.abs(difference) > largest) largest = weight * Math.abs(difference);
        }
      }
    }
    stride *= points;
  }
  return largest / 256;
}

const EIGHTH_DIFFERENCE = [1, -8, 28, -56, 70, -56, 28, -8, 1];

/** The same, of only the first two and the last two windows along one axis. */
export function roughnessAtEnds(values: Float64Array, shape: readonly number[], axis: number): number {
  const [points, stride] = [shape[axis], shape.slice(0, axis).reduce((product, length) => product * length, 1)];
  let largest = 0;
  for (let block = 0; points > 9 && block < values.length; block += points * stride) {
    for (const first of [0, 1, points - 10, points - 9]) {
      for (let i = block + first * stride, end = i + stride; i < end; i++) {
        let difference = 0;
        for (let k = 0; k < 9; k++) difference += EIGHTH_DIFFERENCE[k] * values[i + k * stride];
        if (Math.abs(difference) > largest) largest = Math.abs(difference);
      }
    }
  }
  return largest / 256;
}
