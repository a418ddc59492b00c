import { Arena } from "../engine/arena.js";
import type { TeamPolicy } from "../engine/team.js";
import type { FieldSpace } from "../equation/space.js";
import { makeSpaces } from "../equation/space.js";
import type { Task } from "../numerics/task.js";
import { countPoints, type Model } from "../problem/model.js";
import { chooseIntegrator } from "../time/cost.js";
import { Coupled } from "../time/coupled/coupled.js";
import { Newton } from "../time/coupled/newton.js";
import { Exponential } from "../time/exponential.js";
import type { Integrator, Resumable } from "../time/integrator.js";
import { Taylor } from "../time/rk6.js";
import { Observer } from "./observer.js";
import type { Frame, RunState } from "./reports.js";
import type { Stats } from "./types.js";

const INTEGRATORS: Record<
  ReturnType<typeof chooseIntegrator>,
  (spaces: readonly FieldSpace[], arena: Arena) => Integrator
> = {
  rk6: ([space], arena) => new Taylor(space, arena),
  exponential: ([space], arena) => new Exponential(space, arena),
  coupled: (spaces, arena) => new Coupled(spaces, arena),
  newton: (spaces, arena) => new Newton(spaces, arena),
};

const isResumable = (integrator: Integrator): integrator is Integrator & Resumable => "memoKind" in integrator;

/** A model with its memory and its integrator. `solve` and `createSimulation` are both views of it. */
export class Run {
  readonly model: Model;
  readonly spaces: readonly FieldSpace[];
  readonly observers: readonly Observer[];
  readonly integrator: Integrator;
  readonly #arena: Arena;

  constructor(model: Model, team?: TeamPolicy) {
    this.model = model;
    this.spaces = makeSpaces(model);
    this.observers = this.spaces.map((space) => new Observer(space));
    const build = INTEGRATORS[chooseIntegrator(this.spaces)];
    this.#arena = Arena.acquire(team);
    try {
      this.integrator = build(this.spaces, this.#arena);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  get stats(): Stats {
    const { cells } = this.model;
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
    return this.spaces[0].warnings.messages;
  }

  /** Whether nothing suggests that the grid is too coarse. */
  get resolved(): boolean {
    return !this.spaces[0].warnings.needFinerGrid;
  }

  frame(): Frame {
    const { integrator } = this;
    const fields = this.observers.map((observer, i) =>
      observer.observe(integrator.time, integrator.read(i), integrator.scale(i)),
    );
    return { time: integrator.time, cells: this.model.cells, fields };
  }

  save(): RunState {
    const { integrator } = this;
    const memo = isResumable(integrator) ? { ...integrator.memo(), of: integrator.memoKind } : undefined;
    const fields = this.spaces.map((_, i) => integrator.read(i));
    return {
      time: integrator.time,
      steps: integrator.steps,
      fields,
      memo,
      cells: this.model.cells,
      warnings: this.spaces[0].warnings.save(),
    };
  }

  *restore(state: RunState): Task {
    const { integrator } = this;
    if (!isResumable(integrator)) return;
    yield* integrator.restore(state, state.memo?.of === integrator.memoKind ? state.memo : undefined);
    this.spaces[0].warnings.restore(state.warnings);
  }

  /** Call once; the memory then belongs to another run. */
  release(): void {
    this.#arena.release();
  }
}
