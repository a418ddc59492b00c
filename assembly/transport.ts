// α Q u + β u_x along one axis, where α and β vary from point to point.
import { stencilAlong } from "./along";
import { ghostPair, WALL_WEIGHT_BYTES } from "./ghosts";
import { CLOSURE_POINTS } from "./plan";
import { claim, Lane, meet } from "./team";
import { addProduct, splatAt, swap } from "./vector";

const LINES_PER_PIECE: usize = 16;

/** Lines are numbered as the points of a face are. A lane has zeroed scratch for three lines and eight values. */
@unmanaged
export class Transport {
  points: usize;
  /** The values from one point of a line to the next. */
  inner: usize;
  lines: usize;
  /** The six weights of the stencil, and the three of the central difference. */
  weights: usize;
  /** The slope's CLOSURE_POINTS weights at each of the three points by a low wall. 0 if periodic. */
  wallSlopes: usize;
  /** For each wall, a table of ghost weights as in a Plan, then the pair of weights on the datum. */
  lowGhosts: usize;
  highGhosts: usize;
  /** From one line's table to the next; 0 where all lines share one. */
  lowStep: usize;
  highStep: usize;
  /** The datum of each line at the low wall, and then at the high. */
  data: usize;
}

export function describeTransport(
  transport: Transport,
  points: usize,
  inner: usize,
  lines: usize,
  weights: usize,
  wallSlopes: usize,
  lowGhosts: usize,
  lowStep: usize,
  highGhosts: usize,
  highStep: usize,
  data: usize,
): void {
  transport.points = points;
  transport.inner = inner;
  transport.lines = lines;
  transport.weights = weights;
  transport.wallSlopes = wallSlopes;
  transport.lowGhosts = lowGhosts;
  transport.lowStep = lowStep;
  transport.highGhosts = highGhosts;
  transport.highStep = highStep;
  transport.data = data;
}

function wallGhosts(nearest: usize, inward: isize, table: usize, datum: usize): v128 {
  return addProduct(ghostPair(nearest, inward, table), v128.load(table + WALL_WEIGHT_BYTES), splatAt(datum));
}

function secondDerivative(transport: Transport, index: usize, line: usize, zeros: usize, out: usize): void {
  const bytes = transport.points * 8;
  let before = v128.load(line + bytes - 16);
  let after = v128.load(line);
  if (transport.wallSlopes) {
    before = swap(wallGhosts(line, 8, transport.lowGhosts + index * transport.lowStep, transport.data + index * 8));
    after = wallGhosts(
      line + bytes - 8,
      -8,
      transport.highGhosts + index * transport.highStep,
      transport.data + (transport.lines + index) * 8,
    );
  }
  stencilAlong(line, zeros, out, bytes, transport.weights, before, after);
}

/** Seven-point central differences. `line` has room for four values on either side. */
function firstDerivative(transport: Transport, line: usize, out: usize): void {
  const bytes = transport.points * 8;
  for (let at: usize = 0; at < 32; at += 16) {
    v128.store(line - 32 + at, v128.load(line + bytes - 32 + at));
    v128.store(line + bytes + at, v128.load(line + at));
  }
  for (let at: usize = 0; at < bytes; at += 16) {
    let sum = f64x2.splat(0);
    for (let reach: usize = 8; reach <= 24; reach += 8) {
      sum = addProduct(
        sum,
        splatAt(transport.weights + 40 + reach),
        f64x2.sub(v128.load(line + at + reach), v128.load(line + at - reach)),
      );
    }
    v128.store(out + at, sum);
  }
  for (let depth: usize = 0; transport.wallSlopes && depth < 3; depth++) {
    let low: f64 = 0;
    let high: f64 = 0;
    for (let k: usize = 1; k < CLOSURE_POINTS; k++) {
      const weight = load<f64>(transport.wallSlopes + (depth * CLOSURE_POINTS + k) * 8);
      low += weight * (load<f64>(line + k * 8) - load<f64>(line));
      high -= weight * (load<f64>(line + bytes - 8 - k * 8) - load<f64>(line + bytes - 8));
    }
    store<f64>(out + depth * 8, low);
    store<f64>(out + bytes - 8 - depth * 8, high);
  }
}

function addScaled(out: usize, factors: usize, stride: usize, values: usize, bytes: usize): void {
  for (let at: usize = 0, to: usize = 0; at < bytes; at += 8, to += stride) {
    store<f64>(out + to, load<f64>(out + to) + load<f64>(factors + to) * load<f64>(values + at));
  }
}

/** out += α Q input + β input_x. Either array of coefficients may be 0, to leave its term out. */
export function addTransport(
  lane: Lane,
  transport: Transport,
  alpha: usize,
  beta: usize,
  input: usize,
  out: usize,
): void {
  const bytes = transport.points * 8;
  const stride = transport.inner * 8;
  const line = lane.scratch + 32;
  const result = line + bytes + 32;
  const zeros = result + bytes;
  const pieces = (transport.lines + LINES_PER_PIECE - 1) / LINES_PER_PIECE;
  for (let piece = claim(lane, pieces); piece < pieces; piece = claim(lane, pieces)) {
    for (
      let index = piece * LINES_PER_PIECE, end = min(transport.lines, index + LINES_PER_PIECE);
      index < end;
      index++
    ) {
      const start = (index % transport.inner) * 8 + (index / transport.inner) * stride * transport.points;
      for (let at: usize = 0, from = input + start; at < bytes; at += 8, from += stride)
        store<f64>(line + at, load<f64>(from));
      if (alpha) {
        secondDerivative(transport, index, line, zeros, result);
        addScaled(out + start, alpha + start, stride, result, bytes);
      }
      if (beta) {
        firstDerivative(transport, line, result);
        addScaled(out + start, beta + start, stride, result, bytes);
      }
    }
  }
  meet(lane);
}
