// The modes of a periodic axis, by a fast Fourier transform of any length. A cell's two points are the real and the
// imaginary part of one complex number, and the four numbers of frequencies k and -k then mix into four modes.
import { Bundle, CELL, describeBundle, gather, scatter } from "./bundle";
import { claim, Lane, meet } from "./team";
import { addProduct, splatAt } from "./vector";

/** The bundles that a thread claims at once. */
const PIECE: usize = 4;
const SINE_OF_THIRD: f64 = 0.8660254037844386;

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

/** The real and the imaginary part of half a cell, turned by a root. */
function turnedReal(at: usize, root: usize): v128 {
  return addProduct(f64x2.mul(v128.load(at), splatAt(root)), v128.load(at, 32), splatAt(root + 8));
}

function turnedImaginary(at: usize, root: usize): v128 {
  return f64x2.sub(f64x2.mul(v128.load(at, 32), splatAt(root)), f64x2.mul(v128.load(at), splatAt(root + 8)));
}

function storeHalf(at: usize, real: v128, imaginary: v128): void {
  v128.store(at, real);
  v128.store(at, imaginary, 32);
}

/** A transform of length 2, 3 or 4 on half a cell. Input q is first turned by the root q × `turn` bytes on. */
function shortTransform(
  radix: usize,
  input: usize,
  inStep: usize,
  root: usize,
  turn: usize,
  out: usize,
  outStep: usize,
): void {
  const real = v128.load(input);
  const imaginary = v128.load(input, 32);
  const lastReal = inline.always(turnedReal(input + (radix - 1) * inStep, root + (radix - 1) * turn));
  const lastImaginary = inline.always(turnedImaginary(input + (radix - 1) * inStep, root + (radix - 1) * turn));
  if (radix === 2) {
    storeHalf(out, f64x2.add(real, lastReal), f64x2.add(imaginary, lastImaginary));
    storeHalf(out + outStep, f64x2.sub(real, lastReal), f64x2.sub(imaginary, lastImaginary));
    return;
  }
  const nextReal = inline.always(turnedReal(input + inStep, root + turn));
  const nextImaginary = inline.always(turnedImaginary(input + inStep, root + turn));
  const sumReal = f64x2.add(nextReal, lastReal);
  const sumImaginary = f64x2.add(nextImaginary, lastImaginary);
  let oddReal = f64x2.sub(nextReal, lastReal);
  let oddImaginary = f64x2.sub(nextImaginary, lastImaginary);
  let evenReal: v128;
  let evenImaginary: v128;
  if (radix === 3) {
    storeHalf(out, f64x2.add(real, sumReal), f64x2.add(imaginary, sumImaginary));
    evenReal = addProduct(real, f64x2.splat(-0.5), sumReal);
    evenImaginary = addProduct(imaginary, f64x2.splat(-0.5), sumImaginary);
    oddReal = f64x2.mul(oddReal, f64x2.splat(SINE_OF_THIRD));
    oddImaginary = f64x2.mul(oddImaginary, f64x2.splat(SINE_OF_THIRD));
  } else {
    const middleReal = inline.always(turnedReal(input + inStep * 2, root + turn * 2));
    const middleImaginary = inline.always(turnedImaginary(input + inStep * 2, root + turn * 2));
    const bothReal = f64x2.add(real, middleReal);
    const bothImaginary = f64x2.add(imaginary, middleImaginary);
    storeHalf(out, f64x2.add(bothReal, sumReal), f64x2.add(bothImaginary, sumImaginary));
    storeHalf(out + outStep * 2, f64x2.sub(bothReal, sumReal), f64x2.sub(bothImaginary, sumImaginary));
    evenReal = f64x2.sub(real, middleReal);
    evenImaginary = f64x2.sub(imaginary, middleImaginary);
  }
  storeHalf(out + outStep, f64x2.add(evenReal, oddImaginary), f64x2.sub(evenImaginary, oddReal));
  storeHalf(out + (radix - 1) * outStep, f64x2.sub(evenReal, oddImaginary), f64x2.add(evenImaginary, oddReal));
}

/** A transform of any odd length on a cell, by way of `pairs`. */
function oddTransform(
  radix: usize,
  input: usize,
  inStep: usize,
  roots: usize,
  size: usize,
  turn: usize,
  out: usize,
  outStep: usize,
  pairs: usize,
): void {
  let end = pairs;
  for (let q: usize = 1, other = radix - 1; q < other; q++, other--, end += CELL * 2)
    inline.always(
      butterfly(input + q * inStep, roots + q * turn, input + other * inStep, roots + other * turn, end, end + CELL),
    );
  let a = v128.load(input);
  let b = v128.load(input, 16);
  let c = v128.load(input, 32);
  let d = v128.load(input, 48);
  for (let from = pairs; from < end; from += CELL * 2) {
    a = f64x2.add(a, v128.load(from));
    b = f64x2.add(b, v128.load(from, 16));
    c = f64x2.add(c, v128.load(from, 32));
    d = f64x2.add(d, v128.load(from, 48));
  }
  storeHalf(out, a, c);
  storeHalf(out + 16, b, d);
  for (let r: usize = 1, unit = size / radix; r * 2 < radix; r++)
    inline.always(
      sumOddTerms(input, pairs, end, roots, size, r * unit, out + r * outStep, out + (radix - r) * outStep),
    );
}

/** Stockham's transform, one factor at a time, between two buffers. Returns the one that holds the result. */
function transform(cells: usize, roots: usize, from: usize, to: usize, pairs: usize): usize {
  for (let done: usize = 1, left = cells, prime: usize = 2; left > 1; ) {
    while (left % prime) prime = prime * prime > left ? left : prime + 1;
    const radix: usize = left & 3 ? prime : 4;
    left /= radix;
    const inStep = left * CELL;
    const outStep = done * inStep;
    for (let j: usize = 0; j < done; j++) {
      const turn = j * left * 16;
      const input = from + j * radix * inStep;
      const out = to + j * inStep;
      if (radix > 4) {
        for (let at: usize = 0; at < inStep; at += CELL)
          inline.always(oddTransform(radix, input + at, inStep, roots, cells * 16, turn, out + at, outStep, pairs));
        continue;
      }
      for (let at: usize = 0; at < inStep; at += at & 16 ? CELL - 16 : 16)
        inline.always(shortTransform(radix, input + at, inStep, roots, turn, out + at, outStep));
    }
    done *= radix;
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
