// The modes of a periodic axis, by a fast Fourier transform of any length. A cell's two points are the real and the
// imaginary part of one complex number, and the four numbers of frequencies k and -k then mix into four modes.
import { Bundle, CELL, describeBundle, gather, scatter } from "./bundle";
import { claim, Lane, meet } from "./team";
import { addProduct, splatAt } from "./vector";

/** The bundles that a thread claims at once. */
const PIECE: usize = 4;

/**
 * Writes the sum and the difference of two cells, each first turned by its root of unity.
 * A root is a cosine and a sine, and turns clockwise.
 */
function butterfly(a: usize, rootA: usize, b: usize, rootB: usize, sum: usize, difference: usize): void {
  const cosA = splatAt(rootA);
  const sinA = splatAt(rootA + 8);
  const cosB = splatAt(rootB);
  const sinB = splatAt(rootB + 8);
  for (let half: usize = 0; half < 32; half += 16) {
    let x = v128.load(a + half);
    let y = v128.load(a + half, 32);
    const realA = addProduct(f64x2.mul(x, cosA), y, sinA);
    const imaginaryA = f64x2.sub(f64x2.mul(y, cosA), f64x2.mul(x, sinA));
    x = v128.load(b + half);
    y = v128.load(b + half, 32);
    const realB = addProduct(f64x2.mul(x, cosB), y, sinB);
    const imaginaryB = f64x2.sub(f64x2.mul(y, cosB), f64x2.mul(x, sinB));
    v128.store(sum + half, f64x2.add(realA, realB));
    v128.store(sum + half, f64x2.add(imaginaryA, imaginaryB), 32);
    v128.store(difference + half, f64x2.sub(realA, realB));
    v128.store(difference + half, f64x2.sub(imaginaryA, imaginaryB), 32);
  }
}

/**
 * Outputs r and -r of a transform of odd length, from its first input and the sums and differences of the other pairs.
 * Pair q takes the root q × `turn` bytes into `roots`, which has `size` bytes.
 */
function sumOddTerms(
  first: usize,
  pairs: usize,
  end: usize,
  roots: usize,
  size: usize,
  turn: usize,
  up: usize,
  down: usize,
): void {
  let real0 = v128.load(first);
  let real1 = v128.load(first, 16);
  let imaginary0 = v128.load(first, 32);
  let imaginary1 = v128.load(first, 48);
  let sineReal0 = f64x2.splat(0);
  let sineReal1 = sineReal0;
  let sineImaginary0 = sineReal0;
  let sineImaginary1 = sineReal0;
  for (let angle = turn; pairs < end; pairs += CELL * 2) {
    const cosine = splatAt(roots + angle);
    const sine = splatAt(roots + angle + 8);
    real0 = addProduct(real0, cosine, v128.load(pairs));
    real1 = addProduct(real1, cosine, v128.load(pairs, 16));
    imaginary0 = addProduct(imaginary0, cosine, v128.load(pairs, 32));
    imaginary1 = addProduct(imaginary1, cosine, v128.load(pairs, 48));
    sineReal0 = addProduct(sineReal0, sine, v128.load(pairs, 64));
    sineReal1 = addProduct(sineReal1, sine, v128.load(pairs, 80));
    sineImaginary0 = addProduct(sineImaginary0, sine, v128.load(pairs, 96));
    sineImaginary1 = addProduct(sineImaginary1, sine, v128.load(pairs, 112));
    angle += turn;
    angle = min(angle, angle - size);
  }
  v128.store(up, f64x2.add(real0, sineImaginary0));
  v128.store(up, f64x2.add(real1, sineImaginary1), 16);
  v128.store(up, f64x2.sub(imaginary0, sineReal0), 32);
  v128.store(up, f64x2.sub(imaginary1, sineReal1), 48);
  v128.store(down, f64x2.sub(real0, sineImaginary0));
  v128.store(down, f64x2.sub(real1, sineImaginary1), 16);
  v128.store(down, f64x2.add(imaginary0, sineReal0), 32);
  v128.store(down, f64x2.add(imaginary1, sineReal1), 48);
}

