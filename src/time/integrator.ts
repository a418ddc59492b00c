import type { Task } from "../numerics/task.js";

export interface Saved {
  readonly time: number;
  readonly steps: number;
  /** Unfiltered. With the time, they are all that is needed to go on. */
  readonly fields: readonly Float64Array[];
  /** What the same integrator needs besides, to go on with the same bits. Any other ignores it. */
  readonly memo?: { readonly of: string };
}

export interface Resumable<Memo = object> {
  /** Names the layout of the memo. It must change when that does. */
  readonly memoKind: string;
  memo(): Memo;
  restore(saved: Saved, memo: Memo | undefined): Task;
}

export interface Integrator {
  readonly name: "rk6" | "exponential" | "steady";
  readonly time: number;
  readonly steps: number;
  /** Roughly the range that a field has had so far. */
  scale(field: number): number;
  /** Lands exactly on `target`. If it throws, `time` says how far it came. */
  advance(target: number): Task;
  /** An unfiltered field, in a new array. */
  read(field: number): Float64Array;
}
