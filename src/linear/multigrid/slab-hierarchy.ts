import type { Arena } from "../../engine/arena.js";
import type { Level } from "../../engine/level.js";
import type { Slab } from "../../engine/partition.js";
import { aggregate } from "./aggregate.js";
import { Coarsening, type Pattern, type Places } from "./coarsening.js";
import { GatheredLevel } from "./gathered-level.js";
import {
  addCosts,
  type Costs,
  depthFor,
  LEAST_SHRINKING,
  type Levels,
  stiffnessOf,
  visitsBetween,
} from "./hierarchy.js";
import type { SlabEdge } from "./slab-edge.js";

/** A level of no more nodes than this is gathered. */
const FEW_NODES = 2048;

interface Rung {
  readonly level: Level;
  readonly edge: SlabEdge;
  /** How often a cycle of the level above comes here. */
  readonly visits: number;
}

/**
 * Levels that are shared among slabs. Each process groups its own nodes, and relaxes them with its neighbours' values
 * from the sweep before. So the cycle is not quite the serial one, and GMRES agrees with that to its tolerance.
 */
export class SlabHierarchy implements Levels {
  readonly #slab: Slab;
  readonly #rungs: Rung[];
  readonly #steps: Coarsening[] = [];
  /** It stands in for the last rung. Absent if coarsening ended on a level too large to gather. */
  readonly #gathered: GatheredLevel | undefined;
  #stiffnesses: number[] = [];
  #depth = 1;

  constructor(arena: Arena, finest: Level, finestPlaces: Places, pattern: Pattern, finestEdge: SlabEdge) {
    const { slab } = finestEdge;
    let [level, places, edge, nodes] = [finest, finestPlaces, finestEdge, slab.sum(finest.ownNodes)];
    this.#slab = slab;
    this.#rungs = [{ level, edge, visits: 1 }];
    edge.linkBack(level);
    while (nodes > FEW_NODES) {
      const count = aggregate(level);
      const groups = slab.sum(count);
      if (groups > LEAST_SHRINKING * nodes) break;
      const next = edge.coarsen(level, count);
      const ghosts = {
        count: next.ghosts,
        place: (centres: Float32Array) => next.update(centres, finestPlaces.periods.length),
      };
      const step = new Coarsening(arena, level, count + next.ghosts, places, pattern, ghosts);
      const visits = visitsBetween(nodes, groups);
      step.sumLinks();
      level.joinTo(step.coarse, visits);
      [level, places, edge, nodes] = [step.coarse, step.places, next, groups];
      this.#rungs.push({ level, edge, visits });
      this.#steps.push(step);
    }
    if (nodes <= Math.max(FEW_NODES, slab.max(finest.ownNodes)))
      this.#gathered = new GatheredLevel(arena, level, places, pattern, edge);
    this.#measureStiffness();
  }

  #measureStiffness(): void {
    this.#stiffnesses = this.#rungs.map(({ level }) => this.#slab.max(stiffnessOf(level)));
  }

  sumLinks(): void {
    const [{ level, edge }] = this.#rungs;
    edge.linkBack(level);
    for (const step of this.#steps) step.sumLinks();
    this.#gathered?.sumLinks();
    this.#measureStiffness();
  }

  sumCouplings(): void {
    for (const step of this.#steps) step.sum("couplings");
    this.#gathered?.sumCouplings();
  }

  #gatheredAt(rung: number): GatheredLevel | undefined {
    return rung === this.#rungs.length - 1 ? this.#gathered : undefined;
  }

  factor(shifts: readonly number[], size: number): Costs {
    const own = { factoring: 0, cycle: 0 };
    let [shared, visits] = [{ ...own }, 1];
    this.#depth = depthFor(this.#stiffnesses, size);
    for (const [i, rung] of this.#rungs.slice(0, this.#depth).entries()) {
      const gathered = this.#gatheredAt(i);
      visits *= rung.visits;
      if (gathered) shared = gathered.factor(shifts, size);
      else {
        rung.level.factor(shifts);
        addCosts(own, rung.level, visits);
      }
    }
    return {
      factoring: this.#slab.sum(own.factoring) + shared.factoring,
      cycle: this.#slab.sum(own.cycle) + visits * shared.cycle,
    };
  }

  cycle(): void {
    const [{ level }] = this.#rungs;
    level.x.fill(0, 2 * level.fields * level.ownNodes);
    this.#visit(0);
  }

  /** As `cycle` in assembly/multigrid.ts, with the ghosts brought up to date after each sweep. */
  #visit(rung: number): void {
    const { level, edge, visits } = this.#rungs[rung];
    const gathered = this.#gatheredAt(rung);
    gathered?.solve(visits);
    const coarser = rung + 1 < this.#depth ? this.#rungs[rung + 1].level : undefined;
    for (let visit = 0; visit < visits && !gathered; visit++) {
      coarser?.b.fill(0);
      coarser?.x.fill(0);
      level.relax(false, coarser);
      edge.update(level.x, 2 * level.fields);
      if (coarser) {
        level.restrict();
        this.#visit(rung + 1);
        level.correct();
      }
      level.relax(true);
      if (rung > 0) edge.update(level.x, 2 * level.fields);
    }
  }
}