/** Stockham's transform, one prime factor at a time, between two buffers. Returns the one that holds the result. */
function transform(cells: usize, roots: usize, from: usize, to: usize, pairs: usize): usize {
  for (let done: usize = 1, radix: usize = 2; done < cells; done *= radix) {
    while ((cells / done) % radix) radix++;
    const left = cells / done / radix;
    const inStep = left * CELL;
    const outStep = done * inStep;
    const unit = (cells / radix) * 16;
    for (let j: usize = 0; j < done; j++) {
      const turn = j * left * 16;
      for (
        let input = from + j * radix * inStep, out = to + j * inStep, last = out + inStep;
        out < last;
        input += CELL, out += CELL
      ) {
        if (radix === 2) {
          inline.always(butterfly(input, roots, input + inStep, roots + turn, out, out + outStep));
          continue;
        }
        let end = pairs;
        for (let q: usize = 1, other = radix - 1; q < other; q++, other--, end += CELL * 2)
          inline.always(
            butterfly(
              input + q * inStep,
              roots + q * turn,
              input + other * inStep,
              roots + other * turn,
              end,
              end + CELL,
            ),
          );
        for (let at: usize = 0; at < CELL; at += 16) {
          let sum = v128.load(input + at);
          for (let from = pairs + at; from < end; from += CELL * 2) sum = f64x2.add(sum, v128.load(from));
          v128.store(out + at, sum);
        }
        for (let r: usize = 1; r * 2 < radix; r++)
          inline.always(
            sumOddTerms(input, pairs, end, roots, cells * 16, r * unit, out + r * outStep, out + (radix - r) * outStep),
          );
      }
    }
    const result = to;
    to = from;
    from = result;
  }
  return from;
}

function rowOf(matrix: usize, a: v128, b: v128, c: v128, d: v128): v128 {
  const first = addProduct(f64x2.mul(splatAt(matrix), a), splatAt(matrix + 8), b);
  return f64x2.add(first, addProduct(f64x2.mul(splatAt(matrix + 16), c), splatAt(matrix + 24), d));
}

/** Multiplies cells k and -k by a 4 × 4 matrix, in place. Where they are one cell, its first two rows count. */
function mixPairs(cells: usize, matrix: usize, line: usize): void {
  for (let k: usize = 0; k * 2 <= cells; k++, matrix += 128) {
    for (
      let up = line + k * CELL, down = k ? line + (cells - k) * CELL : line, end = up + 32;
      up < end;
      up += 16, down += 16
    ) {
      const a = v128.load(up);
      const b = v128.load(up, 32);
      const c = v128.load(down);
      const d = v128.load(down, 32);
      v128.store(down, inline.always(rowOf(matrix + 64, a, b, c, d)));
      v128.store(down, inline.always(rowOf(matrix + 96, a, b, c, d)), 32);
      v128.store(up, inline.always(rowOf(matrix, a, b, c, d)));
      v128.store(up, inline.always(rowOf(matrix + 32, a, b, c, d)), 32);
    }
  }
}

/**
 * Takes every line to its modes or back, in place. `roots` has the cosine and the sine of each 2πk/cells.
 * The lane's scratch holds a bundle's record, and then three buffers of as many cells.
 */
export function fourierLines(
  lane: Lane,
  values: usize,
  cells: usize,
  inner: usize,
  lines: usize,
  roots: usize,
  matrices: usize,
  toPoints: bool,
): void {
  const bundle = changetype<Bundle>(lane.scratch);
  const line = lane.scratch + CELL;
  const bytes = cells * CELL;
  describeBundle(bundle, values, cells * 2, inner, lines);
  const pieces = (bundle.count + PIECE - 1) / PIECE;
  for (let piece = claim(lane, pieces); piece < pieces; piece = claim(lane, pieces)) {
    for (let index = piece * PIECE, end = min(bundle.count, index + PIECE); index < end; index++) {
      gather(bundle, index, line);
      if (toPoints) mixPairs(cells, matrices, line);
      const result = transform(cells, roots, line, line + bytes, line + bytes * 2);
      if (!toPoints) mixPairs(cells, matrices, result);
      scatter(bundle, result, 0, cells);
    }
  }
  meet(lane);
}
