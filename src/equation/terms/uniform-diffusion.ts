import type { Arena } from "../../engine/arena.js";
import { Sweeper } from "../../engine/sweeper.js";
import { bandedForm, sweptAxis } from "../../scheme/operator.js";
import type { FittedData } from "../forcing/fitted-data.js";
import type { FittedWindow } from "../forcing/forcing.js";
import type { TimedLoad } from "../forcing/moving-drive.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { Diffusion, LinkSink, SpectralBound, StageTime } from "../term.js";
import { NO_DATA } from "../term.js";
import { diffusionLinks } from "./finite-volumes.js";
import { WallLifts } from "./wall-lifts.js";

/** L y + f(t) in a uniform medium, in one sweep. */
export class UniformDiffusion implements Diffusion {
  readonly bound: SpectralBound;
  readonly #sweeper: Sweeper;
  readonly #field: number;
  readonly #space: FieldSpace;
  readonly #data: FittedData;
  /** The window whose loads the sweeper has, and those loads in its order. */
  #window: FittedWindow | undefined;
  #loads: readonly TimedLoad[] = [];
  #heldWalls: WallLifts[] | undefined;

  constructor(field: number, space: FieldSpace, data: FittedData, arena: Arena) {
    this.bound = { decay: space.radius, frequency: 0 };
    this.#sweeper = new Sweeper(
      arena,
      space.operators.map((operator) => sweptAxis(operator)),
      data.forcing.mostLoads,
    );
    this.#field = field;
    this.#space = space;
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

  addDerivative(direction: State, out: State): void {
    this.#add(direction, out, NO_DATA, 1);
  }

  addLevel(level: number, rates: Float64Array): void {
    const { grid, operators } = this.#space;
    this.#heldWalls ??= operators.flatMap((operator, axis) =>
      (operator.closures ?? []).flatMap((closure, side) =>
        closure.a > 0 ? new WallLifts(grid, { axis, side }, operator, [closure]) : [],
      ),
    );
    for (const wall of this.#heldWalls) wall.addLevel(rates, level);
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
