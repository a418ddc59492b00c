import { solveDense } from "../../numerics/dense.js";

const MOST_STEPS = { newton: 60, relaxing: 600 };
/** The most that a step of relaxation may move a value, as a share of it. */
const STRIDE = 0.1;

/** The equations of several fields on one line of a wall. */
export interface JointWall {
  /** A size for each value, besides its own. */
  readonly sizes: readonly number[];
  missesAt(values: readonly number[]): number[];
  /** At the values last asked for, with the conduction on the diagonal taken 1 + `damping` times. */
  jacobian(values: readonly number[], damping: number): number[][];
}

/** Newton's method, with each step halved until it cuts the miss. */
function newton(wall: JointWall, start: readonly number[]): number[] | undefined {
  let values = [...start];
  let misses = wall.missesAt(values);
  for (let step = 0; step < MOST_STEPS.newton; step++) {
    const [from, jacobian] = [values, wall.jacobian(values, 0)];
    const change = solveDense(jacobian, misses);
    const scales = from.map((value, i) => Math.abs(value) + wall.sizes[i] + Math.abs(change[i]) || 1);
    const sizeOf = (some: readonly number[]) => Math.max(...some.map((one, i) => Math.abs(one) / scales[i]));
    const size = sizeOf(change);
    if (!(size < Infinity)) return undefined;
    // A law of concentrations may not hold below zero, so they get there only in steps.
    const room = from.map((value, i) =>
      value > 1e-12 * scales[i] && change[i] > value ? (0.99 * value) / change[i] : 1,
    );
    for (let share = Math.min(...room); ; share /= 2) {
      values = from.map((value, i) => value - share * change[i]);
      misses = wall.missesAt(values);
      if (size < 1e-10) return values;
      if (share < 1e-3 || sizeOf(solveDense(jacobian, misses)) < size) break;
    }
  }
  return undefined;
}

/** Follows the wall as if it stored a little heat. That passes an ignition, where no root is near. */
function relax(wall: JointWall, start: readonly number[]): number[] {
  let values = [...start];
  for (let [step, damping] = [0, 1]; step < MOST_STEPS.relaxing && damping > 1e-4; step++) {
    const misses = wall.missesAt(values);
    const [change, gentler] = [damping, 2 * damping + 1].map((own) => solveDense(wall.jacobian(values, own), misses));
    const isSafe = change.every(
      (one, i) =>
        Math.abs(one) <= STRIDE * (Math.abs(values[i]) + wall.sizes[i]) + 1e-300 &&
        (one * gentler[i] >= 0 || Math.abs(one) < 1e-3 * Math.abs(values[i])),
    );
    if (isSafe) values = values.map((value, i) => value - change[i]);
    damping *= isSafe ? 0.5 : 3;
  }
  return values;
}

export const findJointRoot = (wall: JointWall, start: readonly number[]) =>
  newton(wall, start) ?? newton(wall, relax(wall, start));
