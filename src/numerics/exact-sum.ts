/**
 * Rounds weights so that they add up to `total` (0 or 1) exactly, in any order.
 * A leftover of one ulp in a stencil acts as a steady source of size ulp/h², which fine grids would show.
 */
export function withExactSum(weights: readonly number[], total: number): number[] {
  const sizes = weights.map(Math.abs);
  const largest = sizes.indexOf(Math.max(...sizes));
  const coarse = 2 * sizes.reduce((sum, size) => sum + size);
  const rounded = weights.map((weight, i) => (i === largest ? 0 : weight + coarse - coarse));
  rounded[largest] = total - rounded.reduce((sum, weight) => sum + weight);
  return rounded;
}
