/**
 * The weights of a cell's first point on the cell before, the cell itself and the cell after, times 3h².
 * The second point has them reversed. Ditkowski, Le Blanc and Shu, section 2.1.
 */
export function stencilWeights(c: number): number[] {
  return [c - 1, 16 - 5 * c, 10 * c - 30, 16 - 10 * c, 5 * c - 1, -c];
}

/** κ in v = u + κ d⁵ s u⁽⁵⁾, where s is -1 on a cell's first point and +1 on its second. */
export function sawtoothStrength(c: number): number {
  return c / (32 * (2 - c));
}
