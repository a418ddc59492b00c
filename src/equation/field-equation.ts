import type { Arena } from "../engine/arena.js";
import { isSingular } from "../scheme/operator.js";
import { blocksFor } from "./body/blocks.js";
import { BodyTerms } from "./body/body-terms.js";
import type { Conduction } from "./changing/conduction.js";
import { warnOfSteepMaterial } from "./checks/steep-material.js";
import { CurvedField } from "./curved/field.js";
import { curvedStart } from "./curved/start.js";
import { slowestDecay } from "./forcing/drives.js";
import { FittedData } from "./forcing/fitted-data.js";
import { Forcing } from "./forcing/forcing.js";
import type { DataForm } from "./forcing/series-fit.js";
import type { Coefficients } from "./medium.js";
import { sampleMedium } from "./medium.js";
import type { FieldSpace } from "./space.js";
import type { Start } from "./start.js";
import { makeStart } from "./start.js";
import type { Diffusion, SpatialTerm, SpectralBound } from "./term.js";
import { BodyDiffusion } from "./terms/body-diffusion.js";
import { ChangingDiffusion } from "./terms/changing-diffusion.js";
import { CurvedDiffusion } from "./terms/curved-diffusion.js";
import { Drift } from "./terms/drift.js";
import { Flow } from "./terms/flow.js";
import { UniformDiffusion } from "./terms/uniform-diffusion.js";
import { VaryingDiffusion } from "./terms/varying-diffusion.js";

/** One field's start, its data, and the terms that read no other field. */
export class FieldEquation {
  readonly space: FieldSpace;
  readonly body: BodyTerms | undefined;
  readonly curved: CurvedField | undefined;
  readonly medium: Coefficients | undefined;
  readonly start: Start;
  readonly data: FittedData;
  /** One of these two is present. */
  readonly diffusion: Diffusion | undefined;
  readonly changing: ChangingDiffusion | undefined;
  readonly flow: Flow | undefined;
  /** The drift and the flow, as far as there are any. */
  readonly carriers: readonly SpatialTerm[];
  /** Those and the diffusion. */
  readonly terms: readonly SpatialTerm[];

  constructor(index: number, space: FieldSpace, arena: Arena, form: DataForm, conduction?: () => Conduction) {
    this.space = space;
    const blocks = blocksFor(space.model.field, space.grid);
    this.body = blocks && new BodyTerms(space, blocks, arena);
    this.curved = space.model.field.curved && new CurvedField(space, arena);
    this.medium = (this.body ?? this.curved)?.medium ?? sampleMedium(space, arena);
    if (this.medium && !this.body && !this.curved) warnOfSteepMaterial(space, this.medium, arena);
    this.start = this.curved
      ? curvedStart(this.curved, arena)
      : makeStart(space, arena, this.body?.ends, form.mayShift);
    this.data = new FittedData(new Forcing(space, this.start, arena, form));
    this.changing = conduction && this.body && new ChangingDiffusion(index, this.body, conduction);
    this.diffusion = this.changing ? undefined : this.#diffusionOf(index, arena);
    this.flow = space.model.field.velocity && new Flow(index, space, this.medium, this.body, this.data, arena);
    const drift =
      !this.changing && !this.curved && this.medium?.drift.some(Boolean)
        ? new Drift(index, space, this.medium, this.body, arena)
        : undefined;
    this.carriers = [drift, this.flow].filter((term) => term !== undefined);
    this.terms = [...(this.diffusion ? [this.diffusion] : []), ...this.carriers];
  }

  #diffusionOf(index: number, arena: Arena): Diffusion {
    const { space, body, curved, medium, data } = this;
    if (curved) return new CurvedDiffusion(index, curved, this.start.drives, data, arena);
    if (body) return new BodyDiffusion(index, body, data);
    return medium
      ? new VaryingDiffusion(index, space, medium, data, arena)
      : new UniformDiffusion(index, space, data, arena);
  }

  /** Whether no wall has a hold on the level of the field, or of some piece of its body. */
  get floats(): boolean {
    return (
      this.curved?.floats ??
      this.space.model.field.body?.pieces.some(({ floats }) => floats) ??
      this.space.operators.every(isSingular)
    );
  }

  /** A rate of decay that diffusion to the walls is sure to give every mode. A flow, a void or a contact can keep heat from the walls. */
  get sureDecay(): number {
    const { model, grid } = this.space;
    return this.flow || this.body || this.curved
      ? 0
      : (0.5 * slowestDecay(model.field, grid)) / (model.field.varying?.contrast ?? 1);
  }

  get bound(): SpectralBound {
    const { decay, frequency } = (this.changing ?? (this.diffusion as Diffusion)).bound;
    return { decay, frequency: this.carriers.reduce((sum, { bound }) => sum + bound.frequency, frequency) };
  }
}
