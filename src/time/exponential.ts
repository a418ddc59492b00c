import { type Arena, demandMemory } from "../engine/arena.js";
import { refuseImbalance } from "../equation/balance.js";
import type { ForcingMemory } from "../equation/forcing/forcing.js";
import { Forcing } from "../equation/forcing/forcing.js";
import { sourceArrays } from "../equation/forcing/split-drive.js";
import type { FieldSpace } from "../equation/space.js";
import type { Start } from "../equation/start.js";
import { makeStart, withLevel } from "../equation/start.js";
import { adoptIfSame, ModalSpace } from "../linear/modal/modal-space.js";
import type { Task } from "../numerics/task.js";
import { AT_REST } from "../numerics/task.js";
import { countPoints } from "../problem/model.js";
import { exponentialPlan, refuseEndlessRun } from "./cost.js";
import type { Integrator, Resumable, Saved } from "./integrator.js";

interface Memo {
  readonly modes: Float64Array | undefined;
  readonly forcing: ForcingMemory;
}

/** Steps exactly in the operator's own modes. Only the data limits a step; a steady state is a step without end. */
export class Exponential implements Integrator, Resumable<Memo> {
  readonly memoKind = "exponential 1";
  readonly name: "exponential" | "steady";
  time: number;
  steps = 0;
  readonly #system: FieldSpace;
  readonly #arena: Arena;
  readonly #plan: ReturnType<typeof exponentialPlan>;
  /** Its values are modes once `#space` is built. */
  readonly #start: Start;
  readonly #forcing: Forcing;
  readonly #work: Float64Array;
  #space: ModalSpace | undefined;

  constructor(system: FieldSpace, arena: Arena) {
    const { model } = system;
    this.#plan = exponentialPlan(system);
    demandMemory(8 * countPoints(model.cells) * (3 + sourceArrays(model, this.#plan.nodes)) + this.#plan.bytes);
    this.name = model.time.steady ? "steady" : "exponential";
    if (!model.time.steady) refuseEndlessRun(model, model.time.end - model.time.start);
    this.time = model.time.start;
    this.#system = system;
    this.#arena = arena;
    this.#start = makeStart(system, arena);
    this.#work = arena.allocate(this.#start.values.length);
    this.#forcing = new Forcing(system, this.#start, arena, this.#plan.nodes);
    if (model.time.steady) refuseImbalance(system, this.#start.drives);
  }

  scale(): number {
    return this.#forcing.scale;
  }

  *advance(target: number): Task {
    const { dt = Infinity } = this.#system.model.method;
    if (target < Infinity) refuseEndlessRun(this.#system.model, target - this.time);
    while (this.time < target) {
      const space = this.#space ?? (yield* this.#enterModes());
      const legs = Math.ceil(((target - this.time) / dt) * (1 - 1e-12));
      const limit = legs > 1 && target < Infinity ? this.time + (target - this.time) / legs : target;
      const { from, to, loads } = yield* this.#forcing.next(this.time, limit);
      yield* space.force(loads);
      yield* space.step(this.#start.values, to - from);
      this.time = to;
      this.steps++;
      yield AT_REST;
    }
  }

  memo(): Memo {
    return { modes: this.#space && this.#start.values.slice(), forcing: this.#forcing.memory };
  }

  *restore({ time, steps, fields }: Saved, memo: Memo | undefined): Task {
    const { values, level } = this.#start;
    values.set(withLevel(fields[0], -level));
    [this.time, this.steps] = [time, steps];
    if (memo) this.#forcing.memory = memo.forcing;
    if (!memo?.modes) return;
    yield* this.#enterModes();
    adoptIfSame(values, memo.modes, level);
  }

  *#enterModes(): Task<ModalSpace> {
    const { mostLoads, mostDegrees } = this.#forcing;
    const space = yield* ModalSpace.build(this.#system, this.#arena, {
      longAxis: this.#plan.longAxis,
      mostLoads,
      mostDegrees,
    });
    space.toModes(this.#start.values);
    this.#space = space;
    return space;
  }

  read(): Float64Array {
    this.#work.set(this.#start.values);
    this.#space?.toPoints(this.#work);
    return withLevel(this.#work, this.#start.level);
  }
}
