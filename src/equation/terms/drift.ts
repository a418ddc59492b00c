import type { Arena } from "../../engine/arena.js";
import { largestOver } from "../../engine/partition.js";
import { Slope } from "../../engine/slope.js";
import { SolveError } from "../../errors.js";
import { latticeOf, shapeOf } from "../../mesh/grid.js";
import { findFault, latticeSize, moves, sampleInput } from "../../problem/datum.js";
import { slopeForm, slopeWeights } from "../../scheme/slopes.js";
import { brief } from "../../wording.js";
import { warnOfMisreadData } from "../data-warnings.js";
import type { Coefficients } from "../medium.js";
import { lineClosures } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { LinkSink, SpatialTerm, SpectralBound, StageTime } from "../term.js";
import { NO_DATA } from "../term.js";
import { forEachAlong, holdOf } from "./finite-volumes.js";

/** The largest eigenvalue of the seven-point slope, at unit spacing. */
export const SLOPE_RADIUS = 1.59;
/** Above this flow times spacing over diffusivity, a layer at a wall is thinner than the grid. */
const STRONG_FLOW = 2;

/** β · ∇u, with β = ∇k/ρc - velocity: the flow, and what a varying conductivity adds to α ∇²u. */
export class Drift implements SpatialTerm {
  readonly bound: SpectralBound;
  readonly #field: number;
  readonly #space: FieldSpace;
  readonly #medium: Coefficients | undefined;
  /** Those along which β is not zero. */
  readonly #axes: { axis: number; slope: Slope; beta: Float64Array }[];
  /** When the flow was last sampled. */
  #time: number | undefined;

  constructor(field: number, space: FieldSpace, medium: Coefficients | undefined, arena: Arena) {
    const { model, grid, partition } = space;
    const { velocity } = model.field;
    const lattice = latticeOf(grid);
    this.#field = field;
    this.#space = space;
    this.#medium = medium;
    this.#axes = grid.flatMap((line, axis) => {
      const flow = velocity?.[axis];
      const beta = flow ? arena.allocate(latticeSize(lattice)) : medium?.drift[axis];
      if (!beta) return [];
      if (flow)
        warnOfMisreadData(space, flow, lattice, model.time.start, sampleInput(flow, lattice, model.time.start, beta));
      return { axis, beta, slope: new Slope(arena, shapeOf(grid), axis, slopeWeights(line)) };
    });
    this.sampleFlow(model.time.start);
    const frequency = this.#axes.reduce(
      (sum, { axis, beta }) => sum + (SLOPE_RADIUS * largestOver(partition, beta)) / grid[axis].finestSpacing,
      0,
    );
    this.bound = { decay: 0, frequency };
  }

  get axes(): number[] {
    return this.#axes.map(({ axis }) => axis);
  }

  /** Makes β that of this time. */
  sampleFlow(time: number): void {
    const { model, grid, warnings, partition } = this.#space;
    const { velocity, conductivity, capacity } = model.field;
    if (time === this.#time || !velocity) return;
    for (const { axis, beta } of this.#axes) {
      const flow = velocity[axis];
      if (!flow || (this.#time !== undefined && !moves(flow))) continue;
      flow.sample(latticeOf(grid), time, beta);
      const fault = findFault(beta, latticeOf(grid), time);
      if (fault) throw new SolveError(`${flow.path}: ${fault}`, { time });
      const [alpha, drift] = [this.#medium?.alpha[axis], this.#medium?.drift[axis]];
      let strength = 0;
      for (let i = 0; i < beta.length; i++) {
        strength = Math.max(strength, Math.abs(beta[i]) / (alpha ? alpha[i] : conductivity[axis] / capacity));
        beta[i] = (drift ? drift[i] : 0) - beta[i];
      }
      const peclet = partition.max(strength) * grid[axis].uniformSpacing;
      if (peclet > STRONG_FLOW && !grid[axis].periodic) {
        const advice = `Use ${Math.ceil((grid[axis].cells * peclet) / STRONG_FLOW)} cells or more along it.`;
        const effect = `the Péclet number of a spacing is ${brief(peclet)}, so the solution may oscillate`;
        warnings.add("unresolved-data", flow.path, `${flow.path} is too strong for the grid: ${effect}. ${advice}`);
      }
    }
    this.#time = time;
  }

  addRate(state: State, rates: State, at: StageTime): void {
    if (at !== NO_DATA) this.sampleFlow(at[0][0]);
    for (const { slope, beta } of this.#axes) slope.add(beta, state[this.#field], rates[this.#field]);
  }

  addDerivative(direction: State, out: State): void {
    this.addRate(direction, out, NO_DATA);
  }

  entries(add: (row: number, column: number, weight: number) => void): void {
    const [{ beta }] = this.#axes;
    slopeForm(this.#space.grid[0]).entries((row, column, weight) => add(row, column, weight * beta[row]));
  }

  /** The flow alone, as the links of diffusion hold all of a varying conductivity. Central, but upwind at a wall. */
  links(sink: LinkSink): void {
    const { grid, model } = this.#space;
    for (const { axis, beta } of this.#axes) {
      if (!model.field.velocity?.[axis]) continue;
      const { points, periodic } = grid[axis];
      const [widths, walls, drift] = [grid[axis].weights(), lineClosures(this.#space, axis), this.#medium?.drift[axis]];
      forEachAlong(grid, axis, (point, index, line) => {
        const flow = (drift ? drift[point] : 0) - beta[point];
        const [rate, upstream] = [Math.abs(flow) / widths[index], +(flow < 0)];
        const wall = periodic ? undefined : index === 0 ? 0 : index === points - 1 ? 1 : undefined;
        if (wall === upstream) sink.leak(point, (rate * holdOf(walls[wall][line] ?? walls[wall][0])) / 2);
        else if (wall !== undefined) sink.link(point, axis, upstream, rate);
        else {
          sink.link(point, axis, upstream, rate / 2);
          sink.link(point, axis, 1 - upstream, -rate / 2);
        }
      });
    }
  }
}
