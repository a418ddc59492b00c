// Arithmetic on whole arrays of f64, whose lengths are even.
import { addProduct, pair, splatAt } from "./vector";

/** out += factor × values. */
export function addMultiple(out: usize, factor: f64, values: usize, bytes: usize): void {
  const factors = f64x2.splat(factor);
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(out + at, addProduct(v128.load(out + at), factors, v128.load(values + at)));
}

/** out = factor × values + offset. */
export function setAffine(out: usize, factor: f64, values: usize, offset: f64, bytes: usize): void {
  const factors = f64x2.splat(factor);
  const offsets = f64x2.splat(offset);
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(out + at, addProduct(offsets, factors, v128.load(values + at)));
}

/** out += a × b, point by point. */
export function addProducts(out: usize, a: usize, b: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(out + at, addProduct(v128.load(out + at), v128.load(a + at), v128.load(b + at)));
}

/** out = a × b, point by point. */
export function setProducts(out: usize, a: usize, b: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) v128.store(out + at, f64x2.mul(v128.load(a + at), v128.load(b + at)));
}

export function dot(a: usize, b: usize, bytes: usize): f64 {
  // Two sums, so that an addition does not wait for the one before.
  let even = f64x2.splat(0);
  let odd = even;
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    even = addProduct(even, v128.load(a + at), v128.load(b + at));
    odd = addProduct(odd, v128.load(a + at, 16), v128.load(b + at, 16));
  }
  if (at < bytes) even = addProduct(even, v128.load(a + at), v128.load(b + at));
  const sum = f64x2.add(even, odd);
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1);
}

/** The largest size. NaN if any value is not finite. */
export function largest(values: usize, bytes: usize): f64 {
  let most = f64x2.splat(0);
  let poison = f64x2.splat(0);
  for (let at: usize = 0; at < bytes; at += 16) {
    const value = v128.load(values + at);
    most = f64x2.pmax(most, f64x2.abs(value));
    poison = v128.or(poison, f64x2.sub(value, value));
  }
  most = v128.or(most, poison);
  return max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1));
}

/**
 * Output i = Σ_j matrix[i][j] × input j. `arrays` lists the addresses of the inputs and then of the outputs, as u32.
 * An output may be an input too. `held` is scratch for four values of each input.
 */
export function mix(arrays: usize, inputs: usize, outputs: usize, matrix: usize, held: usize, bytes: usize): void {
  for (let at: usize = 0; at < bytes; at += 32) {
    // The last turn may have one vector only, and then does it twice.
    const second = min(at + 16, bytes - 16);
    for (let j: usize = 0; j < inputs; j++) {
      const input = <usize>load<u32>(arrays + j * 4);
      v128.store(held + j * 32, v128.load(input + at));
      v128.store(held + j * 32, v128.load(input + second), 16);
    }
    for (let i: usize = 0, weight = matrix; i < outputs; i++) {
      let left = f64x2.splat(0);
      let right = left;
      for (let from = held, end = held + inputs * 32; from < end; from += 32, weight += 8) {
        left = addProduct(left, splatAt(weight), v128.load(from));
        right = addProduct(right, splatAt(weight), v128.load(from, 16));
      }
      const output = <usize>load<u32>(arrays + (inputs + i) * 4);
      v128.store(output + at, left);
      v128.store(output + second, right);
    }
  }
}

function placeOf(places: usize, point: usize): usize {
  return places ? <usize>load<u32>(places + point * 4) : point;
}

/** Writes point i as a complex number to `out + stride × places[i]`. `imaginary` and `places` may be 0, for none. */
export function interleave(
  real: usize,
  imaginary: usize,
  count: usize,
  places: usize,
  stride: usize,
  out: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    v128.store(
      out + stride * placeOf(places, i),
      pair(load<f64>(real + i * 8), imaginary ? load<f64>(imaginary + i * 8) : 0),
    );
  }
}

/** The reverse of `interleave`. */
export function separate(real: usize, imaginary: usize, count: usize, places: usize, stride: usize, from: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const at = from + stride * placeOf(places, i);
    store<f64>(real + i * 8, load<f64>(at));
    if (imaginary) store<f64>(imaginary + i * 8, load<f64>(at, 8));
  }
}

/** out[places[i]] += weight × factors[i] × values[i], for any `count`. The places are u32. */
export function scatter(out: usize, places: usize, factors: usize, values: usize, weight: f64, count: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const at = out + placeOf(places, i) * 8;
    store<f64>(at, load<f64>(at) + weight * load<f64>(factors + i * 8) * load<f64>(values + i * 8));
  }
}
