// Ghost values for zero wall data. The data itself arrives as forcing.
import { CLOSURE_POINTS, CUT_END } from "./plan";
import { addProduct, splatAt } from "./vector";

/** The (near, far) ghosts of one line. `inward` leads from `nearest`, the point by the wall, to the next. */
export function ghostPair(nearest: usize, inward: isize, weights: usize): v128 {
  let even = f64x2.splat(0);
  let odd = even;
  for (let i: usize = 0; i < CLOSURE_POINTS; i += 2) {
    even = addProduct(even, v128.load(weights + 16 * i), splatAt(nearest + inward * i));
    odd = addProduct(odd, v128.load(weights + 16 * i, 16), splatAt(nearest + inward * (i + 1)));
  }
  return f64x2.add(even, odd);
}

/**
 * The ghosts of many lines side by side: the near row goes to `out`, and the far row straight after it.
 * `step` leads from one line's weights to the next, and is 0 if they share them.
 */
export function ghostRows(nearest: usize, inward: isize, weights: usize, step: usize, out: usize, bytes: usize): void {
  if (weights === CUT_END) {
    memory.fill(out, 0, bytes * 2);
    return;
  }
  if (step) {
    for (let at: usize = 0; at < bytes; at += 8, weights += step) {
      const ghosts = ghostPair(nearest + at, inward, weights);
      v128.store_lane<f64>(out + at, ghosts, 0);
      v128.store_lane<f64>(out + bytes + at, ghosts, 1);
    }
    return;
  }
  for (let at: usize = 0; at < bytes; at += 16) {
    let near = f64x2.splat(0);
    let far = near;
    for (let i: usize = 0; i < CLOSURE_POINTS; i++) {
      const values = v128.load(nearest + inward * i + at);
      near = addProduct(near, splatAt(weights + 16 * i), values);
      far = addProduct(far, splatAt(weights + 16 * i + 8), values);
    }
    v128.store(out + at, near);
    v128.store(out + bytes + at, far);
  }
}
