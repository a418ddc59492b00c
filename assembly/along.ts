// The stencil along x, where one vector holds both points of a cell.
import { addProduct, pair, splatAt, swap } from "./vector";

/** out = base + stencil × row. `before` and `after` are the cells beyond the row's ends. */
export function stencilAlong(
  row: usize,
  base: usize,
  out: usize,
  bytes: usize,
  stencil: usize,
  before: v128,
  after: v128,
): void {
  // Each value feeds the point in its own lane and, after one swap of the sum, the point in the other lane.
  const outerOwn = pair(load<f64>(stencil), load<f64>(stencil, 32));
  const outerOther = pair(load<f64>(stencil, 40), load<f64>(stencil, 8));
  const mirroredOwn = swap(outerOwn);
  const mirroredOther = swap(outerOther);
  const centreOwn = splatAt(stencil + 16);
  const centreOther = splatAt(stencil + 24);

  let previous = before;
  let current = v128.load(row);
  for (let at: usize = 0; at < bytes; at += 16) {
    const next = at + 16 < bytes ? v128.load(row + at, 16) : after;
    const own = addProduct(addProduct(f64x2.mul(outerOwn, previous), centreOwn, current), mirroredOwn, next);
    const other = addProduct(addProduct(f64x2.mul(outerOther, previous), centreOther, current), mirroredOther, next);
    v128.store(out + at, f64x2.add(v128.load(base + at), f64x2.add(own, swap(other))));
    previous = current;
    current = next;
  }
}
