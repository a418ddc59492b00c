// What the fits beside a curved surface need: Cholesky's factors of their normal equations, and their rows applied.
import { addMultiple, dot } from "./arrays";
import { claim, Lane, meet } from "./team";

/** A column that adds less than this share of itself to those before it is left out. */
const LEAST_PIVOT: f64 = 1e-13;
/** The blocks that a thread claims at once. */
const PIECE: usize = 8;

/** Of an even number of values, which may take in one more. */
function evenBytes(count: usize): usize {
  return ((count + 1) >> 1) * 16;
}

/** From the lower triangle of `gram`. The factor's diagonal is left zero, and its reciprocals go to the row after the last. */
export function factorGram(gram: usize, factor: usize, stride: usize, size: usize): void {
  const reciprocals = factor + size * stride;
  memory.fill(factor, 0, (size + 1) * stride);
  for (let i: usize = 0; i < size; i++) {
    const row = factor + i * stride;
    for (let j: usize = 0; j < i; j++) {
      const rest = load<f64>(gram + i * stride + j * 8) - inline.always(dot(row, factor + j * stride, evenBytes(j)));
      store<f64>(row + j * 8, rest * load<f64>(reciprocals + j * 8));
    }
    const own = load<f64>(gram + i * stride + i * 8);
    const pivot = own - dot(row, row, evenBytes(i));
    store<f64>(reciprocals + i * 8, pivot > LEAST_PIVOT * own ? 1 / sqrt(pivot) : 0);
  }
}

/** In place, for `count` right sides that are `stride` apart. They take turns, so that none waits on itself. */
export function solveGram(factor: usize, stride: usize, size: usize, sides: usize, count: usize): void {
  const reciprocals = factor + size * stride;
  const end = sides + count * stride;
  for (let i: usize = 0; i < size; i++) {
    for (let x = sides; x < end; x += stride) {
      const rest = load<f64>(x + i * 8) - inline.always(dot(factor + i * stride, x, evenBytes(i)));
      store<f64>(x + i * 8, rest * load<f64>(reciprocals + i * 8));
    }
  }
  for (let i = size; i-- > 0; ) {
    for (let x = sides; x < end; x += stride) {
      const value = load<f64>(x + i * 8) * load<f64>(reciprocals + i * 8);
      store<f64>(x + i * 8, value);
      inline.always(addMultiple(x, -value, factor + i * stride, evenBytes(i)));
    }
  }
}

/**
 * out[target] += row · input[columns], for each row of each block. A block is five u32: its columns and their even
 * count, its weights, and its targets and their count. No two rows share a target.
 */
export function applyRows(lane: Lane, blocks: usize, count: usize, input: usize, out: usize): void {
  const gathered = lane.scratch;
  const pieces = (count + PIECE - 1) / PIECE;
  for (let piece = claim(lane, pieces); piece < pieces; piece = claim(lane, pieces)) {
    for (
      let block = blocks + piece * PIECE * 20, end = blocks + min(count, (piece + 1) * PIECE) * 20;
      block < end;
      block += 20
    ) {
      const bytes = load<usize>(block, 4) * 8;
      for (let at: usize = 0, column = load<usize>(block); at < bytes; at += 8, column += 4)
        store<f64>(gathered + at, load<f64>(input + load<usize>(column) * 8));
      let row = load<usize>(block, 8);
      for (
        let target = load<usize>(block, 12), last = target + load<usize>(block, 16) * 4;
        target < last;
        target += 4, row += bytes
      ) {
        const to = out + load<usize>(target) * 8;
        store<f64>(to, load<f64>(to) + inline.always(dot(row, gathered, bytes)));
      }
    }
  }
  meet(lane);
}
