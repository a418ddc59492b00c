import type { Arena } from "../../engine/arena.js";
import type { AxisModes, DenseModes, FourierModes } from "../../engine/transformer.js";
import type { AxisOperator } from "../../scheme/operator.js";
import { waveModes } from "../../scheme/waves.js";

/** An axis operator with unit rate, diagonalised. A zero eigenvalue is exact, and comes first with the constant 1 as its right vector. */
export type Basis<Modes extends AxisModes = AxisModes> = Modes & { readonly eigenvalues: Float64Array };

export function emptyBasis(arena: Arena, points: number, isMirrored: boolean): Basis<DenseModes> {
  return {
    eigenvalues: new Float64Array(points),
    right: arena.allocate(points ** 2),
    left: arena.allocate(points ** 2),
    isMirrored,
  };
}

/** At θ = π/2 the partner is the wave itself, or minus it, and each of the two is a mode. */
const middleMode = (c: number, isCosine: boolean) => ({
  eigenvalue: (isCosine ? -28 + 8 * c : -28) / 3,
  right: [1, 0],
  left: [1, 0],
});

/** The basis of an axis with the Taylor closure: an odd reflection, whose modes are sines. */
export function sineBasis({ c, points }: AxisOperator, arena: Arena): Basis<DenseModes> {
  const basis = emptyBasis(arena, points, false);
  // Every angle is a whole number of these steps, so a table serves, and no angle is large.
  const turn = 4 * points;
  const sines = new Float64Array(turn).map((_, step) => Math.sin((2 * Math.PI * step) / turn));
  for (let k = 0, count = 0; 2 * k <= points; k++) {
    const modes = 2 * k === points ? [middleMode(c, false)] : waveModes(c, (Math.PI * k) / points).slice(k ? 0 : 1);
    for (const { eigenvalue, right, left } of modes) {
      for (let i = 0, at = count * points; i < points; i++, at++) {
        const step = k * (2 * i + 1);
        const [wave, partner] = [sines[step % turn], (i % 2 ? -1 : 1) * sines[(step + points) % turn]];
        basis.right[at] = right[0] * wave + right[1] * partner;
        basis.left[at] = ((left[0] * wave + left[1] * partner) * (k ? 2 : 1)) / points;
      }
      basis.eigenvalues[count++] = eigenvalue;
    }
  }
  return basis;
}

/**
 * With cell j as the complex number u[2j] + i u[2j + 1], a wave and its partner make α e^(2iθj) + β e^(-2iθj).
 * Returns the real and imaginary parts of α, and then of β.
 */
function amplitudes([wave, partner]: readonly number[], theta: number, phase: number): number[] {
  const turned = (sign: number, angle: number) => [
    wave * Math.cos(angle) - sign * partner * Math.sin(angle),
    wave * Math.sin(angle) + sign * partner * Math.cos(angle),
  ];
  const [[p, q], [r, s]] = [turned(1, theta / 2 + phase), turned(-1, (3 * theta) / 2 + phase)];
  return [(q + r) / 2, (s - p) / 2, (q - r) / 2, (s + p) / 2];
}

/** The basis of a periodic axis. The modes of frequency k stand in cells k and -k. */
export function fourierBasis({ c, points }: AxisOperator, arena: Arena): Basis<FourierModes> {
  const cells = points / 2;
  const [toModes, toPoints] = [0, 1].map(() => arena.allocate(16 * ((cells >> 1) + 1)));
  const [roots, eigenvalues] = [arena.allocate(points), new Float64Array(points)];
  for (let k = 0; k < cells; k++) {
    roots[2 * k] = Math.cos((2 * Math.PI * k) / cells);
    roots[2 * k + 1] = Math.sin((2 * Math.PI * k) / cells);
  }
  for (let k = 0; 2 * k <= cells; k++) {
    const theta = (Math.PI * k) / cells;
    const pair = 2 * k === cells ? [middleMode(c, true), middleMode(c, false)] : waveModes(c, theta);
    const isAlone = k === 0 || 2 * k === cells;
    for (let m = 0; m < (isAlone ? 2 : 4); m++) {
      const { eigenvalue, right, left } = pair[m % 2];
      const phase = m === 0 || m === 3 ? Math.PI / 2 : 0;
      const [own, dual] = [amplitudes(right, theta, phase), amplitudes(left, theta, phase)];
      eigenvalues[m < 2 ? 2 * k + m : 2 * (cells - k) + m - 2] = eigenvalue;
      for (let i = 0; i < 4; i++) {
        toModes[16 * k + 4 * m + i] = (dual[i] * (k ? 2 : 1)) / points;
        // The way back is a forward transform too, so k and -k change places.
        toPoints[16 * k + 4 * (isAlone ? i % 2 : i ^ 2) + m] += own[i];
      }
    }
  }
  // Exactly, so that the mean is conserved to the bit.
  toModes.set([1, 1, 0, 0, 1, -1, 0, 0].map((sign) => sign / points));
  toPoints.set([1, 1, 0, 0, 1, -1, 0, 0]);
  return { eigenvalues, roots, toModes, toPoints };
}
