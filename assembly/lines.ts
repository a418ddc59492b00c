// Terms that work along one axis, a line at a time. A line is gathered less a level of its own, so that their rounding
// goes with its variation and not with its size. A long implicit step adds that rounding up, and thin cells magnify it.
import { LineTerm } from "../src/engine/constants";
import { stencilAlong } from "./along";
import { ghostPair } from "./ghosts";
import { CLOSURE_POINTS, LINE_HALO, LINES_PER_PIECE } from "./plan";
import { claim, Lane, meet } from "./team";
import { upwindSlope } from "./upwind";
import { addProduct, splatAt, swap } from "./vector";

/** Lines are numbered as the points of a face are. A lane has zeroed scratch for three lines and eight values. */
@unmanaged
export class Lines {
  term: LineTerm;
  points: usize;
  /** The values from one point of a line to the next. */
  inner: usize;
  count: usize;
  /** What the term needs for every line, and for each wall. The walls' are 0 on a periodic axis, and at the cut between two slabs. */
  weights: usize;
  low: usize;
  high: usize;
  /** From one line's table for a wall to the next; 0 where all lines share one. */
  lowStep: usize;
  highStep: usize;
}

export function describeLines(
  lines: Lines,
  term: LineTerm,
  points: usize,
  inner: usize,
  count: usize,
  weights: usize,
  low: usize,
  lowStep: usize,
  high: usize,
  highStep: usize,
): void {
  lines.term = term;
  lines.points = points;
  lines.inner = inner;
  lines.count = count;
  lines.weights = weights;
  lines.low = low;
  lines.lowStep = lowStep;
  lines.high = high;
  lines.highStep = highStep;
}

/** Copies a line, takes out the value nearest zero in its range, and returns that. Four values wrap round at each end. */
export function gather(from: usize, stride: usize, line: usize, bytes: usize): f64 {
  let extremes = f64x2.splat(-Infinity);
  for (let at: usize = 0; at < bytes; at += 8, from += stride) {
    const value = splatAt(from);
    v128.store_lane<f64>(line + at, value, 0);
    extremes = f64x2.pmax(extremes, f64x2.mul(value, f64x2(-1, 1)));
  }
  const level = max(-f64x2.extract_lane(extremes, 0), min(0, f64x2.extract_lane(extremes, 1)));
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(line + at, f64x2.sub(v128.load(line + at), f64x2.splat(level)));
  for (let at: usize = 0; at < 32; at += 16) {
    v128.store(line - 32 + at, v128.load(line + bytes - 32 + at));
    v128.store(line + bytes + at, v128.load(line + at));
  }
  return level;
}

/** A wall's table is that of a sweep, and then the pair of ghosts for a line that is 1, less 1. */
function ghostsLessLevel(nearest: usize, inward: isize, table: usize, level: f64): v128 {
  return addProduct(ghostPair(nearest, inward, table), v128.load(table + CLOSURE_POINTS * 16), f64x2.splat(level));
}

function slopeAtWall(rows: usize, nearest: usize, out: usize, inward: isize): void {
  for (let depth: usize = 0; depth < 3; depth++) {
    let slope: f64 = 0;
    for (let k: usize = 1; k < CLOSURE_POINTS; k++)
      slope +=
        load<f64>(rows + (depth * CLOSURE_POINTS + k) * 8) * (load<f64>(nearest + inward * k) - load<f64>(nearest));
    store<f64>(out + inward * depth, inward > 0 ? slope : -slope);
  }
}

/** Seven-point central differences, by the weights across one, two and three points. Each end that has a wall has three rows, written as for a low one. */
export function centralSlope(central: usize, low: usize, high: usize, line: usize, out: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    let sum = f64x2.splat(0);
    for (let reach: usize = 8; reach <= 24; reach += 8) {
      sum = addProduct(
        sum,
        splatAt(central + reach - 8),
        f64x2.sub(v128.load(line + at + reach), v128.load(line + at - reach)),
      );
    }
    v128.store(out + at, sum);
  }
  if (low) slopeAtWall(low, line, out, 8);
  if (high) slopeAtWall(high, line + bytes - 8, out + bytes - 8, -8);
}

/** out += coefficients × the term of input. The coefficients may be 0, for all ones. `halo` has the planes around a slab, or is 0. */
export function addAlongLines(
  lane: Lane,
  lines: Lines,
  coefficients: usize,
  input: usize,
  out: usize,
  halo: usize,
): void {
  const bytes = lines.points * 8;
  const stride = lines.inner * 8;
  const line = lane.scratch + 32;
  const result = line + bytes + 32;
  const spare = result + bytes;
  const pieces = (lines.count + LINES_PER_PIECE - 1) / LINES_PER_PIECE;
  for (let piece = claim(lane, pieces); piece < pieces; piece = claim(lane, pieces)) {
    for (let index = piece * LINES_PER_PIECE, end = min(lines.count, index + LINES_PER_PIECE); index < end; index++) {
      const start = (index % lines.inner) * 8 + (index / lines.inner) * stride * lines.points;
      const level = gather(input + start, stride, line, bytes);
      for (let depth: usize = 0; halo && depth < LINE_HALO; depth++) {
        store<f64>(line - (LINE_HALO - depth) * 8, load<f64>(halo + depth * stride + start) - level);
        store<f64>(line + bytes + depth * 8, load<f64>(halo + (LINE_HALO + depth) * stride + start) - level);
      }
      const low = lines.low + index * lines.lowStep;
      const high = lines.high + index * lines.highStep;
      if (lines.term === LineTerm.diffusion) {
        const before = low ? swap(ghostsLessLevel(line, 8, low, level)) : v128.load(line - 16);
        const after = high ? ghostsLessLevel(line + bytes - 8, -8, high, level) : v128.load(line + bytes);
        stencilAlong(line, spare, result, bytes, lines.weights, before, after);
      } else if (lines.term === LineTerm.slope) centralSlope(lines.weights, low, high, line, result, bytes);
      else {
        for (let at: usize = 0, from = coefficients + start; at < bytes; at += 8, from += stride)
          store<f64>(spare + at, load<f64>(from));
        upwindSlope(lines.weights, low, high, level, spare, line, result, bytes);
      }
      for (let at: usize = 0, to = start; at < bytes; at += 8, to += stride) {
        const coefficient: f64 = coefficients ? load<f64>(coefficients + to) : 1;
        store<f64>(out + to, load<f64>(out + to) + coefficient * load<f64>(result + at));
      }
    }
  }
  meet(lane);
}
