// The matrix product behind every axis transform.
import { claim, Lane, meet } from "./team";
import { addProduct, pair, splatAt, swap } from "./vector";

/** A piece of the product. Its columns of B stay in the second-level cache, and four rows of A in the first. */
const PIECE_COLUMNS: usize = 32;
const PIECE_ROWS: usize = 256;

/** The f64 of scratch that a lane needs. */
export function multiplyScratch(depth: usize): usize {
  return depth * (PIECE_COLUMNS + 4);
}

/** Interleaves four lines, so that the inner loop reads them in order. Lines beyond `count` repeat the last. */
function pack(from: usize, across: usize, along: usize, count: usize, depth: usize, to: usize): void {
  const second = min<usize>(1, count - 1) * across;
  const third = min<usize>(2, count - 1) * across;
  const fourth = min<usize>(3, count - 1) * across;
  for (const end = to + depth * 32; to < end; to += 32, from += along) {
    v128.store(to, pair(load<f64>(from), load<f64>(from + second)));
    v128.store(to, pair(load<f64>(from + third), load<f64>(from + fourth)), 16);
  }
}

function storeRow(to: usize, left: v128, right: v128, columns: usize): void {
  if (columns > 1) v128.store(to, left);
  if (columns > 3) v128.store(to, right, 16);
  else if (columns & 1) v128.store_lane<f64>(to + columns * 8 - 8, columns > 1 ? right : left, 0);
}

/** Up to 4 × 4 entries of C, summed in eight registers. */
function tile(a: usize, b: usize, depth: usize, c: usize, stride: usize, rows: usize, columns: usize): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  for (const end = a + depth * 32; a < end; a += 32, b += 32) {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    let factor = v128.load_splat<f64>(a);
    left0 = addProduct(left0, factor, left);
    right0 = addProduct(right0, factor, right);
    factor = v128.load_splat<f64>(a, 8);
    left1 = addProduct(left1, factor, left);
    right1 = addProduct(right1, factor, right);
    factor = v128.load_splat<f64>(a, 16);
    left2 = addProduct(left2, factor, left);
    right2 = addProduct(right2, factor, right);
    factor = v128.load_splat<f64>(a, 24);
    left3 = addProduct(left3, factor, left);
    right3 = addProduct(right3, factor, right);
  }
  storeRow(c, left0, right0, columns);
  if (rows > 1) storeRow(c + stride, left1, right1, columns);
  if (rows > 2) storeRow(c + stride * 2, left2, right2, columns);
  if (rows > 3) storeRow(c + stride * 3, left3, right3, columns);
}

/**
 * C = A B, for each of `batches` B and C that are `batchBytes` apart. A is rows × depth and B is depth × columns.
 * Each has a stride for its rows and one for its columns; those of C follow one another.
 */
export function multiply(
  lane: Lane,
  a: usize,
  aRow: usize,
  aColumn: usize,
  b: usize,
  bRow: usize,
  bColumn: usize,
  c: usize,
  cRow: usize,
  rows: usize,
  columns: usize,
  depth: usize,
  batches: usize,
  batchBytes: usize,
): void {
  const across = (columns + PIECE_COLUMNS - 1) / PIECE_COLUMNS;
  const down = (rows + PIECE_ROWS - 1) / PIECE_ROWS;
  const pieces = across * down * batches;
  const packedA = lane.scratch;
  const packedB = packedA + depth * 32;
  for (let piece = claim(lane, pieces); piece < pieces; piece = claim(lane, pieces)) {
    const batch = piece / (across * down);
    const firstColumn = (piece % across) * PIECE_COLUMNS;
    const firstRow = ((piece / across) % down) * PIECE_ROWS;
    const width = min(PIECE_COLUMNS, columns - firstColumn);
    const source = b + batch * batchBytes + firstColumn * bColumn;
    for (let j: usize = 0; j < width; j += 4)
      pack(source + j * bColumn, bColumn, bRow, width - j, depth, packedB + j * depth * 8);
    for (let i = firstRow, end = min(rows, firstRow + PIECE_ROWS); i < end; i += 4) {
      pack(a + i * aRow, aRow, aColumn, rows - i, depth, packedA);
      const target = c + batch * batchBytes + i * cRow + firstColumn * 8;
      for (let j: usize = 0; j < width; j += 4)
        tile(packedA, packedB + j * depth * 8, depth, target + j * 8, cRow, rows - i, width - j);
    }
  }
  meet(lane);
}

