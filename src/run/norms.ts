import type { Partition } from "../engine/partition.js";
import { extentOver } from "../engine/partition.js";
import type { Grid } from "../mesh/grid.js";
import { weightedSum } from "../mesh/quadrature.js";
import type { Norms } from "./types.js";

/** The largest miss, and the root mean square with each point weighted by the volume that it stands for. NaN marks a void. Spoils `misses`. */
export function errorNorms(grid: Grid, misses: Float64Array, partition: Partition): Norms {
  const [low, high] = extentOver(partition, misses);
  const max = Math.max(-low, high, 0);
  if (max === 0) return { l2: 0, max };
  const shares = grid.map((axis) => axis.held(axis.weights()).map((weight) => weight / axis.measure));
  const mean = (values: Float64Array) => partition.sum(weightedSum(shares, values));
  const solid =
    grid.some(({ power }) => power > 0) || partition.max(+misses.includes(Number.NaN))
      ? mean(misses.map((miss) => +!Number.isNaN(miss)))
      : 1;
  // Scaled, so that the squares neither overflow nor vanish.
  for (let i = 0; i < misses.length; i++) misses[i] = (misses[i] / max) ** 2 || 0;
  return { l2: max * Math.sqrt(mean(misses) / solid), max };
}
