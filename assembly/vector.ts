// Short names for f64x2 arithmetic. They are a few instructions each, so the optimiser always inlines them.

export function swap(a: v128): v128 {
  return v128.shuffle<f64>(a, a, 1, 0);
}

export function splatAt(pointer: usize): v128 {
  return v128.load_splat<f64>(pointer);
}

export function pair(first: f64, second: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(first), 1, second);
}

/** a × b + sum */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function addTo(pointer: usize, values: v128): void {
  v128.store(pointer, f64x2.add(v128.load(pointer), values));
}
