import type { Task } from "../numerics/task.js";
import { addMultiple, dot } from "../numerics/vectors.js";

/** The basis may hold this many values in all, within these bounds on its vectors. */
const BASIS = { values: 2 ** 27, least: 12, most: 300 };
const MOST_PRODUCTS = 900;

export const norm = (vector: Float64Array) => Math.sqrt(dot(vector, vector));

/** Solves A x = b by restarted GMRES, to a share of b. Returns the best x found, and the share that it leaves. */
export function* gmres(
  multiply: (x: Float64Array) => Task<Float64Array>,
  b: Float64Array,
  share: number,
): Task<{ x: Float64Array; left: number }> {
  const x = new Float64Array(b.length);
  const room = Math.max(BASIS.least, Math.min(BASIS.most, Math.floor(BASIS.values / b.length)));
  let [residual, left] = [b, norm(b)];
  const whole = left;
  for (let products = 0; left > share * whole && products < MOST_PRODUCTS; ) {
    const before = left;
    const basis = [residual.map((value) => value / before)];
    const columns: number[][] = [];
    const rotations: [cosine: number, sine: number][] = [];
    const right = [before];
    for (let k = 0; k < room && Math.abs(right[k]) > share * whole; k++, products++) {
      const next = yield* multiply(basis[k]);
      const size = norm(next);
      const column = basis.map((vector) => {
        const overlap = dot(next, vector);
        addMultiple(next, -overlap, vector);
        return overlap;
      });
      const rest = norm(next);
      for (const [i, [cosine, sine]] of rotations.entries()) {
        [column[i], column[i + 1]] = [
          cosine * column[i] + sine * column[i + 1],
          cosine * column[i + 1] - sine * column[i],
        ];
      }
      const pivot = Math.hypot(column[k], rest);
      // A is singular along this direction, or its values are not finite.
      if (!(pivot > 1e-13 * size)) break;
      rotations.push([column[k] / pivot, rest / pivot]);
      columns.push(column.with(k, pivot));
      right.splice(k, 1, (right[k] * column[k]) / pivot, (-right[k] * rest) / pivot);
      basis.push(next.map((value) => value / rest));
      yield;
    }
    for (let k = columns.length - 1; k >= 0; k--) {
      const amount = right[k] / columns[k][k];
      for (let i = 0; i < k; i++) right[i] -= amount * columns[k][i];
      addMultiple(x, amount, basis[k]);
    }
    residual = (yield* multiply(x)).map((value, i) => b[i] - value);
    left = norm(residual);
    if (!(left < 0.9 * before)) break;
  }
  return { x, left: whole && left / whole };
}
