// The matrix product behind every axis transform.
import { claim, Lane, meet } from "./team";
import { addProduct, pair } from "./vector";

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
  v128.store(to, left);
  if (columns > 2) v128.store(to, right, 16);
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
 * C = A B, for each of `batches` dense B and C that follow one another. A is rows × depth, B is depth × columns,
 * and each has a stride for its rows and one for its columns. `columns` is even.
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
  rows: usize,
  columns: usize,
  depth: usize,
  batches: usize,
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
    const source = b + batch * depth * columns * 8 + firstColumn * bColumn;
    for (let j: usize = 0; j < width; j += 4)
      pack(source + j * bColumn, bColumn, bRow, width - j, depth, packedB + j * depth * 8);
    for (let i = firstRow, end = min(rows, firstRow + PIECE_ROWS); i < end; i += 4) {
      pack(a + i * aRow, aRow, aColumn, rows - i, depth, packedA);
      const target = c + ((batch * rows + i) * columns + firstColumn) * 8;
      for (let j: usize = 0; j < width; j += 4)
        tile(packedA, packedB + j * depth * 8, depth, target + j * 8, columns * 8, rows - i, width - j);
    }
  }
  meet(lane);
}
