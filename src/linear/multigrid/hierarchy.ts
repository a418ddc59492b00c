import type { Arena } from "../../engine/arena.js";
import type { Level } from "../../engine/level.js";
import { aggregate } from "./aggregate.js";
import { Coarsening, type Pattern, type Places } from "./coarsening.js";

/** Coarsening stops where it would keep more than this share of the nodes. */
export const LEAST_SHRINKING = 0.9;

/** A level with at most this share of the nodes is cheap enough to visit twice, which keeps the cycle's quality at any depth. */
const TWICE_BELOW = 0.36;

/** Relaxation alone does for a level whose links are at most this many times the shift. */
const RELAXES_WITHIN = 2;

/** Nanoseconds for each link and field in a cycle, and for each multiply-add in a node's block. */
const COST = { link: 3, block: 1.5 };

/** Estimated nanoseconds. */
export interface Costs {
  factoring: number;
  cycle: number;
}

/** The levels of a multigrid, made from a finest one whose volumes and links are filled. */
export interface Levels {
  /** These take up a change in the finest level. */
  sumLinks(): void;
  sumCouplings(): void;
  /** `shifts` has a real and an imaginary part for each field, and `size` is that of the shift that they share. */
  factor(shifts: readonly number[], size: number): Costs;
  /** Improves the finest level's x. */
  cycle(): void;
}

export const visitsBetween = (fineNodes: number, coarseNodes: number) =>
  coarseNodes <= TWICE_BELOW * fineNodes ? 2 : 1;

/** The fastest rate at which a node's links pull on it. */
export function stiffnessOf({ ownNodes, fields, starts, links, volumes }: Level): number {
  let fastest = 0;
  for (let node = 0; node < ownNodes; node++) {
    for (let field = 0; field < fields; field++) {
      let sum = 0;
      for (let link = starts[node]; link < starts[node + 1]; link++) sum += links[link * fields + field];
      fastest = Math.max(fastest, sum / volumes[node * fields + field]);
    }
  }
  return fastest;
}

/** How many levels a shift of this size needs. */
export const depthFor = (stiffnesses: readonly number[], size: number) =>
  stiffnesses.findIndex((rate) => rate <= RELAXES_WITHIN * size) + 1 || stiffnesses.length;

export function addCosts(costs: Costs, { ownNodes, fields, starts }: Level, visits: number): void {
  const links = starts[ownNodes] * fields;
  costs.factoring += links + COST.block * ownNodes * fields ** 3;
  costs.cycle += visits * (COST.link * links + COST.block * 2 * ownNodes * fields ** 2);
}

/** Levels that one process holds whole. */
export class Hierarchy implements Levels {
  readonly #levels: Level[];
  readonly #steps: Coarsening[] = [];
  #stiffnesses: number[];
  #depth = 1;

  constructor(arena: Arena, finest: Level, finestPlaces: Places, pattern: Pattern) {
    let [level, places] = [finest, finestPlaces];
    this.#levels = [level];
    for (let count = aggregate(level); count <= LEAST_SHRINKING * level.nodes; count = aggregate(level)) {
      const step = new Coarsening(arena, level, count, places, pattern);
      step.sumLinks();
      level.joinTo(step.coarse, visitsBetween(level.nodes, count));
      [level, places] = [step.coarse, step.places];
      this.#levels.push(level);
      this.#steps.push(step);
    }
    this.#stiffnesses = this.#levels.map(stiffnessOf);
  }

  sumLinks(): void {
    for (const step of this.#steps) step.sumLinks();
    this.#stiffnesses = this.#levels.map(stiffnessOf);
  }

  sumCouplings(): void {
    for (const step of this.#steps) step.sum("couplings");
  }

  factor(shifts: readonly number[], size: number): Costs {
    const costs = { factoring: 0, cycle: 0 };
    this.#depth = depthFor(this.#stiffnesses, size);
    for (let i = 0, visits = 1; i < this.#depth; i++) {
      const level = this.#levels[i];
      level.factor(shifts);
      if (i > 0) visits *= visitsBetween(this.#levels[i - 1].nodes, level.nodes);
      addCosts(costs, level, visits);
    }
    return costs;
  }

  cycle(): void {
    this.#levels[0].cycle(this.#depth);
  }
}
