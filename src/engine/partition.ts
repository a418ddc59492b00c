import { extent, largestMagnitude } from "../numerics/vectors.js";

/**
 * How a grid is shared among processes. Whatever needs values that another process may hold goes through it, and every
 * process makes the same calls in the same order. Threads are apart from this: they share one process's memory.
 */
export interface Partition {
  /** Of one number from each process. A NaN from any gives NaN. */
  sum(local: number): number;
  max(local: number): number;
  /** Brings in the neighbours' points that a stencil on `values` reads. */
  exchange(values: Float64Array): void;
  /** Runs `work`, which acts in place along whole lines of the last axis, with those lines in one process each. */
  transposed(work: () => void): void;
  /** The whole field, from each process's part. */
  gather(values: Float64Array): Float64Array;
}

/** One process holds everything, so there is nothing to do. */
export const SERIAL: Partition = {
  sum: (local) => local,
  max: (local) => local,
  exchange() {},
  transposed: (work) => work(),
  gather: (values) => values,
};

export const largestOver = (partition: Partition, values: ArrayLike<number>) => partition.max(largestMagnitude(values));

export function extentOver(partition: Partition, values: ArrayLike<number>): [low: number, high: number] {
  const [low, high] = extent(values);
  return [-partition.max(-low), partition.max(high)];
}
