import type { Arena } from "../../engine/arena.js";
import { Lines } from "../../engine/lines.js";
import { Sweeper } from "../../engine/sweeper.js";
import { pointsBeside, shapeOf } from "../../mesh/grid.js";
import { inwardStride } from "../../numerics/indexing.js";
import { diffusionTables, sweptAxis } from "../../scheme/operator.js";
import type { FittedData } from "../forcing/fitted-data.js";
import type { FittedWindow } from "../forcing/forcing.js";
import type { TimedLoad } from "../forcing/moving-drive.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { Diffusion, LinkSink, SpectralBound, StageTime } from "../term.js";
import type { AddEntry } from "./entries.js";
import { diffusionEntries } from "./entries.js";
import { diffusionLinks } from "./finite-volumes.js";

/** L y + f(t) in a uniform medium, in one sweep. */
export class UniformDiffusion implements Diffusion {
  readonly bound: SpectralBound;
  /** Built when first needed, as exact steps do without it. */
  #sweeper: Sweeper | undefined;
  readonly #field: number;
  readonly #space: FieldSpace;
  readonly #arena: Arena;
  readonly #data: FittedData;
  /** The window whose loads the sweeper has, and those loads in its order. */
  #window: FittedWindow | undefined;
  #loads: readonly TimedLoad[] = [];
  #lines: Lines[] | undefined;
  readonly #shape: number[];
  readonly #faces: { nearest: Uint32Array; inward: number }[] = [];

  constructor(field: number, space: FieldSpace, data: FittedData, arena: Arena) {
    this.bound = { decay: space.radius, frequency: 0 };
    this.#field = field;
    this.#space = space;
    this.#shape = shapeOf(space.grid);
    this.#arena = arena;
    this.#data = data;
  }

  /** The data of walls alone, which takes far less than a sweep. */
  #addLoads(out: Float64Array, at: StageTime): void {
    const { loads } = this.#data.window;
    const weights = this.#data.weigh(loads, at);
    const shape = this.#shape;
    for (let i = 0; i < loads.length; i++) {
      const { face, lift, values } = loads[i];
      if (!face) continue;
      const site = 2 * face.axis + face.side;
      this.#faces[site] ??= { nearest: pointsBeside(this.#space.grid, face), inward: inwardStride(shape, face) };
      const { nearest, inward } = this.#faces[site];
      for (let line = 0; line < nearest.length; line++) {
        out[nearest[line]] += lift[0] * weights[i] * values[line];
        out[nearest[line] + inward] += lift[1] * weights[i] * values[line];
      }
    }
  }

  #add(state: State, rates: State, at: StageTime, factor: number): void {
    if (factor === 0 && this.#data.window.loads.every(({ face }) => face)) {
      this.#addLoads(rates[this.#field], at);
      return;
    }
    this.#sweeper ??= new Sweeper(
      this.#arena,
      this.#space.operators.map((operator) => sweptAxis(operator)),
      this.#data.forcing.mostLoads,
    );
    if (this.#window !== this.#data.window) {
      this.#window = this.#data.window;
      this.#loads = this.#sweeper.setLoads(this.#window.loads);
    }
    if (this.#loads.length === 0 && factor * this.bound.decay === 0) return;
    this.#sweeper.accumulate(state[this.#field], rates[this.#field], factor, this.#data.weigh(this.#loads, at));
  }

  addRate(state: State, rates: State, at: StageTime): void {
    this.#add(state, rates, at, 1);
  }

  addRemainder(state: State, rates: State, at: StageTime): void {
    this.#add(state, rates, at, 0);
  }

  addCarefulRate(state: State, rates: State, at: StageTime): void {
    this.#add(state, rates, at, 0);
    this.addDerivative(state, rates);
  }

  addDerivative(direction: State, out: State): void {
    this.#lines ??= this.#space.operators.flatMap((operator, axis) =>
      operator.rate > 0 ? new Lines(this.#arena, this.#shape, axis, diffusionTables(operator)) : [],
    );
    for (const lines of this.#lines) lines.add(undefined, direction[this.#field], out[this.#field]);
  }

  entries(add: AddEntry): void {
    const [operator] = this.#space.operators;
    if (operator.rate > 0) diffusionEntries(operator, undefined, add);
  }

  links(sink: LinkSink): void {
    diffusionLinks(this.#space, undefined, sink);
  }
}
