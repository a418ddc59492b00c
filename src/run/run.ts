import { Arena } from "../engine/arena.js";
import { SERIAL } from "../engine/partition.js";
import type { TeamPolicy } from "../engine/team.js";
import type { FieldSpace } from "../equation/space.js";
import { makeSpaces } from "../equation/space.js";
import type { Task } from "../numerics/task.js";
import { countPoints, type Model } from "../problem/model.js";
import { TimeLoop } from "../time/loop.js";
import { Observer } from "./observer.js";
import type { Frame, RunState } from "./reports.js";
import type { Stats } from "./types.js";

/** A model with its memory and its time loop. `solve` and `createSimulation` are both views of it. */
export class Run {
  readonly model: Model;
  readonly spaces: readonly FieldSpace[];
  readonly observers: readonly Observer[];
  readonly loop: TimeLoop;
  readonly #arena: Arena;

  constructor(model: Model, team?: TeamPolicy, partition = SERIAL) {
    this.model = model;
    this.spaces = makeSpaces(model, partition);
    this.observers = this.spaces.map((space) => new Observer(space));
    this.#arena = Arena.acquire(team, partition);
    try {
      this.loop = TimeLoop.for(this.spaces, this.#arena);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  get stats(): Stats {
    const { cells } = this.model;
    const { name, steps } = this.loop;
    return {
      integrator: name,
      steps,
      cells: [...cells],
      points: countPoints(cells),
      threads: this.#arena.team?.used ?? 1,
    };
  }

  get warnings(): string[] {
    return this.spaces[0].warnings.messages;
  }

  /** Whether nothing suggests that the grid is too coarse. */
  get resolved(): boolean {
    return !this.spaces[0].warnings.needFinerGrid;
  }

  frame(): Frame {
    const { loop } = this;
    const fields = loop.read().map((raw, i) => this.observers[i].observe(loop.time, raw, loop.scale(i)));
    return { time: loop.time, cells: this.model.cells, fields };
  }

  save(): RunState {
    return { ...this.loop.save(), cells: this.model.cells, warnings: this.spaces[0].warnings.save() };
  }

  *restore(state: RunState): Task {
    if (this.model.time.steady) return;
    yield* this.loop.restore(state);
    this.spaces[0].warnings.restore(state.warnings);
  }

  /** Call once; the memory then belongs to another run. */
  release(): void {
    this.#arena.release();
  }
}
