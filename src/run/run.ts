import { Arena } from "../engine/arena.js";
import type { Slab } from "../engine/partition.js";
import type { TeamPolicy } from "../engine/team.js";
import { HeatBalance } from "../equation/checks/heat-balance.js";
import type { FieldSpace } from "../equation/space.js";
import { makeSpaces } from "../equation/space.js";
import { sizeOf } from "../mesh/grid.js";
import type { Task } from "../numerics/task.js";
import { countPoints, drivingData, type Model } from "../problem/model.js";
import { noteWarnings } from "../problem/table-notes.js";
import { TimeLoop } from "../time/loop.js";
import type { Warning } from "../warnings.js";
import { CurvedObserver } from "./curved/observer.js";
import { type FieldView, viewsOf } from "./field-view.js";
import { solvedFlows } from "./heat-flow.js";
import { type Observation, Observer, refuseShortAxes } from "./observer.js";
import type { FieldFrame, Frame, Halt, RunState } from "./reports.js";
import { Watch } from "./stop/watch.js";
import type { Stats } from "./types.js";

/** A model with its memory and its time loop. `solve` and `createSimulation` are both views of it. */
export class Run {
  readonly model: Model;
  readonly spaces: readonly FieldSpace[];
  readonly observers: readonly Pick<Observer, "observe" | "exactAt" | "hiddenNear">[];
  readonly loop: TimeLoop;
  /** Present if the problem has `stop` conditions. */
  readonly watch: Watch | undefined;
  readonly #arena: Arena;
  readonly #balance: HeatBalance | undefined;
  #work: Float64Array | undefined;

  constructor(model: Model, team?: TeamPolicy, slab?: Slab) {
    this.model = model;
    this.spaces = makeSpaces(model, slab);
    for (const space of this.spaces) refuseShortAxes(space);
    this.#arena = Arena.acquire(team, slab);
    try {
      this.loop = TimeLoop.for(this.spaces, this.#arena);
      const { fields, conduction, limits } = this.loop.equation;
      this.observers = fields.map((field, i) =>
        field.curved
          ? new CurvedObserver(field, this.#arena)
          : new Observer(field, this.#arena, conduction, limits?.startRanges[i]),
      );
      if (model.time.steady && !model.fields[0].curved) this.#balance = new HeatBalance(this.loop.equation);
      if (model.stops.length > 0) this.watch = new Watch(this, this.views());
    } catch (error) {
      this.release();
      throw error;
    }
  }

  views(): FieldView[] {
    return viewsOf(
      this.model,
      this.spaces.map(({ grid }) => grid),
    );
  }

  /** Lands on `target`, unless a `stop` condition is met before. */
  advance(target: number): Task {
    return (this.watch ?? this.loop).advance(target);
  }

  get halt(): Halt | undefined {
    return this.watch?.memo.halt;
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

  get warnings(): Warning[] {
    const { notes, time } = this.model;
    const ofFiles = noteWarnings(notes, time.start, this.loop.time);
    return [
      ...ofFiles.map((message): Warning => ({ kind: "assumed", subject: message, message })),
      ...this.spaces[0].warnings.records,
    ];
  }

  /** Whether any of the data has edges, peaks or a table's kinks, or a curved body has corners. Beside those, the error falls unevenly from grid to grid. */
  get hasRoughData(): boolean {
    if (this.model.fields.flatMap(drivingData).some(({ table }) => table?.knots?.some(Boolean))) return true;
    return this.loop.equation.fields.some(
      ({ start, data, curved }) =>
        (start.datum?.edges && !this.model.time.steady) ||
        data.forcing.integrated ||
        curved?.embedding.survey.hasCorners,
    );
  }

  #spare(): Float64Array {
    this.#work ??= this.#arena.allocate(sizeOf(this.spaces[0].grid));
    return this.#work;
  }

  frame(): Frame {
    const { loop, model } = this;
    const { state, time } = loop;
    const { conduction, limits } = loop.equation;
    limits?.review(state, time, true);
    const flows = conduction && model.fields.map((_, i) => solvedFlows(conduction, i, model));
    const work = loop.spare ?? this.#spare();
    const observed: Observation[] = [];
    const fields = new Array<FieldFrame>(state.length);
    for (let i = 0; i < state.length; i++) {
      const own = this.observers[i].observe(time, state[i], work, loop.scale(i), loop.reached(i));
      observed.push(own);
      fields[i] = {
        raw: own.raw,
        values: own.values,
        error: own.error,
        liquid: own.liquid,
        flows: own.flows ?? flows?.[i],
        curved: own.curved,
      };
    }
    this.#balance?.check(
      observed.map(({ unknowns }) => unknowns),
      observed.map((_, i) => loop.scale(i)),
    );
    // A search for accuracy compares the walls' misses between grids.
    const walls =
      model.accuracy &&
      observed.map((field) =>
        field.walls.map(({ face, box, label, conductance, misses }) => ({
          face,
          box,
          label,
          conductance,
          misses: misses.slice(),
        })),
      );
    return {
      time,
      cells: model.cells,
      layout: model.layout,
      fields,
      fronts: model.accuracy && observed.map(({ front }) => front),
      walls,
      halt: this.halt,
    };
  }

  save(): RunState {
    return {
      ...this.loop.save(),
      cells: this.model.cells,
      layout: this.model.layout,
      warnings: this.spaces[0].warnings.save(),
      watch: this.watch && { ...this.watch.memo },
    };
  }

  *restore(state: RunState): Task {
    if (this.watch && state.watch) this.watch.memo = { ...state.watch };
    if (!this.model.time.steady) yield* this.rewind(state);
  }

  /** Goes back to a state that it has saved. The watch keeps what it has learnt since. */
  *rewind(state: RunState): Task {
    yield* this.loop.restore(state);
    this.spaces[0].warnings.restore(state.warnings);
  }

  /** Call once; the memory then belongs to another run. */
  release(): void {
    this.#arena.release();
  }
}
