// Complex solves with z - A, for a real banded A.
import { exchange, magnitude, reciprocal, times, withoutTiny } from "./complex";
import { addProduct, pair, splatAt } from "./vector";

/** A multiplier this small changes nothing, and would decay into denormals. */
const NEGLIGIBLE: f64 = 1e-200;

/** Each row stores the columns `first` to `last`, which leaves room for the fill of partial pivoting. */
@unmanaged
export class Band {
  size: usize;
  /** Four u32 a row: the index at which its column 0 would be, first, last, and the lowest row in its column. */
  rows: usize;
  entries: usize;
  /** Each row's exact sum, which its rounded entries do not give. */
  sums: usize;
  factors: usize;
  pivots: usize;

  @inline origin(row: usize): usize {
    return load<u32>(this.rows + row * 16);
  }

  @inline first(row: usize): usize {
    return load<u32>(this.rows + row * 16, 4);
  }

  @inline last(row: usize): usize {
    return load<u32>(this.rows + row * 16, 8);
  }

  @inline lowest(column: usize): usize {
    return load<u32>(this.rows + column * 16, 12);
  }

  @inline factor(row: usize, column: usize): usize {
    return this.factors + (this.origin(row) + column) * 16;
  }
}

export function describeBand(
  band: Band,
  size: usize,
  rows: usize,
  entries: usize,
  sums: usize,
  factors: usize,
  pivots: usize,
): void {
  band.size = size;
  band.rows = rows;
  band.entries = entries;
  band.sums = sums;
  band.factors = factors;
  band.pivots = pivots;
}

/**
 * Factors z - A, with the pivots' reciprocals on the diagonal. Returns the sum of the pivots' arguments, to first
 * order: for a tiny imaginary part that is the part times the derivative of log det.
 */
export function factorBand(band: Band, real: f64, imaginary: f64): f64 {
  const size = band.size;
  for (let k: usize = 0, end = band.origin(size - 1) + size; k < end; k++) {
    v128.store(band.factors + k * 16, f64x2.neg(v128.load_zero<f64>(band.entries + k * 8)));
  }
  for (let i: usize = 0; i < size; i++)
    v128.store(band.factor(i, i), f64x2.add(v128.load(band.factor(i, i)), pair(real, imaginary)));
  let argument: f64 = 0;
  for (let j: usize = 0; j < size; j++) {
    const lowest = band.lowest(j);
    let bytes = (band.last(j) - j + 1) * 16;
    const top = band.factor(j, j);
    let chosen = j;
    let largest = magnitude(v128.load(top));
    for (let i = j + 1; i <= lowest; i++) {
      const candidate = magnitude(v128.load(band.factor(i, j)));
      if (candidate > largest) {
        largest = candidate;
        chosen = i;
      }
    }
    store<u32>(band.pivots + j * 4, <u32>chosen);
    if (chosen !== j)
      for (let at: usize = 0, other = band.factor(chosen, j); at < bytes; at += 16) exchange(top + at, other + at);
    // The room left for pivoting is mostly unused.
    while (bytes > 16 && !v128.any_true(f64x2.abs(v128.load(top + bytes - 16)))) bytes -= 16;
    argument += load<f64>(top, 8) / load<f64>(top);
    const inverse = reciprocal(v128.load(top));
    v128.store(top, inverse);
    for (let i = j + 1; i <= lowest; i++) {
      const row = band.factor(i, j);
      const multiplier = times(v128.load(row), inverse);
      const counts = magnitude(multiplier) > NEGLIGIBLE;
      v128.store(row, counts ? multiplier : f64x2.splat(0));
      if (!counts) continue;
      for (let at: usize = 16; at < bytes; at += 16)
        v128.store(row + at, f64x2.sub(v128.load(row + at), times(multiplier, v128.load(top + at))));
    }
  }
  return argument;
}

/** Solves in place, with the last factors. */
export function solveBand(band: Band, x: usize): void {
  for (let j: usize = 0; j < band.size; j++) {
    exchange(x + j * 16, x + <usize>load<u32>(band.pivots + j * 4) * 16);
    const known = withoutTiny(v128.load(x + j * 16));
    for (let i = j + 1, lowest = band.lowest(j); i <= lowest; i++) {
      v128.store(x + i * 16, f64x2.sub(v128.load(x + i * 16), times(known, v128.load(band.factor(i, j)))));
    }
  }
  for (let i = band.size; i-- > 0; ) {
    const row = band.factor(i, 0);
    let sum = v128.load(x + i * 16);
    for (let j = band.last(i); j > i; j--) sum = f64x2.sub(sum, times(v128.load(row + j * 16), v128.load(x + j * 16)));
    v128.store(x + i * 16, withoutTiny(times(v128.load(row + i * 16), sum)));
  }
}

/** out = A x. It works on differences between neighbours, which are nearly exact where x is smooth. */
export function applyBand(band: Band, x: usize, out: usize): void {
  for (let i: usize = 0; i < band.size; i++) {
    const own = v128.load(x + i * 16);
    const row = band.entries + band.origin(i) * 8;
    let sum = f64x2.mul(splatAt(band.sums + i * 8), own);
    for (let j = band.first(i), last = band.last(i); j <= last; j++)
      sum = addProduct(sum, splatAt(row + j * 8), f64x2.sub(v128.load(x + j * 16), own));
    v128.store(out + i * 16, sum);
  }
}
