import { hasEdges } from "../edges/edges.js";
import { Arena } from "../engine/arena.js";
import type { TeamPolicy } from "../engine/team.js";
import { sampleInput } from "../problem/datum.js";
import { countPoints, type Model } from "../problem/model.js";
import { latticeOf, shapeOf } from "../scheme/grid.js";
import { roughness } from "../scheme/roughness.js";
import { extent } from "../scheme/weights.js";
import { chooseIntegrator } from "../time/cost.js";
import { Exponential } from "../time/exponential.js";
import type { Integrator } from "../time/integrator.js";
import { Rk6 } from "../time/rk6.js";
import { makeSystem, type System } from "../time/system.js";
import { brief } from "../wording.js";
import { type Frame, framer } from "./snapshot.js";
import type { Stats } from "./types.js";

/** A sawtooth of this share of the range goes with errors of about a percent. */
const UNRESOLVED = 5e-4;
/** A difference sees little of a layer at its very end, where a wall puts it. */
const WALL_WEIGHT = 5;

/** A model with its memory and its integrator. `solve` and `createSimulation` are both views of it. */
export class Run {
  readonly system: System;
  readonly integrator: Integrator;
  readonly #arena: Arena;
  readonly #frame: ReturnType<typeof framer>;

  constructor(model: Model, team?: TeamPolicy) {
    this.system = makeSystem(model);
    this.#frame = framer(model, this.system.grid);
    const Chosen = chooseIntegrator(this.system) === "rk6" ? Rk6 : Exponential;
    this.#arena = Arena.acquire(team);
    try {
      this.integrator = new Chosen(this.system, this.#arena);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  get stats(): Stats {
    const { cells } = this.system.model;
    const { name, steps } = this.integrator;
    return {
      integrator: name,
      steps,
      cells: [...cells],
      points: countPoints(cells),
      threads: this.#arena.team?.used ?? 1,
    };
  }

  get warnings(): string[] {
    return [...this.system.doubts.values()];
  }

  /** Whether nothing suggests that the grid is too coarse. */
  get resolved(): boolean {
    return ![...this.system.doubts.keys()].some((cause) => cause.startsWith("resolution"));
  }

  frame(): Frame {
    const { model, grid } = this.system;
    const { time } = this.integrator;
    const raw = this.integrator.read();
    if (time !== model.time.start) {
      this.#doubtResolution(time, raw);
      return this.#frame(time, raw);
    }
    // Integrated edges overshoot. They hold the right heat, but the start should look as it was given.
    const { initial } = model.field;
    const edged = !(initial instanceof Float64Array) && hasEdges(initial, latticeOf(grid));
    return this.#frame(time, raw, edged ? sampleInput(initial, latticeOf(grid), time, raw.slice()) : raw.slice());
  }

  #doubtResolution(time: number, raw: Float64Array): void {
    const { doubts, grid } = this.system;
    if (doubts.has("resolution")) return;
    const [low, high] = extent(raw);
    // Once a solution has levelled out, all that varies is rounding.
    const range = Math.max(high - low, 1e-7 * Math.max(-low, high, this.integrator.scale));
    const share =
      roughness(
        raw,
        shapeOf(grid),
        grid.map(({ periodic }) => (periodic ? 1 : WALL_WEIGHT)),
      ) / range;
    if (!(share > UNRESOLVED)) return;
    const when = time < Infinity ? ` at t = ${brief(time, 6)}` : "";
    const cause = "as just after a jump, in a layer thinner than a cell, or at a singular corner";
    const advice = `Use more cells${time < Infinity ? ", or look later" : ""}.`;
    doubts.set(
      "resolution",
      `the grid does not resolve the solution${when}: it rings from point to point, ${cause}. ${advice}`,
    );
  }

  /** Call once; the memory then belongs to another run. */
  release(): void {
    this.#arena.release();
  }
}
