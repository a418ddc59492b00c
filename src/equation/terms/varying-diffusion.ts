import type { Arena } from "../../engine/arena.js";
import { Lines } from "../../engine/lines.js";
import { largestOver } from "../../engine/partition.js";
import { Sweeper } from "../../engine/sweeper.js";
import { shapeOf } from "../../mesh/grid.js";
import type { AxisOperator } from "../../scheme/operator.js";
import { diffusionTables, sweptAxis } from "../../scheme/operator.js";
import type { FittedData } from "../forcing/fitted-data.js";
import type { Coefficients } from "../medium.js";
import { lineClosures } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { Diffusion, LinkSink, SpectralBound, StageTime } from "../term.js";
import type { AddEntry } from "./entries.js";
import { diffusionEntries } from "./entries.js";
import { diffusionLinks } from "./finite-volumes.js";
import { WallLifts } from "./wall-lifts.js";

/** α Q u + f(t), where the diffusivity α = k/ρc varies in space. The rest of ∇·(k ∇u)/ρc is a drift. */
export class VaryingDiffusion implements Diffusion {
  readonly bound: SpectralBound;
  readonly #field: number;
  readonly #space: FieldSpace;
  readonly #medium: Coefficients;
  /** Each axis's operator at unit diffusivity. */
  readonly #unit: AxisOperator[];
  readonly #data: FittedData;
  readonly #arena: Arena;
  /** Axes with the same α share a sweep. */
  readonly #sweeps: { sweeper: Sweeper; alpha: Float64Array }[];
  /** For each axis, its low wall and its high. */
  readonly #walls: WallLifts[][];
  /** L, which has a typical diffusivity. */
  readonly #typical: Sweeper;
  #lines: Lines[] | undefined;

  constructor(field: number, space: FieldSpace, medium: Coefficients, data: FittedData, arena: Arena) {
    const { alpha } = medium;
    const { grid, operators, radii, model, partition } = space;
    const typical = model.field.conductivity.map((k) => k / model.field.capacity);
    const closures = grid.map((_, axis) => lineClosures(space, axis));
    const unit = operators.map((operator, axis) => ({ ...operator, rate: (2 * grid[axis].uniformSpacing) ** -2 }));
    this.#field = field;
    this.#space = space;
    this.#medium = medium;
    this.#unit = unit;
    this.#data = data;
    this.#arena = arena;
    this.#sweeps = [...new Set(alpha)].map((shared) => {
      const axes = unit.map((operator, axis) =>
        sweptAxis(alpha[axis] === shared ? operator : { ...operator, rate: 0 }, operator.closures && closures[axis]),
      );
      return { sweeper: new Sweeper(arena, axes, "scaled"), alpha: shared };
    });
    this.#walls = closures.map((walls, axis) =>
      walls.map((lines, side) => new WallLifts(grid, { axis, side }, unit[axis], lines, alpha[axis])),
    );
    this.#typical = new Sweeper(
      arena,
      operators.map((operator) => sweptAxis(operator)),
      0,
    );
    const decay = radii.reduce(
      (sum, radius, axis) => sum + radius * (largestOver(partition, alpha[axis]) / typical[axis] || 0),
      0,
    );
    this.bound = { decay, frequency: 0 };
  }

  addRate(state: State, rates: State, at: StageTime): void {
    const [values, out] = [state[this.#field], rates[this.#field]];
    for (const { sweeper, alpha } of this.#sweeps) sweeper.accumulateScaled(values, out, alpha);
    this.#addData(out, at);
  }

  #addData(out: Float64Array, at: StageTime): void {
    const { loads } = this.#data.window;
    for (const [i, weight] of this.#data.weigh(loads, at).entries()) {
      const { face, lift, values: samples } = loads[i];
      if (face) this.#walls[face.axis][face.side].add(out, weight, samples);
      else this.#arena.vectors.addMultiple(out, weight * lift[0], samples);
    }
  }

  addRemainder(state: State, rates: State, at: StageTime): void {
    this.addRate(state, rates, at);
    this.#typical.accumulate(state[this.#field], rates[this.#field], -1, []);
  }

  addCarefulRate(state: State, rates: State, at: StageTime): void {
    this.addDerivative(state, rates);
    this.#addData(rates[this.#field], at);
  }

  addDerivative(direction: State, out: State): void {
    const space = this.#space;
    this.#lines ??= this.#unit.map(
      (operator, axis) =>
        new Lines(this.#arena, shapeOf(space.grid), axis, diffusionTables(operator, lineClosures(space, axis))),
    );
    for (const [axis, lines] of this.#lines.entries()) {
      if (space.radii[axis] > 0) lines.add(this.#medium.alpha[axis], direction[this.#field], out[this.#field]);
    }
  }

  entries(add: AddEntry): void {
    diffusionEntries(this.#unit[0], this.#medium.alpha[0], add);
  }

  links(sink: LinkSink): void {
    diffusionLinks(this.#space, this.#medium, sink);
  }
}
