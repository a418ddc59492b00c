// Arithmetic on whole arrays of f64, whose lengths are even.
import { addProduct } from "./vector";

/** out += factor × values. */
export function addMultiple(out: usize, factor: f64, values: usize, bytes: usize): void {
  const factors = f64x2.splat(factor);
  for (let at: usize = 0; at < bytes; at += 16)
    v128.store(out + at, addProduct(v128.load(out + at), factors, v128.load(values + at)));
}
