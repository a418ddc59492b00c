import { extentOver } from "../../engine/partition.js";
import type { Equation } from "../../equation/equation.js";
import { slowestDecay } from "../../equation/forcing/drives.js";
import { hasRealModes } from "../../equation/space.js";
import type { State } from "../../equation/state.js";
import type { Complex } from "../../numerics/complex.js";
import { abs, complex } from "../../numerics/complex.js";
import type { Task } from "../../numerics/task.js";
import { countPoints } from "../../problem/model.js";
import type { ShiftedSolver, SolveGoal } from "../solver.js";
import { ModalSpace } from "./modal-space.js";
import { MODAL_COST, transformDepth, transformTerms } from "./plan.js";
import { isRescalable, Rescaling } from "./rescaling.js";

/** Beyond this many multiply-adds for each point, transforms cost more than the iterations that they save. */
const MOST_TERMS = 1200;
/** Beyond this many times the slowest decay, what a rescaled medium leaves out takes more iterations than multigrid. */
const MOST_STRAY = 12;

/** Solves for each field's diffusion and its mean decay exactly, in modes. It leaves out the rest of the reactions, and a little of a varying medium. */
export class ModalSolver implements ShiftedSolver {
  cost = 0;
  readonly #equation: Equation;
  readonly #spaces: ModalSpace[] = [];
  readonly #rescalings: (Rescaling | undefined)[];
  /** For each field: the decay that is solved for, and how far the reaction's own slope strays from it. */
  #decays: number[] = [];
  #strays: number[] = [];
  /** The largest size of each coupling between two fields. */
  #crossings: { row: number; column: number; size: number }[] = [];

  constructor(equation: Equation) {
    this.#equation = equation;
    this.#rescalings = equation.fields.map((field) => field.medium && new Rescaling(field, equation.arena));
  }

  /** Whether the spatial terms are all L or can be rescaled to it, with modes that are real and cheap. */
  static suits({ fields }: Equation): boolean {
    return fields.every(
      (field) =>
        (!field.medium || isRescalable(field)) &&
        !field.flow &&
        hasRealModes(field.space) &&
        field.space.operators.reduce((sum, operator) => sum + transformTerms(operator), 0) <= MOST_TERMS,
    );
  }

  refresh(decays: readonly number[] = []): void {
    const {
      fields,
      reactions,
      arena: { vectors, partition },
    } = this.#equation;
    this.#decays = fields.map((_, i) => decays[i] ?? 0);
    this.#strays = fields.map(() => 0);
    this.#crossings = [];
    for (const { row, column, values } of reactions.couplings) {
      if (row !== column) {
        this.#crossings.push({ row, column, size: vectors.largest(values) });
        continue;
      }
      const [low, high] = extentOver(partition, values);
      const decay = Math.max(0, -low / 2 - high / 2);
      this.#decays[row] += decay;
      this.#strays[row] = high + decay;
    }
  }

  /** Whether what it leaves out is no larger than what it solves for, even in the slowest mode. */
  fits(shift: Complex, { scales }: SolveGoal): boolean {
    const leftOut = [...this.#strays];
    for (const { row, column, size } of this.#crossings) leftOut[row] += (size * scales[column]) / scales[row];
    return this.#equation.fields.every(({ space }, i) => {
      const solved = abs(shift) + this.#decays[i];
      const slowest = slowestDecay(space.model.field, space.grid);
      const { gain = 1, strayShare = 0, strayRate = 0 } = this.#rescalings[i] ?? {};
      return (
        gain * leftOut[i] + strayShare * solved <= 0.7 * (solved + slowest) &&
        strayRate <= MOST_STRAY * (solved + slowest)
      );
    });
  }

  *solve(shift: Complex, real: State, imaginary: State | undefined): Task<boolean> {
    const { fields, arena } = this.#equation;
    for (const [i, { space }] of fields.entries()) {
      this.#spaces[i] ??= yield* ModalSpace.build(space, arena, { longAxis: undefined, mostLoads: 1, mostDegrees: 1 });
      const rescaling = this.#rescalings[i];
      const parts = rescaling ? [real[i], imaginary?.[i]].filter((part) => part !== undefined) : [];
      for (const part of parts) arena.vectors.setProducts(part, part, (rescaling as Rescaling).before);
      this.#spaces[i].solveShifted(complex(shift.re + this.#decays[i], shift.im), real[i], imaginary?.[i]);
      for (const part of parts) arena.vectors.setProducts(part, part, (rescaling as Rescaling).after);
      const depth = transformDepth(space.operators);
      this.cost +=
        (imaginary ? 2 : 1) * (2000 + countPoints(space.model.cells) * (3 + 2 * depth * MODAL_COST.multiplyAdd));
    }
    return true;
  }
}
