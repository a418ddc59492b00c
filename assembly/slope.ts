// β u_x along one axis, where β varies from point to point.
import { CLOSURE_POINTS, LINES_PER_PIECE } from "./plan";
import { claim, Lane, meet } from "./team";
import { addProduct, splatAt } from "./vector";

/** Lines are numbered as the points of a face are. A lane has scratch for two lines and eight values. */
@unmanaged
export class Slope {
  points: usize;
  /** The values from one point of a line to the next. */
  inner: usize;
  lines: usize;
  /** The weights of the differences across one, two and three points on either side. */
  central: usize;
  /** CLOSURE_POINTS weights for each of the three points by a low wall. 0 if periodic. */
  atWall: usize;
}

export function describeSlope(
  slope: Slope,
  points: usize,
  inner: usize,
  lines: usize,
  central: usize,
  atWall: usize,
): void {
  slope.points = points;
  slope.inner = inner;
  slope.lines = lines;
  slope.central = central;
  slope.atWall = atWall;
}

/** Seven-point central differences. `line` has room for four values on either side. */
function firstDerivative(slope: Slope, line: usize, out: usize): void {
  const bytes = slope.points * 8;
  for (let at: usize = 0; at < 32; at += 16) {
    v128.store(line - 32 + at, v128.load(line + bytes - 32 + at));
    v128.store(line + bytes + at, v128.load(line + at));
  }
  for (let at: usize = 0; at < bytes; at += 16) {
    let sum = f64x2.splat(0);
    for (let reach: usize = 8; reach <= 24; reach += 8) {
      sum = addProduct(
        sum,
        splatAt(slope.central + reach - 8),
        f64x2.sub(v128.load(line + at + reach), v128.load(line + at - reach)),
      );
    }
    v128.store(out + at, sum);
  }
  for (let depth: usize = 0; slope.atWall && depth < 3; depth++) {
    let low: f64 = 0;
    let high: f64 = 0;
    for (let k: usize = 1; k < CLOSURE_POINTS; k++) {
      const weight = load<f64>(slope.atWall + (depth * CLOSURE_POINTS + k) * 8);
      low += weight * (load<f64>(line + k * 8) - load<f64>(line));
      high -= weight * (load<f64>(line + bytes - 8 - k * 8) - load<f64>(line + bytes - 8));
    }
    store<f64>(out + depth * 8, low);
    store<f64>(out + bytes - 8 - depth * 8, high);
  }
}

/** out += β input_x. */
export function addSlope(lane: Lane, slope: Slope, beta: usize, input: usize, out: usize): void {
  const bytes = slope.points * 8;
  const stride = slope.inner * 8;
  const line = lane.scratch + 32;
  const result = line + bytes + 32;
  const pieces = (slope.lines + LINES_PER_PIECE - 1) / LINES_PER_PIECE;
  for (let piece = claim(lane, pieces); piece < pieces; piece = claim(lane, pieces)) {
    for (let index = piece * LINES_PER_PIECE, end = min(slope.lines, index + LINES_PER_PIECE); index < end; index++) {
      const start = (index % slope.inner) * 8 + (index / slope.inner) * stride * slope.points;
      for (let at: usize = 0, from = start; at < bytes; at += 8, from += stride)
        store<f64>(line + at, load<f64>(input + from));
      firstDerivative(slope, line, result);
      for (let at: usize = 0, to = start; at < bytes; at += 8, to += stride)
        store<f64>(out + to, load<f64>(out + to) + load<f64>(beta + to) * load<f64>(result + at));
    }
  }
  meet(lane);
}
