import { Arena } from "../engine/arena.js";
import type { TeamPolicy } from "../engine/team.js";
import { countPoints, type Model } from "../problem/model.js";
import type { Integrator } from "../time/integrator.js";
import { Rk6 } from "../time/rk6.js";
import { makeSystem, type System } from "../time/system.js";
import { type Frame, framer } from "./snapshot.js";
import type { Stats } from "./types.js";

/** A model with its memory and its integrator. `solve` and `createSimulation` are both views of it. */
export class Run {
  readonly system: System;
  readonly integrator: Integrator;
  readonly #arena: Arena;
  readonly #frame: (time: number, raw: Float64Array) => Frame;

  constructor(model: Model, team?: TeamPolicy) {
    this.system = makeSystem(model);
    this.#frame = framer(model, this.system.grid);
    this.#arena = Arena.acquire(team);
    try {
      this.integrator = new Rk6(this.system, this.#arena);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  get stats(): Stats {
    const { cells } = this.system.model;
    return {
      integrator: this.integrator.name,
      steps: this.integrator.steps,
      cells: [...cells],
      points: countPoints(cells),
      threads: this.#arena.team?.used ?? 1,
    };
  }

  get warnings(): string[] {
    return [...this.integrator.warnings];
  }

  frame(): Frame {
    return this.#frame(this.integrator.time, this.integrator.read());
  }

  /** Call once; the memory then belongs to another run. */
  release(): void {
    this.#arena.release();
  }
}
