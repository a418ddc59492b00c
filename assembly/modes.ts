// Time steps once the operator is diagonal: each mode is then one scalar equation.
import { LINES_PER_PIECE } from "../src/engine/constants";
import { reciprocal, times } from "./complex";
import { exponential } from "./functions";
import { findWeights } from "./moments";
import { claim, Lane, meet } from "./team";
import { addProduct, pair } from "./vector";

/** An array seen as lines: a pointer, a stride along a line, and one for each of the two indices that choose it. */
@unmanaged
class View {
  start: usize;
  along: usize;
  second: usize;
  third: usize;

  @inline line(j: usize, k: usize): usize {
    return this.start + j * this.second + k * this.third;
  }
}

/** A load of the forcing is three records: its values, its lift, and its Legendre series. */
export function describeView(
  views: usize,
  index: usize,
  start: usize,
  along: usize,
  second: usize,
  third: usize,
): void {
  const view = viewAt(views, index);
  view.start = start;
  view.along = along;
  view.second = second;
  view.third = third;
}

function viewAt(views: usize, index: usize): View {
  return changetype<View>(views + index * offsetof<View>());
}

/** Writes the forcing on line (j, k) as one row of `length` values for each degree. */
export function gatherForcing(
  views: usize,
  loads: usize,
  degrees: usize,
  length: usize,
  j: usize,
  k: usize,
  out: usize,
): void {
  memory.fill(out, 0, degrees * length * 8);
  for (let index: usize = 0; index < loads; index++) {
    const values = viewAt(views, index * 3);
    const lift = viewAt(views, index * 3 + 1);
    const series = viewAt(views, index * 3 + 2).start;
    for (let degree: usize = 0; degree < degrees; degree++) {
      const weight = load<f64>(series + degree * 8);
      if (weight === 0) continue;
      let value = values.line(j, k);
      let factor = lift.line(j, k);
      for (
        let at = out + degree * length * 8, end = at + length * 8;
        at < end;
        at += 8, value += values.along, factor += lift.along
      ) {
        store<f64>(at, load<f64>(at) + weight * load<f64>(factor) * load<f64>(value));
      }
    }
  }
}

/**
 * Lists the forcing on line (j, k) along x: for each degree the rows that make it up, each a pointer and at 8 bytes its
 * weight, and then a null pointer. Of a load's values and its lift, one runs along the line and the other is a number.
 */
function listForcing(views: usize, loads: usize, degrees: usize, j: usize, k: usize, list: usize): void {
  const known = list + degrees * (loads + 1) * 16;
  for (let index: usize = 0; index < loads; index++) {
    const values = viewAt(views, index * 3);
    const lift = viewAt(views, index * 3 + 1);
    store<usize>(known + index * 16, (values.along ? values : lift).line(j, k));
    store<usize>(known + index * 16, viewAt(views, index * 3 + 2).start, 4);
    store<f64>(known + index * 16, load<f64>((values.along ? lift : values).line(j, k)), 8);
  }
  for (let degree: usize = 0; degree < degrees; degree++, list += 16) {
    for (let entry = known; entry < known + loads * 16; entry += 16) {
      const weight = load<f64>(entry, 8) * load<f64>(load<usize>(entry, 4) + degree * 8);
      store<usize>(list, load<usize>(entry));
      store<f64>(list, weight, 8);
      if (weight !== 0) list += 16;
    }
    store<usize>(list, 0);
  }
}

function withoutTiny(value: v128): v128 {
  return v128.andnot(value, f64x2.lt(f64x2.abs(value), f64x2.splat(1e-280)));
}

