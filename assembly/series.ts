// From samples in time to Legendre series, at every point of a lattice.
import { addProduct, splatAt } from "./vector";

function keepLargest(at: usize, left: v128, right: v128): void {
  v128.store(at, f64x2.pmax(v128.load(at), f64x2.pmax(f64x2.abs(left), f64x2.abs(right))));
}

/**
 * In place, on `count` arrays whose addresses are u32. The samples lie evenly about the window's middle, with one on it,
 * so an even degree reads their sums in pairs and an odd one their differences. `largest` gets a pair of lanes for each
 * degree, then for the change from the first sample, and then for the mean plus that change. `held` takes 4 × (count + 1) values.
 */
export function toSeries(arrays: usize, count: usize, matrix: usize, held: usize, largest: usize, bytes: usize): void {
  const half = (count + 1) / 2;
  for (let at: usize = 0; at < bytes; at += 32) {
    // The last turn may have one vector only, and then does it twice.
    const next = min(at + 16, bytes - 16);
    // Fitting the change from one sample keeps steady data exactly steady.
    const firstLeft = v128.load(<usize>load<u32>(arrays) + at);
    const firstRight = v128.load(<usize>load<u32>(arrays) + next);
    let movedLeft = f64x2.splat(0);
    let movedRight = movedLeft;
    for (let i: usize = 0; i < half; i++) {
      const early = <usize>load<u32>(arrays + i * 4);
      const late = <usize>load<u32>(arrays + (count - 1 - i) * 4);
      const a = f64x2.sub(v128.load(early + at), firstLeft);
      const b = f64x2.sub(v128.load(early + next), firstRight);
      const c = f64x2.sub(v128.load(late + at), firstLeft);
      const d = f64x2.sub(v128.load(late + next), firstRight);
      movedLeft = f64x2.pmax(movedLeft, f64x2.pmax(f64x2.abs(a), f64x2.abs(c)));
      movedRight = f64x2.pmax(movedRight, f64x2.pmax(f64x2.abs(b), f64x2.abs(d)));
      v128.store(held + i * 64, early === late ? a : f64x2.add(a, c));
      v128.store(held + i * 64, early === late ? b : f64x2.add(b, d), 16);
      v128.store(held + i * 64, f64x2.sub(a, c), 32);
      v128.store(held + i * 64, f64x2.sub(b, d), 48);
    }
    keepLargest(largest + count * 16, movedLeft, movedRight);
    for (let k: usize = 0; k < count; k++) {
      let left = f64x2.splat(0);
      let right = left;
      for (
        let from = held + (k & 1) * 32, weight = matrix + k * count * 8, end = weight + half * 8;
        weight < end;
        weight += 8, from += 64
      ) {
        left = addProduct(left, splatAt(weight), v128.load(from));
        right = addProduct(right, splatAt(weight), v128.load(from, 16));
      }
      if (k === 0) {
        left = f64x2.add(left, firstLeft);
        right = f64x2.add(right, firstRight);
        keepLargest(
          largest + count * 16 + 16,
          f64x2.add(f64x2.abs(left), movedLeft),
          f64x2.add(f64x2.abs(right), movedRight),
        );
      }
      const out = <usize>load<u32>(arrays + k * 4);
      v128.store(out + at, left);
      v128.store(out + next, right);
      keepLargest(largest + k * 16, left, right);
    }
  }
}