/** out = M x for a square M whose rows are `stride` apart. Its last four rows may be worked out twice. */
export function multiplyVector(matrix: usize, stride: usize, size: usize, x: usize, out: usize): void {
  const bytes = size * 8;
  for (let i: usize = 0; i < size; i += 4) {
    const first = min(i, size - 4);
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at: usize = 0, row = matrix + first * stride; at < bytes; at += 16, row += 16) {
      const value = at + 8 < bytes ? v128.load(x + at) : v128.load_zero<f64>(x + at);
      a = addProduct(a, value, v128.load(row));
      b = addProduct(b, value, v128.load(row + stride));
      c = addProduct(c, value, v128.load(row + stride * 2));
      d = addProduct(d, value, v128.load(row + stride * 3));
    }
    v128.store(out + first * 8, f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3)));
    v128.store(out + first * 8, f64x2.add(v128.shuffle<f64>(c, d, 0, 2), v128.shuffle<f64>(c, d, 1, 3)), 16);
  }
}

/** The same for the transpose of M: the sum of its rows, each times its entry of x. It reads a little past each row. */
export function sumRows(matrix: usize, stride: usize, size: usize, x: usize, out: usize): void {
  for (let j: usize = 0; j < size; j += 8) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let at = x, row = matrix + j * 8, end = x + size * 8; at < end; at += 8, row += stride) {
      const value = splatAt(at);
      a = addProduct(a, value, v128.load(row));
      b = addProduct(b, value, v128.load(row, 16));
      c = addProduct(c, value, v128.load(row, 32));
      d = addProduct(d, value, v128.load(row, 48));
    }
    storeRow(out + j * 8, a, b, size - j);
    if (size - j > 4) storeRow(out + j * 8 + 32, c, d, size - j - 4);
  }
}

/**
 * Splits each line into its even part and then its odd part, each on the line's first half: a + b and a - b for two
 * points that mirror each other. `unfolds` joins such halves again. `inner` values lie between two points of a line.
 */
export function fold(from: usize, to: usize, points: usize, inner: usize, blocks: usize, unfolds: bool): void {
  const step = inner * 8;
  const half = (points / 2) * step;
  for (const end = from + blocks * half * 2; from < end; from += half * 2, to += half * 2) {
    if (inner === 1) {
      for (let i: usize = 0; i < half; i += 16) {
        const at = min(i, half - 16);
        const mirror = half * 2 - 16 - at;
        const a = v128.load(from + at);
        const b = unfolds ? v128.load(from + half + at) : swap(v128.load(from + mirror));
        v128.store(to + at, f64x2.add(a, b));
        if (unfolds) v128.store(to + mirror, swap(f64x2.sub(a, b)));
        else v128.store(to + half + at, f64x2.sub(a, b));
      }
      continue;
    }
    for (let i: usize = 0; i < half; i += step) {
      const mirror = half * 2 - step - i;
      const partner = from + (unfolds ? half + i : mirror);
      const odd = to + (unfolds ? mirror : half + i);
      for (let at: usize = 0; at < step; at += 16) {
        const a = v128.load(from + i + at);
        const b = v128.load(partner + at);
        v128.store(to + i + at, f64x2.add(a, b));
        v128.store(odd + at, f64x2.sub(a, b));
      }
    }
  }
}
