// What this machine can do from WebAssembly, at best. Compiled by bench/machine.mjs.

/** 24 flops a round: six multiplies and six adds on f64x2, none waiting for another. */
export function arithmetic(rounds: i32, seed: f64): f64 {
  const one = f64x2.splat(seed);
  let a = f64x2.splat(seed + 1);
  let b = f64x2.splat(seed + 2);
  let c = f64x2.splat(seed + 3);
  let d = f64x2.splat(seed + 4);
  let e = f64x2.splat(seed + 5);
  let f = f64x2.splat(seed + 6);
  let g = a;
  let h = b;
  let i = c;
  let j = d;
  let k = e;
  let l = f;
  for (let round = 0; round < rounds; round++) {
    a = f64x2.mul(a, one);
    b = f64x2.mul(b, one);
    c = f64x2.mul(c, one);
    d = f64x2.mul(d, one);
    e = f64x2.mul(e, one);
    f = f64x2.mul(f, one);
    g = f64x2.add(g, one);
    h = f64x2.add(h, one);
    i = f64x2.add(i, one);
    j = f64x2.add(j, one);
    k = f64x2.add(k, one);
    l = f64x2.add(l, one);
  }
  const products = f64x2.add(f64x2.add(f64x2.add(a, b), f64x2.add(c, d)), f64x2.add(e, f));
  const sums = f64x2.add(f64x2.add(f64x2.add(g, h), f64x2.add(i, j)), f64x2.add(k, l));
  return f64x2.extract_lane(f64x2.add(products, sums), 0);
}

/** Reads two arrays and writes a third, as a sweep does. */
export function traffic(a: usize, b: usize, out: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) v128.store(out + at, f64x2.add(v128.load(a + at), v128.load(b + at)));
}
