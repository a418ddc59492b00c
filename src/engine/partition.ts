import type { Task } from "../numerics/task.js";
import { extent, largestMagnitude } from "../numerics/vectors.js";
import type { Arena } from "./arena.js";

/**
 * How a grid is shared among processes. Whatever needs values that another process may hold goes through it, and every
 * process makes the same calls in the same order. Threads are apart from this: they share one process's memory.
 */
export interface Partition {
  /** The share of the grid that the busiest process holds. */
  readonly largestShare: number;
  /** Of one number from each process. A NaN from any gives NaN. */
  sum(local: number): number;
  max(local: number): number;
  /** The values of the first process that has the highest score. */
  best(score: number, values: number[]): number[];
  /** Runs some work. A ProblemError in any process is thrown in all, so that they can catch it together. */
  together<Result>(work: () => Result): Result;
}

/** One process holds everything, so there is nothing to do. */
export const SERIAL: Partition = {
  largestShare: 1,
  sum: (local) => local,
  max: (local) => local,
  best: (_, values) => values,
  together: (work) => work(),
};

/** Work on lines along the last axis, one at a time. */
export interface LineWork {
  readonly lines: number;
  /** Some rows of values along one line, end to end. */
  readonly buffer: Float64Array;
  readonly rows: number;
  /** Fills the buffer with the points of a line that this process holds. */
  read(line: number): void;
  /** The buffer then holds all of the line's points. The result is one row. */
  solve(line: number): Task<Float64Array>;
  /** Takes this process's part of the result. */
  write(line: number, result: Float64Array): void;
}

/** Something for the low side of a slab, and for the high. */
export type BySide<Value> = readonly [low: Value, high: Value];

/**
 * The partition in which each process holds a run of whole cells along the last axis. An array over the grid has only
 * those points: some planes, each with one value for every line along that axis. Data on the two faces of that axis is
 * held by every process, and counted by the one that holds the points beside it.
 */
export interface Slab extends Partition {
  /** Along the axis: the first point that is held, how many are, and how many there are in all. */
  readonly first: number;
  readonly points: number;
  readonly allPoints: number;
  /** The most values that `transposed` gives its work in one array. */
  readonly pencilValues: number;
  /** Its buffers come from here. */
  moveInto(arena: Arena): void;
  /** The same partition, of a part of the axis. A process may hold none of that. */
  within(first: number, points: number): Slab;
  /** Whether a neighbour holds the points beyond this side. */
  isCut(side: number, periodic: boolean): boolean;
  /** The sum of one number from each of the processes before this one. */
  sumBefore(local: number): number;
  /** Adds up each entry over the processes, into a new array. */
  sumEach(values: Float64Array): Float64Array;
  /** Starts to trade arrays with the neighbours, and returns the call that waits for them. */
  swap(sent: BySide<Float64Array>, received: BySide<Float64Array>, periodic: boolean): () => void;
  /** The same for `depth` planes on each side. They come in the order of the axis, in the arena, and hold until the next halo. */
  halo(values: Float64Array, depth: number, periodic: boolean): () => Float64Array;
  /**
   * Gives `work` whole lines of some arrays, in batches, with each line in one process. A pencil is in the arena, and
   * has a row of `count` lines for each point. The first `changed` arrays take up what the work does to them.
   */
  transposed(
    arrays: readonly Float64Array[],
    lines: number,
    changed: number,
    work: (pencils: Float64Array[], count: number, firstLine: number) => void,
  ): void;
  eachLine(work: LineWork): Task;
  /** The values at some places in each of some planes, plane by plane, for every process. */
  gather(values: Float64Array, places: ArrayLike<number>, planes: readonly number[]): Float64Array;
}

/** Only the command makes slabs. The library's build puts `undefined` for each call of this, and so sheds the code that serves them. */
export function slabOf(holder: { readonly slab: Slab | undefined } | undefined): Slab | undefined {
  return holder?.slab;
}

export const largestOver = (partition: Partition, values: ArrayLike<number>) => partition.max(largestMagnitude(values));

export function extentOver(partition: Partition, values: ArrayLike<number>): [low: number, high: number] {
  const [low, high] = extent(values);
  return [-partition.max(-low), partition.max(high)];
}
