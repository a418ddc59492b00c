import type { Arena } from "../../engine/arena.js";
import { Lines } from "../../engine/lines.js";
import { Sweeper } from "../../engine/sweeper.js";
import { shapeOf } from "../../mesh/grid.js";
import { bandedForm, diffusionTables, sweptAxis } from "../../scheme/operator.js";
import type { FittedData } from "../forcing/fitted-data.js";
import type { FittedWindow } from "../forcing/forcing.js";
import type { TimedLoad } from "../forcing/moving-drive.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { Diffusion, LinkSink, SpectralBound, StageTime } from "../term.js";
import { diffusionLinks } from "./finite-volumes.js";

/** L y + f(t) in a uniform medium, in one sweep. */
export class UniformDiffusion implements Diffusion {
  readonly bound: SpectralBound;
  readonly #sweeper: Sweeper;
  readonly #field: number;
  readonly #space: FieldSpace;
  readonly #arena: Arena;
  readonly #data: FittedData;
  /** The window whose loads the sweeper has, and those loads in its order. */
  #window: FittedWindow | undefined;
  #loads: readonly TimedLoad[] = [];
  #lines: Lines[] | undefined;

  constructor(field: number, space: FieldSpace, data: FittedData, arena: Arena) {
    this.bound = { decay: space.radius, frequency: 0 };
    this.#sweeper = new Sweeper(
      arena,
      space.operators.map((operator) => sweptAxis(operator)),
      data.forcing.mostLoads,
    );
    this.#field = field;
    this.#space = space;
    this.#arena = arena;
    this.#data = data;
  }

  #add(state: State, rates: State, at: StageTime, factor: number): void {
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
    const { grid, operators } = this.#space;
    this.#lines ??= operators.flatMap((operator, axis) =>
      operator.rate > 0 ? new Lines(this.#arena, shapeOf(grid), axis, diffusionTables(operator)) : [],
    );
    for (const lines of this.#lines) lines.add(undefined, direction[this.#field], out[this.#field]);
  }

  entries(add: (row: number, column: number, weight: number) => void): void {
    const [operator] = this.#space.operators;
    if (operator.rate > 0)
      bandedForm(operator).entries((row, column, weight) => add(row, column, weight * operator.rate));
  }

  links(sink: LinkSink): void {
    diffusionLinks(this.#space, undefined, sink);
  }
}
