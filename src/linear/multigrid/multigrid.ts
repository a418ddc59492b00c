import { Level } from "../../engine/level.js";
import { slabOf } from "../../engine/partition.js";
import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import { shapeOf } from "../../mesh/grid.js";
import type { Complex } from "../../numerics/complex.js";
import { abs } from "../../numerics/complex.js";
import type { Task } from "../../numerics/task.js";
import type { ShiftedSolver } from "../solver.js";
import { fillCouplings, fillLinks, fillVolumes, gridGraph, solidNodes } from "./finest-level.js";
import type { Levels } from "./hierarchy.js";
import { Hierarchy } from "./hierarchy.js";
import { slabGraph } from "./slab-edge.js";
import { SlabHierarchy } from "./slab-hierarchy.js";

/** One multigrid cycle on the second-order stand-in for J, with a block for the fields at each node. */
export class Multigrid implements ShiftedSolver {
  cost = 0;
  readonly #equation: Equation;
  readonly #finest: Level;
  readonly #levels: Levels;
  readonly #nodes: Uint32Array | undefined;
  #decays: readonly number[] = [];
  /** The shift that the blocks are inverted for, and the cost of a cycle with it. */
  #factored: { shift: Complex; cost: number } | undefined;

  constructor(equation: Equation) {
    const { arena, fields, reactions, model } = equation;
    const { grid } = fields[0].space;
    const periodic = grid.map((_, axis) => fields.some(({ space }) => space.grid[axis].periodic));
    const { pattern } = reactions;
    const slab = slabOf(arena);
    this.#nodes = solidNodes(arena, fields[0].medium?.solid);
    const part = slab && slabGraph(arena, slab, shapeOf(grid), periodic, this.#nodes);
    const { places, ...graph } = part ?? gridGraph(arena, shapeOf(grid), periodic, this.#nodes);
    this.#equation = equation;
    this.#finest = new Level(arena, graph, fields.length, pattern);

    // The groups follow the flow at the start, so that a restored run makes the same ones.
    equation.holdFlowAt(model.time.start);
    fillVolumes(this.#finest, equation, this.#nodes);
    fillLinks(this.#finest, equation, this.#nodes);
    this.#levels =
      slab && part
        ? new SlabHierarchy(arena, this.#finest, places, pattern, part.edge)
        : new Hierarchy(arena, this.#finest, places, pattern);
  }

  refresh(decays: readonly number[] = []): void {
    if (this.#equation.matricesChange) {
      if (this.#equation.conduction) fillVolumes(this.#finest, this.#equation, this.#nodes);
      fillLinks(this.#finest, this.#equation, this.#nodes);
      this.#levels.sumLinks();
    }
    fillCouplings(this.#finest, this.#equation, this.#nodes);
    this.#levels.sumCouplings();
    [this.#decays, this.#factored] = [decays, undefined];
  }

  #factor(shift: Complex) {
    const shifts = this.#equation.fields.flatMap((_, i) => [shift.re + (this.#decays[i] ?? 0), shift.im]);
    const { factoring, cycle } = this.#levels.factor(shifts, abs(shift));
    this.cost += factoring;
    return { shift, cost: cycle };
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
    const finest = this.#finest;
    if (this.#factored?.shift.re !== shift.re || this.#factored.shift.im !== shift.im) {
      this.#factored = this.#factor(shift);
      yield;
    }
    this.#scale(real, imaginary, 1);
    vectors.interleave(real, imaginary, finest.b, this.#nodes);
    finest.start();
    this.#levels.cycle();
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
