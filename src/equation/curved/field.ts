import type { Arena } from "../../engine/arena.js";
import { ProblemError } from "../../errors.js";
import { widthOf } from "../../formula/enclose.js";
import type { Curve, Integral } from "../../numerics/curve.js";
import { changesWithField, holdsLevel } from "../../problem/changing/model.js";
import type { CurvedBody } from "../../problem/curved/model.js";
import { describePlace } from "../../problem/curved/places.js";
import { refuseWithCurves } from "../../problem/curved/shape.js";
import { brief } from "../../wording.js";
import type { Coefficients } from "../medium.js";
import type { FieldSpace } from "../space.js";
import { CurvedClosure } from "./closure.js";
import { type Embedding, embeddingOf } from "./embedding.js";
import { Junctions } from "./junctions.js";
import { curvedMedium } from "./medium.js";
import { Runs } from "./runs.js";
import { finerCells, LEAST_RADIUS } from "./survey.js";
import { WallForms } from "./wall-forms.js";

/** One field of a curved body on its grid, with all that is fixed for a run. */
export class CurvedField {
  readonly space: FieldSpace;
  readonly body: CurvedBody;
  readonly embedding: Embedding;
  readonly forms: WallForms;
  readonly runs: Runs;
  readonly medium: Required<Coefficients>;
  readonly junctions: Junctions;
  readonly closure: CurvedClosure;
  /** Those that have points. */
  readonly solidParts: readonly number[];
  /** 1 at each unknown, and 0 elsewhere. */
  readonly mask: Float64Array;
  readonly isLinear: boolean;
  /** Whether no wall has a hold on the level of the body, or of some piece of it. */
  readonly floats: boolean;
  /** For each part: Φ, and the stored heat H if that is what is solved for. Whatever is absent is u itself. */
  readonly potentials: readonly (Integral | undefined)[];
  readonly storages: readonly (Integral | undefined)[];

  constructor(space: FieldSpace, arena: Arena) {
    const { model, grid } = space;
    const body = model.field.curved as CurvedBody;
    const embedding = embeddingOf(model, grid);
    this.space = space;
    this.body = body;
    this.embedding = embedding;
    this.solidParts = [...new Set(embedding.crossings.map(({ part }) => part))].sort((a, b) => a - b);
    this.forms = new WallForms(embedding, body, model);
    body.checkPatches(new Set(this.forms.surfaces));
    this.isLinear = !changesWithField(body);
    this.potentials = body.fillings.map((filling) => filling?.changes?.potential);
    this.storages = body.fillings.map((filling) => (model.time.steady ? undefined : filling?.changes?.storage));
    this.floats = this.#findFloating();
    this.runs = new Runs(embedding);
    this.medium = curvedMedium(space, embedding, this.runs, arena);
    this.mask = arena.copy(embedding.owners.map((owner) => +(owner >= 0)));
    this.junctions = new Junctions(model, embedding, this.forms);
    this.closure = new CurvedClosure(space, embedding, this.forms, this.runs, this.medium, this.junctions.sides, arena);
    this.junctions.gains = this.closure.gains;
    this.#warnOfCurvature();
  }

  /** Roughly, and with the largest contact resistance in the way. */
  get leastDecay(): number {
    const { body, solidParts, space } = this;
    const resistance = Math.max(...solidParts.flatMap((one) => solidParts.map((other) => body.resistance(one, other))));
    return 1 / (1 / body.decay + resistance * space.model.field.capacity * widthOf(body.domain[0]));
  }

  #findFloating(): boolean {
    const { crossings, pieces } = this.embedding;
    const { time, field } = this.space.model;
    const held = new Set(pieces.filter((_, crossing) => holdsLevel(this.body.surfaces[this.forms.surfaces[crossing]])));
    const loose = crossings[pieces.findIndex((piece) => !held.has(piece))];
    if (!loose || !time.steady) return !!loose;
    if (new Set(pieces).size > 1)
      throw new ProblemError(
        "time",
        `no wall fixes the level of the piece around ${describePlace(this.body, loose.point)}, and a curved body in several pieces needs that for a steady state. Give it a value or convection, or cut it out.`,
      );
    if (!field.reaction && this.body.fillings.some((filling) => filling?.changes?.storage))
      refuseWithCurves("time", "a steady state that no wall holds, with a heat capacity that changes,", "Run in time");
    return true;
  }

  #warnOfCurvature(): void {
    const {
      survey: { sharpest },
      map,
    } = this.embedding;
    if (!sharpest || sharpest.radius >= LEAST_RADIUS) return;
    const bend = `it bends with a radius of ${brief(sharpest.radius, 2)} spacings near ${describePlace(this.body, sharpest.point)}`;
    this.space.warnings.add(
      "unresolved-field",
      "curvature",
      `the grid does not resolve the curve of ${sharpest.key}: ${bend}. Use ${finerCells(map, (1.5 * LEAST_RADIUS) / sharpest.radius)} or more.`,
    );
  }

  /** Applies each part's curve to its points, in place. */
  mapParts(values: Float64Array, curves: readonly (Curve | undefined)[]): Float64Array {
    const { parts } = this.embedding;
    for (let i = 0, isAny = curves.some(Boolean); isAny && i < parts.length; i++) {
      const curve = curves[parts[i]];
      if (curve) values[i] = curve.value(values[i]);
    }
    return values;
  }

  /** From u to what is solved for, and back. Both work in place. */
  toUnknowns(values: Float64Array): Float64Array {
    return this.mapParts(values, this.storages);
  }

  toValues(unknowns: Float64Array): Float64Array {
    return this.mapParts(
      unknowns,
      this.storages.map((curve) => curve?.inverse),
    );
  }
}
