import { Arena } from "../engine/arena.js";
import type { TeamPolicy } from "../engine/team.js";
import { countPoints, type Model } from "../problem/model.js";
import { chooseIntegrator } from "../time/cost.js";
import { Coupled } from "../time/coupled/coupled.js";
import { Newton } from "../time/coupled/newton.js";
import { Exponential } from "../time/exponential.js";
import type { Integrator, Resumable, Task } from "../time/integrator.js";
import { Rk6 } from "../time/rk6.js";
import { makeSystems, type System } from "../time/system.js";
import { Observer } from "./observer.js";
import type { Frame, RunState } from "./reports.js";
import type { Stats } from "./types.js";

const INTEGRATORS: Record<
  ReturnType<typeof chooseIntegrator>,
  (systems: readonly System[], arena: Arena) => Integrator
> = {
  rk6: ([system], arena) => new Rk6(system, arena),
  exponential: ([system], arena) => new Exponential(system, arena),
  coupled: (systems, arena) => new Coupled(systems, arena),
  newton: (systems, arena) => new Newton(systems, arena),
};

const isResumable = (integrator: Integrator): integrator is Integrator & Resumable => "memoKind" in integrator;

/** A model with its memory and its integrator. `solve` and `createSimulation` are both views of it. */
export class Run {
  readonly model: Model;
  readonly systems: readonly System[];
  readonly observers: readonly Observer[];
  readonly integrator: Integrator;
  readonly #arena: Arena;

  constructor(model: Model, team?: TeamPolicy) {
    this.model = model;
    this.systems = makeSystems(model);
    this.observers = this.systems.map((system) => new Observer(system));
    const build = INTEGRATORS[chooseIntegrator(this.systems)];
    this.#arena = Arena.acquire(team);
    try {
      this.integrator = build(this.systems, this.#arena);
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
    return [...this.systems[0].doubts.values()];
  }

  /** Whether nothing suggests that the grid is too coarse. */
  get resolved(): boolean {
    return ![...this.systems[0].doubts.keys()].some((cause) => cause.startsWith("resolution"));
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
    const fields = this.systems.map((_, i) => integrator.read(i));
    return {
      time: integrator.time,
      steps: integrator.steps,
      fields,
      memo,
      cells: this.model.cells,
      warnings: [...this.systems[0].doubts],
    };
  }

  *restore(state: RunState): Task {
    const { integrator } = this;
    if (!isResumable(integrator)) return;
    yield* integrator.restore(state, state.memo?.of === integrator.memoKind ? state.memo : undefined);
    const { doubts } = this.systems[0];
    doubts.clear();
    for (const [cause, warning] of state.warnings) doubts.set(cause, warning);
  }

  /** Call once; the memory then belongs to another run. */
  release(): void {
    this.#arena.release();
  }
}
