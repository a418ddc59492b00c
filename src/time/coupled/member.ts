import type { Arena } from "../../engine/arena.js";
import { Sweeper } from "../../engine/sweeper.js";
import { AxisTransport } from "../../engine/transport.js";
import { warnOfMisreadData } from "../../equation/data-warnings.js";
import type { FittedWindow, ForcingMemory } from "../../equation/forcing/forcing.js";
import { Forcing } from "../../equation/forcing/forcing.js";
import type { TimedLoad } from "../../equation/forcing/moving-drive.js";
import type { Coefficients } from "../../equation/medium.js";
import { lineClosures, sampleMedium } from "../../equation/medium.js";
import type { FieldSpace } from "../../equation/space.js";
import type { Start } from "../../equation/start.js";
import { makeStart } from "../../equation/start.js";
import { SolveError } from "../../errors.js";
import { latticeOf, shapeOf } from "../../mesh/grid.js";
import { stridesOf } from "../../numerics/indexing.js";
import { legendreValues } from "../../numerics/legendre.js";
import type { Task } from "../../numerics/task.js";
import { addMultiple, dot, extent, largestMagnitude } from "../../numerics/vectors.js";
import { findFault, moves, sampleInput } from "../../problem/datum.js";
import { RK6_REACH } from "../../scheme/stability.js";
import { brief } from "../../wording.js";

/** The data's value at a stage: a weighted sum of its values at some times. The first is the stage's own. */
export type Moment = readonly (readonly [time: number, weight: number])[];

/** Which part of the rate of change to add. */
export type Part =
  | "whole"
  /** All but the constant-coefficient diffusion, which the exponential integrator takes exactly. */
  | "explicit"
  /** The part that is linear in the field: no source and no wall data. */
  | "linear";

export interface Fit {
  readonly time: number;
  readonly limit: number;
  readonly forcing: ForcingMemory;
}

export const FORCING_NODES = 13;
/** The largest eigenvalue of the seven-point slope, at unit spacing. RK6 follows such a mode up to a step of about 1. */
const SLOPE_RADIUS = 1.59;
/** Above this flow times spacing over diffusivity, a layer at a wall is thinner than the grid. */
const STRONG_FLOW = 2;

/** One field of a coupled problem: its diffusion, its flow, and the data that does not depend on any field. */
export class Member {
  readonly system: FieldSpace;
  readonly start: Start;
  readonly forcing: Forcing;
  readonly medium: Coefficients | undefined;
  /** The longest stable step of RK6, for diffusion alone and with the flow. */
  readonly diffusiveStep: number;
  readonly stableStep: number;
  /** What the current piece was fitted from, so that it can be fitted again. */
  lastFit: Fit | undefined;
  readonly #sweeper: Sweeper;
  readonly #axes: { transport: AxisTransport; alpha?: Float64Array; beta?: Float64Array }[];
  /** Reused, as allocating it at each stage shows on a small grid. */
  readonly #basis = new Float64Array(FORCING_NODES);
  #piece: FittedWindow | undefined;
  #sweptTerms: readonly TimedLoad[] = [];
  #flowTime: number | undefined;

