import type { Partition } from "../engine/partition.js";
import { largestOver } from "../engine/partition.js";
import type { Grid } from "../mesh/grid.js";
import { weightedSum } from "../mesh/quadrature.js";
import type { Norms } from "./types.js";

/** The largest miss, and the root mean square with each point weighted by the volume that it stands for. Spoils `misses`. */
export function errorNorms(grid: Grid, misses: Float64Array, partition: Partition): Norms {
  const max = largestOver(partition, misses);
  if (max === 0) return { l2: 0, max };
  // Scaled, so that the squares neither overflow nor vanish.
  for (let i = 0; i < misses.length; i++) misses[i] = (misses[i] / max) ** 2;
  const shares = grid.map((axis) => axis.weights().map((length) => length / (axis.max - axis.min)));
  return { l2: max * Math.sqrt(partition.sum(weightedSum(shares, misses))), max };
}
