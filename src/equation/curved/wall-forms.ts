import { isInsulated } from "../../problem/body/lengths.js";
import { typicalForm } from "../../problem/changing/model.js";
import type { CurvedBody } from "../../problem/curved/model.js";
import type { Model } from "../../problem/model.js";
import type { Embedding } from "./embedding.js";
import { PointSampler } from "./samples.js";

/**
 * One field's condition at each crossing, as the fits take it: onValue Φ + onSlope ∂Φ/∂n = g, scaled so that both terms
 * are of the size of Φ. Φ is Kirchhoff's potential, and is u itself unless k changes with u.
 */
export class WallForms {
  /** The number of each crossing's condition, or -1 where two parts meet. */
  readonly surfaces: Int32Array;
  readonly onValue: Float64Array;
  readonly onSlope: Float64Array;
  /** What the condition's own datum is multiplied by to give g. */
  readonly onDatum: Float64Array;
  /** k, without the part that changes with u. */
  readonly conductivities: Float64Array;
  /** Whether g has to be solved for, as the condition is not linear in Φ or joins two parts. */
  readonly isCoupled: Uint8Array;

  constructor(embedding: Embedding, body: CurvedBody, model: Pick<Model, "axes" | "time">) {
    const { crossings, map } = embedding;
    const sampler = new PointSampler(model);
    this.surfaces = Int32Array.from(crossings, ({ point, beyond }) =>
      map.isSolid(beyond) ? -1 : body.surfaceAt(point, beyond),
    );
    [this.onValue, this.onSlope, this.onDatum, this.conductivities] = [0, 1, 2, 3].map(
      () => new Float64Array(crossings.length),
    );
    this.isCoupled = new Uint8Array(crossings.length);
    for (const [i, { part, point, normal }] of crossings.entries()) {
      const [filling, surface] = [body.fillingOf(part), body.surfaces[this.surfaces[i]]];
      const k = sampler.conductivityOf(filling, point);
      const { a, b, conducted } = surface ? typicalForm(surface) : { a: 1, b: 0, conducted: false };
      const length = conducted ? b * k : b;
      const scale = a + length / embedding.spacingAlong(normal);
      const isLinear =
        surface && !surface.exchange && (!filling.changes?.potential || isInsulated(surface) || (a === 0 && conducted));
      this.onValue[i] = a / scale;
      this.onSlope[i] = length / scale;
      this.onDatum[i] = isLinear ? 1 / scale : 1;
      this.conductivities[i] = k;
      this.isCoupled[i] = +!isLinear;
    }
  }
}
