import type { Arena } from "../../engine/arena.js";
import type { AxisOperator } from "../../scheme/operator.js";
import { waveModes } from "../../scheme/waves.js";

/** An axis operator with unit rate, diagonalised. Row k of each matrix is an eigenvector; left k · right k = 1. */
export interface Basis {
  /** A zero eigenvalue is exact, and comes first with the constant 1 as its right vector. */
  readonly eigenvalues: Float64Array;
  readonly right: Float64Array;
  readonly left: Float64Array;
}

export function emptyBasis(arena: Arena, points: number): Basis {
  return {
    eigenvalues: new Float64Array(points),
    right: arena.allocate(points ** 2),
    left: arena.allocate(points ** 2),
  };
}

/** The basis of a periodic axis, or of one with the Taylor closure: an odd reflection, whose modes are sines. */
export function waveBasis({ c, points, closures }: AxisOperator, arena: Arena): Basis {
  const basis = emptyBasis(arena, points);
  // Every angle is a whole number of these steps, so a table serves, and no angle is large.
  const turn = 4 * points;
  const sines = new Float64Array(turn).map((_, step) => Math.sin((2 * Math.PI * step) / turn));
  let count = 0;
  /** The modes with θ = πk/points and a phase of some quarter turns. */
  const add = (k: number, quarters: number, branches: readonly number[], norm: number) => {
    const modes = waveModes(c, (Math.PI * k) / points);
    for (const branch of branches) {
      const { eigenvalue, right, left } = modes[branch];
      for (let i = 0, at = count * points; i < points; i++, at++) {
        const step = k * (2 * i + 1) + quarters * points;
        const [wave, partner] = [sines[step % turn], (i % 2 ? -1 : 1) * sines[(step + points) % turn]];
        basis.right[at] = right[0] * wave + right[1] * partner;
        basis.left[at] = (left[0] * wave + left[1] * partner) * norm;
      }
      basis.eigenvalues[count++] = eigenvalue;
    }
  };
  const phases = closures ? [0] : [1, 0];
  if (!closures) add(0, 1, [0], 1 / points);
  add(0, 0, [1], 1 / points);
  for (let k = phases.length; k < points / 2; k += phases.length)
    for (const phase of phases) add(k, phase, [0, 1], 2 / points);
  // At θ = π/2 the partner is the wave itself, or minus it, and each of the two is a mode.
  for (const phase of count < points ? phases : []) {
    const at = count * points;
    for (let i = 0; i < points; i++) {
      basis.right[at + i] = sines[((points / 2) * (2 * i + 1) + phase * points) % turn];
      basis.left[at + i] = (2 * basis.right[at + i]) / points;
    }
    basis.eigenvalues[count++] = (phase ? -28 + 8 * c : -28) / 3;
  }
  return basis;
}
