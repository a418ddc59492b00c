/**
 * Away from walls, the operator couples the wave sin(θ(i + ½) + φ) only with its partner (-1)^i cos(θ(i + ½) + φ).
 * This is the paper's Appendix A in real form, for unit cells.
 */
export interface WaveMode {
  readonly eigenvalue: number;
  /** The shares of the wave and of its partner in the right eigenvector, and in the left one. */
  readonly right: readonly [number, number];
  readonly left: readonly [number, number];
}

/** The slow mode and the fast one, for θ up to π/2. */
export function waveModes(c: number, theta: number): [WaveMode, WaveMode] {
  const sine = Math.sin(theta / 2);
  const cosine = Math.cos(theta / 2);
  const fourth = (s: number) => s * s * (s * s);
  const own = (s: number) => (16 * s * s * (2 * c * fourth(s) - 3 - s * s)) / 3;
  const toPartner = (-32 * c * fourth(sine) * sine * cosine) / 3;
  const toWave = (-32 * c * fourth(cosine) * cosine * sine) / 3;
  const gap = (own(sine) - own(cosine)) / 2;
  // Where the two meet uncoupled (c = 0, θ = π/2), any pair will do.
  const spread = gap + Math.sqrt(gap * gap + toPartner * toWave);
  const [down, up] = spread > 1e-14 ? [toPartner / spread, toWave / spread] : [0, 0];
  const norm = 1 + down * up;
  return [
    { eigenvalue: own(sine) + down * toWave, right: [1, down], left: [1 / norm, up / norm] },
    { eigenvalue: own(cosine) - down * toWave, right: [-up, 1], left: [-down / norm, 1 / norm] },
  ];
}
