import type { BlockEnd } from "../body/ends.js";
import type { Coefficients } from "../medium.js";
import type { FieldConduction } from "./field-conduction.js";
import type { Junction, Port } from "./ports.js";

/** Keeps a point at its melting temperature, where Φ does not move, from dividing by zero. */
const LEAST_SLOPE = 1e-8;

/**
 * The linear body that stands in for a field's last linearisation, under the multigrid. Its unknown is `scaling` × the
 * field's: the change of Φ if one Φ serves the whole body, and otherwise that of u, which is what joins keep continuous.
 */
export class StandIn {
  readonly scaling: Float64Array;
  readonly medium: Pick<Coefficients, "alpha" | "capacity">;
  /** For each wall that has a junction, how firmly it holds each line: 1 for a value, and 0 for a flux. */
  readonly holds = new Map<BlockEnd, Float64Array>();
  readonly #field: FieldConduction;
  readonly #isOnePart: boolean;

  constructor(field: FieldConduction, ports: Iterable<Port>) {
    const { alpha, capacity } = field.body.medium;
    this.#field = field;
    this.#isOnePart = new Set(field.body.ends.blocks.solid.map(({ part }) => part)).size === 1;
    this.scaling = new Float64Array(capacity.length).fill(1);
    this.medium = { alpha: alpha.map((values) => values.slice()), capacity: capacity.slice() };
    for (const { end } of ports)
      if (end.surface)
        this.holds.set(
          end,
          end.shares.map((share) => share * (end.surface?.a ?? 0)),
        );
  }

  /** Follows the field's own `linearise`. */
  linearise(walls: readonly Junction[]): void {
    const { unknowns, varied, kept, body } = this.#field;
    const { scaling, medium } = this;
    const slopes = this.#isOnePart ? unknowns.potentialSlopes : unknowns.valueSlopes;
    for (let i = 0; i < scaling.length; i++) {
      scaling[i] = Math.max(LEAST_SLOPE, Math.min(1 / LEAST_SLOPE, slopes[i]));
      medium.capacity[i] = body.medium.capacity[i] / (scaling[i] * (kept.perStorage?.[i] ?? 1));
    }
    for (const [axis, alpha] of medium.alpha.entries()) {
      const own = varied[axis]?.diffusivity ?? body.medium.alpha[axis];
      for (let i = 0; i < alpha.length; i++)
        alpha[i] =
          (own[i] * (this.#isOnePart ? 1 : Math.max(LEAST_SLOPE, unknowns.conduction[i])) * body.medium.capacity[i]) /
          medium.capacity[i];
    }
    for (const { ports, matrix } of walls) {
      for (const [i, { end }] of ports.entries()) {
        const holds = this.holds.get(end);
        for (let line = 0; holds && line < holds.length; line++)
          holds[line] = Math.max(0, Math.min(1, -matrix[(line * ports.length + i) * ports.length + i]));
      }
    }
  }

  get linearisation(): Float64Array[] {
    return [this.scaling, this.medium.capacity, ...this.medium.alpha, ...this.holds.values()];
  }
}
