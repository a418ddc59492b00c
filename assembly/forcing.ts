// Sources and wall data: sums of fixed arrays, with weights that change from stage to stage.
import { COEFFICIENTS, Plan, VOLUME } from "./plan";
import { addProduct } from "./vector";

export function weighLoads(plan: Plan, weights: usize, stage: usize, step: f64): void {
  for (let k: usize = 0, end = plan.firstLoad(VOLUME + 1); k < end; k++) {
    const polynomial = plan.loadAt(k).polynomials + stage * COEFFICIENTS * 8;
    let weight: f64 = 0;
    for (let power = COEFFICIENTS; power > 0; power--) weight = weight * step + load<f64>(polynomial + 8 * power - 8);
    store<f64>(weights + 8 * k, weight);
  }
}

function weightOf(weights: usize, entry: usize, factor: f64): v128 {
  return f64x2.splat(load<f64>(weights + 8 * entry) * factor);
}

/** out = base + the loads of a site, read from `offset` on. `depth` counts the rows from a face inwards. */
export function addLoads(
  plan: Plan,
  weights: usize,
  site: usize,
  depth: usize,
  offset: usize,
  base: usize,
  out: usize,
  bytes: usize,
): void {
  const end = plan.firstLoad(site + 1);
  let k = plan.firstLoad(site);
  for (; k + 3 <= end; k += 3, base = out) {
    const a = plan.loadAt(k).values + offset;
    const b = plan.loadAt(k + 1).values + offset;
    const c = plan.loadAt(k + 2).values + offset;
    const wa = weightOf(weights, k, liftOf(plan, k, depth));
    const wb = weightOf(weights, k + 1, liftOf(plan, k + 1, depth));
    const wc = weightOf(weights, k + 2, liftOf(plan, k + 2, depth));
    for (let at: usize = 0; at < bytes; at += 16) {
      const sum = addProduct(
        addProduct(f64x2.mul(wa, v128.load(a + at)), wb, v128.load(b + at)),
        wc,
        v128.load(c + at),
      );
      v128.store(out + at, f64x2.add(v128.load(base + at), sum));
    }
  }
  for (; k < end; k++, base = out) {
    const values = plan.loadAt(k).values + offset;
    const weight = weightOf(weights, k, liftOf(plan, k, depth));
    for (let at: usize = 0; at < bytes; at += 16) {
      v128.store(out + at, addProduct(v128.load(base + at), weight, v128.load(values + at)));
    }
  }
}

function liftOf(plan: Plan, entry: usize, depth: usize): f64 {
  return depth ? plan.loadAt(entry).nextLift : plan.loadAt(entry).nearLift;
}

/** What the data on an x face adds to the (nearest, next) points of one row. */
export function endForcing(plan: Plan, weights: usize, face: usize, row: usize): v128 {
  let sum = f64x2.splat(0);
  for (let k = plan.firstLoad(face), end = plan.firstLoad(face + 1); k < end; k++) {
    const entry = plan.loadAt(k);
    sum = addProduct(sum, v128.load(changetype<usize>(entry)), weightOf(weights, k, load<f64>(entry.values + 8 * row)));
  }
  return sum;
}
