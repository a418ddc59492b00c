import { Level } from "../../engine/level.js";
import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import { shapeOf } from "../../mesh/grid.js";
import type { Complex } from "../../numerics/complex.js";
import { abs } from "../../numerics/complex.js";
import type { Task } from "../../numerics/task.js";
import type { ShiftedSolver } from "../solver.js";
import { aggregate } from "./aggregate.js";
import { Coarsening } from "./coarsening.js";
import { fillCouplings, fillLinks, fillVolumes, gridGraph, solidNodes } from "./finest-level.js";

/** Coarsening stops where it would keep more than this share of the nodes. */
const LEAST_SHRINKING = 0.9;
/** A level with at most this share of the nodes is cheap enough to visit twice, which keeps the cycle's quality at any depth. */
const TWICE_BELOW = 0.36;
/** Relaxation alone does for a level whose links are at most this many times the shift. */
const RELAXES_WITHIN = 2;
/** Nanoseconds for each link and field in a cycle, and for each multiply-add in a node's block. */
const COST = { link: 3, block: 1.5 };

/** One multigrid cycle on the second-order stand-in for J, with a block for the fields at each node. */
export class Multigrid implements ShiftedSolver {
  cost = 0;
  readonly #equation: Equation;
  readonly #levels: Level[];
  readonly #nodes: Uint32Array | undefined;
  readonly #steps: Coarsening[] = [];
  /** For each level, the fastest rate at which a node's links pull on it. */
  #stiffness: number[] = [];
  #decays: readonly number[] = [];
  /** The shift that the blocks are inverted for, the levels in use with it, and the cost of a cycle. */
  #factored: { shift: Complex; depth: number; cost: number } | undefined;

  constructor(equation: Equation) {
    const { arena, fields, reactions, model } = equation;
    const { grid } = fields[0].space;
    const periodic = grid.map((_, axis) => fields.some(({ space }) => space.grid[axis].periodic));
    const { pattern } = reactions;
    this.#nodes = solidNodes(arena, fields[0].medium?.solid);
    let { places, ...graph } = gridGraph(arena, shapeOf(grid), periodic, this.#nodes);
    let level = new Level(arena, graph, fields.length, pattern);
    this.#equation = equation;
    this.#levels = [level];
    // The groups follow the flow at the start, so that a restored run makes the same ones.
    equation.holdFlowAt(model.time.start);
    fillVolumes(level, equation, this.#nodes);
    fillLinks(level, equation, this.#nodes);
    for (let count = aggregate(level); count <= LEAST_SHRINKING * level.nodes; count = aggregate(level)) {
      const step = new Coarsening(arena, level, count, places, pattern);
      step.sum("volumes");
      step.sum("leaks");
      step.sumLinks();
      level.joinTo(step.coarse, visitsBetween(level, step.coarse));
      [level, places] = [step.coarse, step.places];
      this.#levels.push(level);
      this.#steps.push(step);
    }
    this.#stiffness = this.#levels.map(stiffnessOf);
  }

  refresh(decays: readonly number[] = []): void {
    if (this.#equation.matricesChange) {
      if (this.#equation.conduction) fillVolumes(this.#levels[0], this.#equation, this.#nodes);
      fillLinks(this.#levels[0], this.#equation, this.#nodes);
      for (const step of this.#steps) {
        step.sum("volumes");
        step.sum("leaks");
        step.sumLinks();
      }
      this.#stiffness = this.#levels.map(stiffnessOf);
    }
    fillCouplings(this.#levels[0], this.#equation, this.#nodes);
    for (const step of this.#steps) step.sum("couplings");
    [this.#decays, this.#factored] = [decays, undefined];
  }

  #factor(shift: Complex) {
    const shifts = this.#equation.fields.flatMap((_, i) => [shift.re + (this.#decays[i] ?? 0), shift.im]);
    const depth = this.#stiffness.findIndex((rate) => rate <= RELAXES_WITHIN * abs(shift)) + 1 || this.#levels.length;
    let [cost, visits] = [0, 1];
    for (const [i, level] of this.#levels.slice(0, depth).entries()) {
      const { nodes, fields, links } = level;
      level.factor(shifts);
      this.cost += links.length + COST.block * nodes * fields ** 3;
      if (i > 0) visits *= visitsBetween(this.#levels[i - 1], level);
      cost += visits * (COST.link * links.length + COST.block * 2 * nodes * fields ** 2);
    }
    return { shift, depth, cost };
  }

  /** Into the unknowns of a stand-in (1), or back (-1). */
  #scale(real: State, imaginary: State | undefined, way: number): void {
    for (const [field, { scaling }] of this.#equation.conduction?.standIns.entries() ?? []) {
      for (const values of imaginary ? [real[field], imaginary[field]] : [real[field]])
        for (let i = 0; i < values.length; i++) values[i] = way > 0 ? values[i] * scaling[i] : values[i] / scaling[i];
    }
  }

  *solve(shift: Complex, real: State, imaginary: State | undefined): Task<boolean> {
    const { vectors } = this.#equation.arena;
    const [finest] = this.#levels;
    if (this.#factored?.shift.re !== shift.re || this.#factored.shift.im !== shift.im) {
      this.#factored = this.#factor(shift);
      yield;
    }
    this.#scale(real, imaginary, 1);
    vectors.interleave(real, imaginary, finest.b, this.#nodes);
    finest.cycle(this.#factored.depth);
    vectors.separate(real, imaginary, finest.x, this.#nodes);
    this.#scale(real, imaginary, -1);
    // In a curved body the cycle also runs through the points that are too near a surface to be solved for.
    for (const [field, { curved }] of this.#equation.fields.entries())
      for (const part of curved ? [real, imaginary ?? []] : [])
        if (part[field]) vectors.setProducts(part[field], part[field], curved?.mask as Float64Array);
    this.cost += this.#factored.cost;
    return true;
  }
}

const visitsBetween = (fine: Level, coarse: Level) => (coarse.nodes <= TWICE_BELOW * fine.nodes ? 2 : 1);

function stiffnessOf({ nodes, fields, starts, links, volumes }: Level): number {
  let fastest = 0;
  for (let node = 0; node < nodes; node++) {
    for (let field = 0; field < fields; field++) {
      let sum = 0;
      for (let link = starts[node]; link < starts[node + 1]; link++) sum += links[link * fields + field];
      fastest = Math.max(fastest, sum / volumes[node * fields + field]);
    }
  }
  return fastest;
}
