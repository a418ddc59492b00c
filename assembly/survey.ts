// What a snapshot needs of a field: its filter, its roughness and its extent. mesh/roughness.ts and
// scheme/filters/lines.ts do the same in plain TypeScript.
import { FILTERED_CELLS } from "../src/engine/constants";
import { Bundle, CELL, gather, POINT, scatter } from "./bundle";
import { addProduct, splatAt } from "./vector";

/** As `filterLines`, with the same sums, for a grid of one line. A cell's two points take the two lanes. */
function filterLine(values: usize, cells: usize, windows: usize, weights: usize, width: usize, scratch: usize): void {
  const bytes = cells * 16;
  // Twice over, so that no window has to wrap.
  for (let at: usize = 0; at < bytes * 2; at += 16) v128.store(scratch + at, v128.load(values + min(at, at - bytes)));
  for (let cell: usize = 0; cell < cells; cell++) {
    let at = scratch + <usize>load<u32>(windows + cell * 8) * 8;
    const level = splatAt(at);
    let change = f64x2.splat(0);
    for (
      let weight = weights + load<u32>(windows + cell * 8, 4), last = weight + width * 16;
      weight < last;
      weight += 16, at += 8
    )
      change = addProduct(change, v128.load(weight), f64x2.sub(splatAt(at), level));
    v128.store(values + cell * 16, f64x2.add(level, change));
  }
}

/**
 * Filters every line in place. Each cell has two u32 in `windows`: the first point of its window, which wraps at the
 * line's end, and the offset in `weights` of `width` pairs, one weight for each of its two points.
 */
export function filterLines(bundle: Bundle, windows: usize, weights: usize, width: usize, scratch: usize): void {
  const cells = bundle.points / 2;
  const end = scratch + cells * CELL;
  if (bundle.lines === 1) {
    filterLine(bundle.values, cells, windows, weights, width, scratch);
    return;
  }
  for (let index: usize = 0; index < bundle.count; index++) {
    gather(bundle, index, scratch);
    for (let cell: usize = 0; cell < cells; cell++) {
      // The weights add up to one, so differences give the same sum and keep a constant exact.
      let at = scratch + <usize>load<u32>(windows + cell * 8) * POINT;
      const left = v128.load(at);
      const right = v128.load(at, 16);
      let firstLeft = f64x2.splat(0);
      let firstRight = firstLeft;
      let secondLeft = firstLeft;
      let secondRight = firstLeft;
      for (
        let weight = weights + load<u32>(windows + cell * 8, 4), last = weight + width * 16;
        weight < last;
        weight += 16
      ) {
        const a = f64x2.sub(v128.load(at), left);
        const b = f64x2.sub(v128.load(at, 16), right);
        const first = splatAt(weight);
        const second = splatAt(weight + 8);
        firstLeft = addProduct(firstLeft, first, a);
        firstRight = addProduct(firstRight, first, b);
        secondLeft = addProduct(secondLeft, second, a);
        secondRight = addProduct(secondRight, second, b);
        at += POINT;
        if (at === end) at = scratch;
      }
      const held = cell % FILTERED_CELLS;
      const out = end + held * CELL;
      v128.store(out, f64x2.add(left, firstLeft));
      v128.store(out, f64x2.add(right, firstRight), 16);
      v128.store(out, f64x2.add(left, secondLeft), 32);
      v128.store(out, f64x2.add(right, secondRight), 48);
      if (held === FILTERED_CELLS - 1 || cell === cells - 1) scatter(bundle, end, cell - held, held + 1);
    }
  }
}

function both(at: usize, near: usize, far: usize): v128 {
  return f64x2.add(v128.load(at + near * POINT), v128.load(at + far * POINT));
}

/** The largest eighth difference of the windows that start at `at`, and a cell further each time, below `end`. */
function largestDifference(at: usize, end: usize): v128 {
  let largest = f64x2.splat(0);
  for (; at < end; at += at & 16 ? CELL - 16 : 16) {
    const outer = addProduct(both(at, 0, 8), f64x2.splat(-8), both(at, 1, 7));
    const inner = addProduct(f64x2.mul(f64x2.splat(28), both(at, 2, 6)), f64x2.splat(-56), both(at, 3, 5));
    const difference = addProduct(f64x2.add(outer, inner), f64x2.splat(70), v128.load(at, POINT * 4));
    largest = f64x2.pmax(largest, f64x2.abs(difference));
  }
  return largest;
}

/** Over `count` runs of nine points or more, each two u32: its first point and its length. It passes over NaN. */
export function roughnessOfLines(bundle: Bundle, runs: usize, count: usize, endWeight: f64, scratch: usize): f64 {
  let inside = f64x2.splat(0);
  let ends = inside;
  for (let index: usize = 0; index < bundle.count; index++) {
    gather(bundle, index, scratch);
    for (let run = runs; run < runs + count * 8; run += 8) {
      const first = scratch + <usize>load<u32>(run) * POINT;
      const last = first + (<usize>load<u32>(run, 4) - 9) * POINT;
      ends = f64x2.pmax(
        ends,
        f64x2.pmax(largestDifference(first, first + POINT), largestDifference(last, last + POINT)),
      );
      inside = f64x2.pmax(inside, largestDifference(first + CELL, last));
    }
  }
  const largest = f64x2.pmax(inside, f64x2.mul(ends, f64x2.splat(endWeight)));
  return max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1)) / 256;
}

/** The greatest of sign × value. It passes over NaN. */
export function greatest(values: usize, sign: f64, bytes: usize): f64 {
  const signs = f64x2.splat(sign);
  let even = f64x2.splat(-Infinity);
  let odd = even;
  for (let at: usize = 0; at < bytes; at += 32) {
    even = f64x2.pmax(even, f64x2.mul(signs, v128.load(values + at)));
    odd = f64x2.pmax(odd, f64x2.mul(signs, v128.load(values + min(at + 16, bytes - 16))));
  }
  even = f64x2.pmax(even, odd);
  return max(f64x2.extract_lane(even, 0), f64x2.extract_lane(even, 1));
}
