// A piecewise polynomial of each value of an array. src/numerics/curve.ts makes the pieces.
import { addProduct, pair } from "./vector";

/** A piece is 16 f64: its two bounds, its anchor, one over its width, and its coefficients, lowest first. */
const PIECE_BYTES: usize = 128;

/** The piece that holds x, or the first or the last. */
function findPiece(pieces: usize, count: usize, x: f64): usize {
  let low: usize = 0;
  for (let high = count; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (load<f64>(pieces + middle * PIECE_BYTES) < x) low = middle;
    else high = middle;
  }
  return pieces + low * PIECE_BYTES;
}

function both(first: usize, second: usize, offset: usize): v128 {
  return v128.load_lane<f64>(second + offset, v128.load_splat<f64>(first + offset), 1);
}

/**
 * Over some runs of an array, each a u32 first index and length, both even. `slopes` may be 0. It writes minus the least
 * input and the greatest to `extremes`, for the caller to see whether the pieces reach that far.
 */
export function mapCurve(
  pieces: usize,
  count: usize,
  degree: usize,
  runs: usize,
  runCount: usize,
  input: usize,
  out: usize,
  slopes: usize,
  extremes: usize,
): void {
  let least = f64x2.splat(Infinity);
  let most = f64x2.splat(-Infinity);
  let first = pieces;
  let second = pieces;
  let lows = most;
  let highs = most;
  let anchors = most;
  let scales = most;
  let constants = most;
  let linears = most;
  let top = most;
  for (let run: usize = 0; run < runCount; run++) {
    const start = <usize>load<u32>(runs + run * 8) * 8;
    for (let at = start, end = start + <usize>load<u32>(runs + run * 8, 4) * 8; at < end; at += 16) {
      const x = v128.load(input + at);
      least = f64x2.pmin(least, x);
      most = f64x2.pmax(most, x);
      // Neighbouring values are mostly on the same pieces as the last two.
      if (!i64x2.all_true(v128.and(f64x2.gt(x, lows), f64x2.le(x, highs)))) {
        first = findPiece(pieces, count, f64x2.extract_lane(x, 0));
        second = findPiece(pieces, count, f64x2.extract_lane(x, 1));
        lows = both(first, second, 0);
        highs = both(first, second, 8);
        anchors = both(first, second, 16);
        scales = both(first, second, 24);
        constants = both(first, second, 32);
        linears = both(first, second, 40);
        top = both(first, second, 32 + degree * 8);
      }
      const tau = f64x2.mul(f64x2.sub(x, anchors), scales);
      let value = top;
      if (slopes) {
        let slope = f64x2.splat(0);
        for (let offset: usize = degree * 8 + 24; offset >= 32; offset -= 8) {
          slope = addProduct(value, slope, tau);
          value = addProduct(both(first, second, offset), value, tau);
        }
        v128.store(slopes + at, f64x2.mul(slope, scales));
      } else if (degree < 2) value = addProduct(constants, top, tau);
      else if (degree === 2) value = addProduct(constants, addProduct(linears, top, tau), tau);
      else {
        // The even and the odd powers apart, as one chain of products would wait on itself. Unused coefficients are zero.
        const square = f64x2.mul(tau, tau);
        let offset: usize = 32 + (degree >> 1) * 16;
        let even = both(first, second, offset);
        let odd = both(first, second, offset + 8);
        for (offset -= 16; offset > 32; offset -= 16) {
          even = addProduct(both(first, second, offset), even, square);
          odd = addProduct(both(first, second, offset + 8), odd, square);
        }
        value = addProduct(constants, addProduct(addProduct(linears, odd, square), even, tau), tau);
      }
      v128.store(out + at, value);
    }
  }
  v128.store(
    extremes,
    pair(
      -min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1)),
      max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1)),
    ),
  );
}