  constructor(system: FieldSpace, arena: Arena) {
    const { model, grid, operators } = system;
    const { velocity } = model.field;
    this.system = system;
    this.medium = sampleMedium(system);
    this.start = makeStart(system, arena, false);
    // One fit of the data serves many steps, so it is cheap to keep its error well below theirs.
    const exacting = {
      ...system,
      model: { ...model, method: { ...model.method, tolerance: Math.min(model.method.tolerance, 1e-11) } },
    };
    this.forcing = new Forcing(exacting, this.start, arena, FORCING_NODES);
    this.#sweeper = new Sweeper(arena, operators, this.forcing.mostLoads);
    const size = this.start.values.length;
    const alphas = new Map([...new Set(this.medium?.alpha)].map((alpha) => [alpha, arena.copy(alpha)]));
    this.#axes = (this.medium || velocity ? grid : []).map((axis, i) => {
      const drift = this.medium?.drift[i];
      return {
        transport: new AxisTransport(
          arena,
          axis,
          stridesOf(shapeOf(grid))[i],
          size,
          model.method.c,
          lineClosures(system, i),
        ),
        alpha: this.medium && alphas.get(this.medium.alpha[i]),
        beta: drift ? arena.copy(drift) : velocity?.[i] && arena.allocate(size),
      };
    });
    for (const part of velocity ?? []) {
      if (part)
        warnOfMisreadData(
          system,
          part,
          latticeOf(grid),
          model.time.start,
          sampleInput(part, latticeOf(grid), model.time.start, new Float64Array(size)),
        );
    }
    this.#updateFlow(model.time.start);

    const peak = (axis: number) =>
      this.medium
        ? largestMagnitude(this.medium.alpha[axis]) / (model.field.conductivity[axis] / model.field.capacity) || 0
        : 1;
    const radius = system.radii.reduce((sum, one, axis) => sum + one * peak(axis), 0);
    const flow = this.#axes.reduce(
      (sum, { beta }, i) => sum + (beta ? (SLOPE_RADIUS * largestMagnitude(beta)) / grid[i].spacing : 0),
      0,
    );
    this.diffusiveStep = RK6_REACH / radius;
    this.stableStep = 1 / (radius / RK6_REACH + flow);
  }

  #updateFlow(time: number): void {
    const { model, grid, warnings } = this.system;
    const { velocity = [], conductivity, capacity } = model.field;
    if (time === this.#flowTime) return;
    for (const [axis, part] of velocity.entries()) {
      const { alpha, beta } = this.#axes[axis];
      if (!part || !beta || (this.#flowTime !== undefined && !moves(part))) continue;
      part.sample(latticeOf(grid), time, beta);
      const fault = findFault(beta, latticeOf(grid), time);
      if (fault) throw new SolveError(`${part.path}: ${fault}`, { time });
      const drift = this.medium?.drift[axis];
      let strength = 0;
      for (let i = 0; i < beta.length; i++) {
        strength = Math.max(strength, Math.abs(beta[i]) / (alpha ? alpha[i] : conductivity[axis] / capacity));
        beta[i] = (drift ? drift[i] : 0) - beta[i];
      }
      const peclet = strength * grid[axis].spacing;
      if (peclet > STRONG_FLOW && !grid[axis].periodic) {
        const advice = `Use ${Math.ceil((grid[axis].cells * peclet) / STRONG_FLOW)} cells or more along it.`;
        warnings.add(
          "unresolved-data",
          part.path,
          `${part.path} is too strong for the grid: the Péclet number of a spacing is ${brief(peclet)}, so the solution may oscillate. ${advice}`,
        );
      }
    }
    this.#flowTime = time;
  }

  /** Fits the data from this time on, if the last fit has run out, and returns the piece of time that it holds for. */
  *cover(time: number, limit: number): Task<FittedWindow> {
    if (this.#piece && time < this.#piece.to) return this.#piece;
    // A fit that fails half way leaves its arrays spoilt.
    this.#piece = undefined;
    this.lastFit = { time, limit, forcing: this.forcing.memory };
    const piece = yield* this.forcing.next(time, limit);
    this.#sweptTerms = this.#sweeper.setLoads(piece.loads.filter(({ face }) => !face || !this.medium));
    this.#piece = piece;
    return piece;
  }

  /** out += a part of the rate of change at `values`. */
  addRate(values: Float64Array, out: Float64Array, moment: Moment, part: Part): void {
    const { from, to, loads } = this.#piece as FittedWindow;
    const basis = this.#basis.fill(0);
    if (part !== "linear" && loads.length > 0) {
      for (const [time, weight] of moment) {
        addMultiple(basis, weight, legendreValues(FORCING_NODES, (2 * (time - from)) / (to - from) - 1));
      }
    }
    // With a varying medium the transport kernel does all the diffusion, so the explicit part takes the sweeper's away.
    const diffusion = +!this.medium - +(part === "explicit");
    if (this.#sweptTerms.length > 0 || (diffusion !== 0 && this.diffusiveStep < Infinity)) {
      this.#sweeper.accumulate(
        values,
        out,
        diffusion,
        this.#sweptTerms.map(({ series }) => dot(series, basis)),
      );
    }
    if (this.#axes.length === 0) return;
    this.#updateFlow(moment[0][0]);
    for (const [axis, { transport, alpha, beta }] of this.#axes.entries()) {
      for (const data of alpha ? transport.wallData : []) data.fill(0);
      for (const { face, values: samples, series } of alpha ? loads : []) {
        if (face?.axis === axis) addMultiple(transport.wallData[face.side], dot(series, basis), samples);
      }
      transport.add(alpha, beta, values, out);
    }
  }

  /** Zeroes values that are about to turn denormal, and returns their extent. */
  settle(values: Float64Array): [number, number] {
    this.#sweeper.flushTiny(values);
    return extent(values);
  }
}
