import type { Rising } from "../../numerics/roots.js";
import { findRoot } from "../../numerics/roots.js";
import type { StageTime } from "../term.js";
import type { Junction, Port } from "./ports.js";

/** Two materials that meet, of which one at least changes. The heat that leaves one enters the other. */
export class Join implements Junction, Rising {
  readonly ports: readonly [Port, Port];
  readonly matrix: Float64Array;
  slope = 0;
  readonly #resistance: number;
  #line = 0;
  /** At the value last tried: the flux into the first side, its slope, and Φ' on each side. */
  #flux = 0;
  #fluxSlope = 0;
  #tried = 0;
  readonly #conduction = [0, 0];

  constructor(ports: readonly [Port, Port], resistance: number) {
    this.ports = ports;
    this.matrix = new Float64Array(4 * ports[0].values.length);
    this.#resistance = resistance;
  }

  /** The heat that the two sides together take in, if the first has this value. */
  at(value: number): number {
    const [[one, other], line] = [this.ports, this.#line];
    this.#tried = value;
    this.#conduction[0] = one.curve.slope(value);
    this.#flux = one.conductance(line) * (one.curve.value(value) - one.insulated[line]);
    this.#fluxSlope = one.conductance(line) * this.#conduction[0];
    const beyond = value + this.#resistance * this.#flux;
    this.#conduction[1] = other.curve.slope(beyond);
    this.slope =
      this.#fluxSlope + other.conductance(line) * this.#conduction[1] * (1 + this.#resistance * this.#fluxSlope);
    return this.#flux + other.conductance(line) * (other.curve.value(beyond) - other.insulated[line]);
  }

  solve(_at: StageTime, withMatrix: boolean): void {
    const [one, other] = this.ports;
    for (let line = 0; line < one.values.length; line++) {
      const [first, second] = [one.conductance(line), other.conductance(line)];
      this.#line = line;
      const [near, far] = [one.values[line], other.values[line]];
      const conducts = first > 0 && second > 0;
      const value = conducts
        ? findRoot(this, first > second || this.#resistance > 0 ? near : far, Math.abs(near) + Math.abs(far))
        : near;
      const flux = conducts ? this.#flux + this.#fluxSlope * (value - this.#tried) : 0;
      one.values[line] = value;
      other.values[line] = conducts ? value + this.#resistance * flux : far;
      one.jumps[line] = conducts ? flux / first : 0;
      other.jumps[line] = conducts ? -flux / second : 0;
      if (!withMatrix) continue;
      const [own, theirs] = this.#conduction;
      const series = theirs / first + own / second + this.#resistance * own * theirs;
      const [byOwn, byTheirs] = conducts && series > 0 ? [-theirs / series, own / series] : [0, 0];
      this.matrix.set(
        conducts ? [byOwn / first, byTheirs / first, -byOwn / second, -byTheirs / second] : [0, 0, 0, 0],
        4 * line,
      );
      for (const port of this.ports) port.drags[line] = -port.jumps[line] / port.factors[line] || 0;
    }
  }
}
