import { LineTerm } from "../../engine/constants.js";
import type { StretchLines } from "../../engine/stretch-lines.js";
import type { BodyTerms } from "../body/body-terms.js";
import type { FittedData } from "../forcing/fitted-data.js";
import type { State } from "../state.js";
import type { Diffusion, LinkSink, SpectralBound, StageTime } from "../term.js";
import { bodyLinks } from "./finite-volumes.js";

/** α Q u + f(t) in a body, with its joins and its walls. A varying conductivity and the metric add a drift. */
export class BodyDiffusion implements Diffusion {
  readonly #field: number;
  readonly #body: BodyTerms;
  readonly #data: FittedData;
  readonly #lines: StretchLines[];
  readonly bound: SpectralBound;

  constructor(field: number, body: BodyTerms, data: FittedData) {
    const { alpha } = body.medium;
    this.#field = field;
    this.#body = body;
    this.#data = data;
    this.#lines = alpha.map((_, axis) => body.lines(axis, LineTerm.diffusion));

    this.bound = { decay: body.radius, frequency: 0 };
  }

  addDerivative(direction: State, out: State): void {
    for (const [axis, lines] of this.#lines.entries())
      lines.add(this.#body.medium.alpha[axis], direction[this.#field], out[this.#field]);
  }

  addRate(state: State, rates: State, at: StageTime): void {
    const { loads } = this.#data.window;
    this.addDerivative(state, rates);
    for (const [i, weight] of this.#data.weigh(loads, at).entries())
      this.#body.placements.add(rates[this.#field], loads[i], weight);
  }

  addCarefulRate(state: State, rates: State, at: StageTime): void {
    this.addRate(state, rates, at);
  }

  /** No part of it separates by axis. */
  addRemainder(state: State, rates: State, at: StageTime): void {
    this.addRate(state, rates, at);
  }

  entries(add: (row: number, column: number, weight: number) => void): void {
    const { alpha, solid = [] } = this.#body.medium;
    this.#body.entriesOf(this.#lines[0], alpha[0], add);
    // Nothing acts in a void, so any decay there leaves the solution as it is, and keeps the matrix regular.
    for (const [point, isSolid] of solid.entries()) if (!isSolid) add(point, point, -1);
  }

  links(sink: LinkSink): void {
    bodyLinks(this.#body.ends, this.#body.medium, sink);
  }
}
