// The stencil along y or z, for the two rows of a cell at once.
import { addProduct, splatAt } from "./vector";

/**
 * Adds the stencil to the rows `out` and `out + stride`. The cell's own rows are `own` and `own + stride`;
 * its neighbours' rows are named from the cell outwards.
 */
export function stencilAcross(
  farBefore: usize,
  nearBefore: usize,
  own: usize,
  nearAfter: usize,
  farAfter: usize,
  out: usize,
  stride: usize,
  bytes: usize,
  stencil: usize,
): void {
  const w0 = splatAt(stencil);
  const w1 = splatAt(stencil + 8);
  const w2 = splatAt(stencil + 16);
  const w3 = splatAt(stencil + 24);
  const w4 = splatAt(stencil + 32);
  const w5 = splatAt(stencil + 40);
  const ownSecond = own + stride;
  const outSecond = out + stride;
  for (let at: usize = 0; at < bytes; at += 16) {
    let a = v128.load(farBefore + at);
    let b = v128.load(farAfter + at);
    let first = addProduct(f64x2.mul(w0, a), w5, b);
    let second = addProduct(f64x2.mul(w0, b), w5, a);
    a = v128.load(nearBefore + at);
    b = v128.load(nearAfter + at);
    first = addProduct(addProduct(first, w1, a), w4, b);
    second = addProduct(addProduct(second, w1, b), w4, a);
    a = v128.load(own + at);
    b = v128.load(ownSecond + at);
    first = addProduct(addProduct(first, w2, a), w3, b);
    second = addProduct(addProduct(second, w2, b), w3, a);
    v128.store(out + at, f64x2.add(v128.load(out + at), first));
    v128.store(outSecond + at, f64x2.add(v128.load(outSecond + at), second));
  }
}
