import { type Arena, demandMemory } from "../../engine/arena.js";
import { sourceArrays } from "../../equation/forcing/split-drive.js";
import type { FieldSpace } from "../../equation/space.js";
import { ProblemError } from "../../errors.js";
import { latticeOf } from "../../mesh/grid.js";
import { range } from "../../numerics/vectors.js";
import { findFault } from "../../problem/datum.js";
import { countPoints } from "../../problem/model.js";
import { FORCING_NODES, Member, type Moment, type Part } from "./member.js";
import { Reactions, type State } from "./reactions.js";

/** The right-hand side of a problem with reactions, several fields, a flow or a varying medium. */
export class Dynamics {
  readonly members: Member[];
  readonly reactions: Reactions;
  /** The start, and then the solution. */
  readonly state: State;
  readonly #arena: Arena;
  readonly #spares: State[] = [];

  /** `arrays` is how many the integrator will need for each field. */
  constructor(systems: readonly FieldSpace[], arena: Arena, arrays: number) {
    const extra = ({ model }: FieldSpace) =>
      sourceArrays(model, FORCING_NODES) + (model.field.varying || model.field.velocity ? 2 * model.cells.length : 0);
    demandMemory(
      8 * countPoints(systems[0].model.cells) * systems.reduce((sum, system) => sum + 1 + arrays + extra(system), 0),
    );
    this.#arena = arena;
    this.members = systems.map((system) => new Member(system, arena));
    this.reactions = new Reactions(this.members, arena);
    this.state = this.members.map(({ start }) => start.values);

    const [rates] = this.workspace(1);
    const { start } = systems[0].model.time;
    this.reactions.compile(this.state, undefined, rates)(start);
    for (const [i, { grid, model }] of systems.entries()) {
      const fault = findFault(rates[i], latticeOf(grid), start);
      if (fault) throw new ProblemError(model.field.source.path, `with the initial values it ${fault}`);
    }
  }

  /** Work arrays. Every caller gets the same ones, so only one stepper can be at work at a time. */
  workspace(count: number): State[] {
    return range(count).map((i) => {
      this.#spares[i] ??= this.state.map(({ length }) => this.#arena.allocate(length));
      return this.#spares[i];
    });
  }

  /** Adds everything but the reactions. */
  addRates(state: State, rates: State, moment: Moment, part: Part): void {
    for (const [i, member] of this.members.entries()) member.addRate(state[i], rates[i], moment, part);
  }
}
