import type { Piece } from "../../numerics/pieces.js";
import { STEFAN_BOLTZMANN } from "../../problem/changing/model.js";
import type { WallSide } from "./wall.js";

const MOST_STEPS = 8;
/** Newton's method squares the error, so a step of this share of the scale leaves rounding. */
const CONVERGED = 3e-8;
const LINEAR: Piece = { anchor: 0, width: 1, coefficients: [0, 1] };

/**
 * The usual wall, whose flux, convection and radiation name no field. On a small grid its Newton steps are most of the
 * work, so each is taken for all the lines in turn, and the processor overlaps them. The flux is that of
 * `WallLaw.inflow`, written out again so that the loop makes no call.
 */
export class SampledWall {
  readonly #side: WallSide;
  readonly #open: Uint32Array;

  constructor(side: WallSide) {
    this.#side = side;

    this.#open = new Uint32Array(side.places.length);
  }

  /** Returns the lines that plain steps did not solve. */
  solve(matrix: Float64Array): readonly number[] {
    const [open, { port }] = [this.#open, this.#side];
    const failed: number[] = [];
    let count = open.length;
    for (let line = 0; line < count; line++) {
      open[line] = line;

      port.values[line] = port.guesses[line];
    }
    for (let step = 0; step < MOST_STEPS && count > 0; step++) count = this.#step(count, matrix, failed);
    for (let i = 0; i < count; i++) failed.push(open[i]);
    for (const line of failed) port.values[line] = port.besides[line];
    return failed;
  }

  /** One step on the first `count` open lines. Returns how many stay open. */
  #step(count: number, matrix: Float64Array, failed: number[]): number {
    const open = this.#open;
    const { port, law, places } = this.#side;
    const { a, b, exchange } = law.site.surface;
    const zero = exchange?.absoluteZero ?? 0;
    const { data, convection, radiation } = law;
    const coefficients = convection?.[0].samples;
    const airs = convection?.[1].samples;
    const emissivities = radiation?.[0].samples;
    const skies = radiation?.[1].samples;
    const { values, insulated, jumps, factors, end } = port;
    const curve = end.block.filling.changes?.potential;
    const perB = 1 / b;
    let piece = LINEAR;
    let perWidth = 1;
    let left = 0;
    for (let i = 0; i < count; i++) {
      const line = open[i];
      const place = places[line];
      const u = values[line];
      let flux = (data[place] - a * u) * perB;
      let loss = a * perB;
      if (coefficients && airs) {
        flux += coefficients[place] * (airs[place] - u);
        loss += coefficients[place];
      }
      if (emissivities && skies) {
        const strength = STEFAN_BOLTZMANN * emissivities[place];
        const outer = skies[place] - zero;
        const own = u - zero;
        flux += own < 0 ? Number.NaN : strength * (skies[place] - u) * (outer + own) * (outer * outer + own * own);
        loss += 4 * strength * own * own * own;
      }
      let tau = (u - piece.anchor) * perWidth;
      if (curve && (piece === LINEAR || !(tau > 0 && tau < 1))) {
        piece = curve.pieceAt(u);
        perWidth = 1 / piece.width;
        tau = (u - piece.anchor) * perWidth;
      }
      let potential = 0;
      let conduction = 0;
      for (let k = piece.coefficients.length - 1; k >= 0; k--) {
        conduction = conduction * tau + potential;
        potential = potential * tau + piece.coefficients[k];
      }
      const conductance = end.conductivity[line] * factors[line] * end.slope;
      const perSlope = 1 / (conductance * conduction * perWidth + loss);
      const change = (conductance * (insulated[line] - potential) + flux) * perSlope;
      values[line] = u + change;
      if (!(perSlope > 0 && conductance > 0 && Math.abs(change) < Infinity)) failed.push(line);
      else if (Math.abs(change) > CONVERGED * (Math.abs(u) + Math.abs(insulated[line]))) open[left++] = line;
      else {
        jumps[line] = (flux - loss * change) / conductance;
        matrix[line] = -loss * perSlope;
      }
    }
    return left;
  }
}
