import type { Arena } from "../../engine/arena.js";
import type { Vectors } from "../../engine/vectors.js";
import type { Integral } from "../../numerics/curve.js";
import { unknownOf } from "../../problem/changing/model.js";
import type { FieldModel, Filling } from "../../problem/model.js";
import { countPoints } from "../../problem/model.js";
import type { Blocks } from "../body/blocks.js";
import type { FieldSpace } from "../space.js";
import { PartCurves } from "./part-curves.js";

/** Turns one field's unknowns y into its values u and its potential Φ. src/problem/changing/model.ts says what y is. */
export class Unknowns {
  /** As of the last `read`. Either may be the state's own array. */
  values: Float64Array;
  potential: Float64Array;
  /** du/dy, dΦ/du and dΦ/dy, as of the last `read` that asked for them. */
  readonly valueSlopes: Float64Array;
  readonly conduction: Float64Array;
  readonly potentialSlopes: Float64Array;
  readonly #kind: ReturnType<typeof unknownOf>;
  readonly #toValues: PartCurves;
  readonly #toPotential: PartCurves;
  readonly #own: readonly [values: Float64Array, potential: Float64Array];
  readonly #vectors: Vectors;

  constructor({ model }: FieldSpace, blocks: Blocks, arena: Arena) {
    const array = () => arena.allocate(countPoints(model.cells));
    const kind = unknownOf(model.field, model.time.steady);
    this.#kind = kind;
    this.#toValues = new PartCurves(blocks, (changes) => kind && changes[kind]?.inverse, arena);
    this.#toPotential = new PartCurves(blocks, ({ potential }) => potential, arena);
    this.#own = [array(), array()];
    [this.values, this.potential] = this.#own;
    [this.valueSlopes, this.conduction, this.potentialSlopes] = [array().fill(1), array().fill(1), array().fill(1)];
    this.#vectors = arena.vectors;
  }

  /** The array that `values` is after a `read` of this state. */
  valuesFor(state: Float64Array): Float64Array {
    return this.#toValues.isIdentity ? state : this.#own[0];
  }

  get areValues(): boolean {
    return this.#toValues.isIdentity;
  }

  /** Sets `values` alone. */
  readValues(state: Float64Array, withSlopes = false): void {
    this.values = this.#toValues.apply(state, this.#own[0], withSlopes ? this.valueSlopes : undefined);
  }

  read(state: Float64Array, withSlopes = false): void {
    this.readValues(state, withSlopes);
    const isPotential = this.#kind === "potential";
    if (withSlopes || !isPotential)
      this.potential = this.#toPotential.apply(this.values, this.#own[1], withSlopes ? this.conduction : undefined);
    if (isPotential) this.potential = state;
    else if (withSlopes) this.#vectors.setProducts(this.potentialSlopes, this.valueSlopes, this.conduction);
  }
}

/** The curve from u to y in a part, if the two differ. */
export function unknownCurve({ field, time }: FieldModel, { changes }: Filling): Integral | undefined {
  const kind = unknownOf(field, time.steady);
  return kind && changes?.[kind];
}
