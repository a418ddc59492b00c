// The slope that a flow carries, leaning upstream. src/scheme/upwind.ts derives the weights, and gives their layout.
import { CLOSURE_POINTS } from "./plan";
import { addProduct, splatAt } from "./vector";

const REACH: usize = 4;
/** A row of weights on the wall's value and on the nearest points. */
const ROW: usize = (1 + CLOSURE_POINTS) * 8;
const INTERIOR: usize = (2 * REACH + 1) * 8;

function weighPoints(row: usize, nearest: usize, inward: isize): f64 {
  let sum: f64 = 0;
  for (let i: usize = 0; i < CLOSURE_POINTS; i++) sum += load<f64>(row + 8 + i * 8) * load<f64>(nearest + inward * i);
  return sum;
}

/** `wall` has how firmly the wall holds its value, from 0 to 1, and what its datum adds to that value. */
function extend(weights: usize, wall: usize, level: f64, isInlet: bool, nearest: usize, inward: isize): void {
  const hold = load<f64>(wall);
  const value = load<f64>(wall, 8) - hold * level + (1 - hold) * weighPoints(weights + INTERIOR, nearest, inward);
  for (
    let ghost: usize = 0, row = weights + INTERIOR + ROW * (isInlet ? 1 : 1 + REACH);
    ghost < REACH;
    ghost++, row += ROW
  ) {
    store<f64>(nearest - inward * (ghost + 1), load<f64>(row) * value + weighPoints(row, nearest, inward));
  }
}

/** out = minus the slope. `line` has room for four ghosts at each end, and an end with no wall has them already. */
export function upwindSlope(
  weights: usize,
  low: usize,
  high: usize,
  level: f64,
  velocity: usize,
  line: usize,
  out: usize,
  bytes: usize,
): void {
  if (low) extend(weights, low, level, load<f64>(velocity) > 0, line, 8);
  if (high) extend(weights, high, level, load<f64>(velocity + bytes - 8) < 0, line + bytes - 8, -8);
  for (let at: usize = 0; at < bytes; at += 16) {
    let central = f64x2.splat(0);
    let damping = f64x2.mul(splatAt(weights), v128.load(line + at));
    for (let reach: usize = 8; reach <= REACH * 8; reach += 8) {
      const ahead = v128.load(line + at + reach);
      const behind = v128.load(line + at - reach);
      damping = addProduct(damping, splatAt(weights + reach), f64x2.add(ahead, behind));
      central = addProduct(central, splatAt(weights + REACH * 8 + reach), f64x2.sub(behind, ahead));
    }
    const sign = v128.and(v128.load(velocity + at), f64x2.splat(-0.0));
    v128.store(out + at, f64x2.sub(central, v128.xor(damping, sign)));
  }
}