/** Steps one line of modes, eight at a time. It reads a little past the line's end. */
function stepLine(modes: usize, bytes: usize, weights: usize, degrees: usize, list: usize): void {
  for (let at: usize = 0; at < bytes; at += 64) {
    let row = weights + at;
    let a = f64x2.mul(v128.load(row), v128.load(modes + at));
    let b = f64x2.mul(v128.load(row, 16), v128.load(modes + at, 16));
    let c = f64x2.mul(v128.load(row, 32), v128.load(modes + at, 32));
    let d = f64x2.mul(v128.load(row, 48), v128.load(modes + at, 48));
    for (let degree: usize = 0, entry = list; degree < degrees; degree++, entry += 16) {
      row += bytes;
      if (!load<usize>(entry)) continue;
      let sumA = f64x2.splat(0);
      let sumB = sumA;
      let sumC = sumA;
      let sumD = sumA;
      for (let values = load<usize>(entry); values; entry += 16, values = load<usize>(entry)) {
        const weight = v128.load_splat<f64>(entry, 8);
        sumA = addProduct(sumA, weight, v128.load(values + at));
        sumB = addProduct(sumB, weight, v128.load(values + at, 16));
        sumC = addProduct(sumC, weight, v128.load(values + at, 32));
        sumD = addProduct(sumD, weight, v128.load(values + at, 48));
      }
      a = addProduct(a, sumA, v128.load(row));
      b = addProduct(b, sumB, v128.load(row, 16));
      c = addProduct(c, sumC, v128.load(row, 32));
      d = addProduct(d, sumD, v128.load(row, 48));
    }
    v128.store(modes + at, withoutTiny(a));
    if (at + 16 < bytes) v128.store(modes + at, withoutTiny(b), 16);
    if (at + 32 < bytes) v128.store(modes + at, withoutTiny(c), 32);
    if (at + 48 < bytes) v128.store(modes + at, withoutTiny(d), 48);
  }
}

function decayLine(modes: usize, bytes: usize, shares: usize, exponent: f64): void {
  const across = exponent > -640 ? exponential(f64x2.splat(exponent)) : f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const share = withoutTiny(f64x2.mul(across, v128.load(shares + at)));
    v128.store(modes + at, withoutTiny(f64x2.mul(share, v128.load(modes + at))));
  }
}

/**
 * Advances every mode by `duration`, exactly. `rates` holds the eigenvalues of x, y and z, one axis after another.
 * `kept` is 0, or has room for the weights of all lines, each for `mostDegrees`; if `areKnown`, it has those of this duration.
 */
export function stepModes(
  lane: Lane,
  state: usize,
  rates: usize,
  nx: usize,
  ny: usize,
  nz: usize,
  views: usize,
  loads: usize,
  degrees: usize,
  mostDegrees: usize,
  duration: f64,
  kept: usize,
  areKnown: bool,
): void {
  const lines = ny * nz;
  const bytes = nx * 8;
  const weightBytes = (mostDegrees + 1) * bytes;
  const list = lane.scratch + weightBytes;
  const pieces = (lines + LINES_PER_PIECE - 1) / LINES_PER_PIECE;
  // With no forcing, the share of a mode that is kept is a product of one share for each axis.
  const isFree = loads === 0 && mostDegrees === 1 && duration < Infinity;
  if (isFree) findWeights(rates, 0, duration, bytes, 1, lane.scratch);
  for (let piece = claim(lane, pieces); piece < pieces; piece = claim(lane, pieces)) {
    for (let line = piece * LINES_PER_PIECE, end = min(lines, line + LINES_PER_PIECE); line < end; line++) {
      const weights = kept && !isFree ? kept + line * weightBytes : lane.scratch;
      const j = line % ny;
      const k = line / ny;
      if (!areKnown || isFree) {
        const shift = load<f64>(rates + (nx + j) * 8) + load<f64>(rates + (nx + ny + k) * 8);
        if (isFree) {
          decayLine(state + line * bytes, bytes, weights, shift * duration);
          continue;
        }
        findWeights(rates, shift, duration, bytes, mostDegrees, weights);
      }
      listForcing(views, loads, degrees, j, k, list);
      stepLine(state + line * bytes, bytes, weights, degrees, list);
    }
  }
  meet(lane);
}

/** Divides each mode by the shift less its eigenvalue, in place. `imaginary` is 0 if the modes and the shift are real. */
export function divideModes(
  real: usize,
  imaginary: usize,
  rates: usize,
  nx: usize,
  ny: usize,
  nz: usize,
  shiftReal: f64,
  shiftImaginary: f64,
): void {
  for (let line: usize = 0, at: usize = 0; line < ny * nz; line++) {
    const across = shiftReal - load<f64>(rates + (nx + (line % ny)) * 8) - load<f64>(rates + (nx + ny + line / ny) * 8);
    for (let i: usize = 0; i < nx; i++, at += 8) {
      const divisor = across - load<f64>(rates + i * 8);
      if (imaginary) {
        const value = times(
          reciprocal(pair(divisor, shiftImaginary)),
          pair(load<f64>(real + at), load<f64>(imaginary + at)),
        );
        v128.store_lane<f64>(real + at, value, 0);
        v128.store_lane<f64>(imaginary + at, value, 1);
      } else store<f64>(real + at, load<f64>(real + at) / divisor);
    }
  }
}
