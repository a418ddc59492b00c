import type { BodyTerms } from "../body/body-terms.js";
import type { Conduction } from "../changing/conduction.js";
import type { StandIn } from "../changing/stand-in.js";
import type { LinkSink, SpectralBound } from "../term.js";
import { bodyLinks } from "./finite-volumes.js";
import { SLOPE_RADIUS } from "./slopes.js";

/** One field's bound and links, where the rates and the entries come from the conduction of all the fields together. */
export class ChangingDiffusion {
  readonly #field: number;
  readonly #body: BodyTerms;
  readonly #radius: number;
  readonly #driftRadius: number;
  readonly #conduction: () => Conduction;

  constructor(field: number, body: BodyTerms, conduction: () => Conduction) {
    this.#field = field;
    this.#body = body;
    this.#radius = body.radius;
    this.#driftRadius = body.medium.drift.reduce(
      (sum, drift, axis) => sum + (drift ? SLOPE_RADIUS * body.steepest(drift, axis, 1) : 0),
      0,
    );
    this.#conduction = conduction;
  }

  get bound(): SpectralBound {
    // The diffusivity can rise within a step.
    const stiffness = 1.05 * this.#conduction().stiffnessOf(this.#field);
    return { decay: stiffness * this.#radius, frequency: stiffness * this.#driftRadius };
  }

  get standIn(): StandIn {
    return this.#conduction().standIns[this.#field];
  }

  links(sink: LinkSink): void {
    bodyLinks(this.#body.ends, this.standIn.medium, sink, this.standIn.holds);
  }
}
