import type { Partition } from "../engine/partition.js";
import { largestOver } from "../engine/partition.js";

/**
 * Replaces modes by stored ones that differ only by rounding. Another machine may order or sign the eigenvectors
 * otherwise, and its modes would then be nonsense here. `level` is what the values had been rounded against.
 */
export function adoptIfSame(partition: Partition, modes: Float64Array, stored: Float64Array, level = 0): boolean {
  const allowed = 1e-10 * largestOver(partition, modes) + 1e-14 * Math.abs(level);
  const differs = stored.length !== modes.length || !modes.every((mode, i) => Math.abs(mode - stored[i]) <= allowed);
  const same = !partition.max(+differs);
  if (same) modes.set(stored);
  return same;
}
