import type { Partition } from "../engine/partition.js";
import { extentOver, largestOver } from "../engine/partition.js";
import { hasEdges } from "../equation/edges/edges.js";
import type { FieldSpace } from "../equation/space.js";
import { ProblemError, SolveError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import { latticeOf, shapeOf } from "../mesh/grid.js";
import { weightedSum } from "../mesh/quadrature.js";
import { roughness } from "../mesh/roughness.js";
import { sampleInput } from "../problem/datum.js";
import { filterNamed, gridFilter } from "../scheme/filters/catalogue.js";
import { brief } from "../wording.js";
import type { FieldFrame } from "./reports.js";
import type { Norms } from "./types.js";

/** A sawtooth of this share of the range goes with errors of a few tenths of a percent. */
const UNRESOLVED = 5e-4;
/** A difference sees little of a layer at its very end, where a wall puts it. */
const WALL_WEIGHT = 5;

/** The largest miss, and the root mean square with each point weighted by the volume that it stands for. Spoils `misses`. */
export function errorNorms(grid: Grid, misses: Float64Array, partition: Partition): Norms {
  const max = largestOver(partition, misses);
  if (max === 0) return { l2: 0, max };
  // Scaled, so that the squares neither overflow nor vanish.
  for (let i = 0; i < misses.length; i++) misses[i] = (misses[i] / max) ** 2;
  const shares = grid.map((axis) => axis.weights().map((length) => length / (axis.max - axis.min)));
  return { l2: max * Math.sqrt(partition.sum(weightedSum(shares, misses))), max };
}

/** Makes one field's part of a snapshot from its raw values: filters them, measures them, and warns of them. */
export class Observer {
  readonly #space: FieldSpace;
  readonly #filter: (values: Float64Array) => Float64Array;

  constructor(space: FieldSpace) {
    const { grid, model } = space;
    const chosen = filterNamed(model.method.filter);
    if (grid.some(({ points, periodic }) => !periodic && points < chosen.window)) {
      const advice = `Use at least ${Math.ceil(chosen.window / 2)} between walls, or another filter.`;
      throw new ProblemError(
        "cells",
        `too few for the ${model.method.filter} filter, which reads ${chosen.window} points. ${advice}`,
      );
    }
    this.#space = space;
    this.#filter = gridFilter(
      chosen,
      shapeOf(grid),
      grid.map(({ periodic }) => periodic),
    );
  }

  /** The exact solution at the points, if the problem has one. */
  exactAt(time: number): Float64Array | undefined {
    const { grid, model } = this.#space;
    const size = shapeOf(grid).reduce((a, b) => a * b);
    return (
      model.field.exact &&
      sampleInput(model.field.exact, latticeOf(grid), time < Infinity ? time : 0, new Float64Array(size))
    );
  }

  /** `scale` is the range that the field has had. */
  observe(time: number, raw: Float64Array, scale: number): FieldFrame {
    const { grid, model, radius, partition } = this.#space;
    const { initial } = model.field;
    const values = raw.slice();
    if (time !== model.time.start) {
      // A field that does not diffuse keeps its jumps, and a filter would only make them ring.
      if (this.#isResolved(time, raw, scale) || radius > 0) this.#filter(values);
    } else if (!(initial instanceof Float64Array) && hasEdges(initial, latticeOf(grid))) {
      // Integrated edges overshoot. They hold the right heat, but the start should look as it was given.
      sampleInput(initial, latticeOf(grid), time, values);
    }
    if (!Number.isFinite(largestOver(partition, values)))
      throw new SolveError("the solution overflowed. Change the units.", { time });
    const misses = this.exactAt(time);
    if (misses) for (let i = 0; i < misses.length; i++) misses[i] -= values[i];
    const error = misses && errorNorms(grid, misses, partition);
    return { raw: partition.gather(raw), values: partition.gather(values), error };
  }

  #isResolved(time: number, raw: Float64Array, scale: number): boolean {
    const { warnings, grid, model, partition } = this.#space;
    const [low, high] = extentOver(partition, raw);
    // Once a solution has levelled out, all that varies is rounding.
    const range = Math.max(high - low, 1e-7 * Math.max(-low, high, scale));
    const ends = grid.map(({ periodic }) => (periodic ? 1 : WALL_WEIGHT));
    if (!(partition.max(roughness(raw, shapeOf(grid), ends)) > UNRESOLVED * range)) return true;
    const what = `${model.fields.length > 1 ? model.field.name : "the solution"}${time < Infinity ? ` at t = ${brief(time, 6)}` : ""}`;
    const cause = "as just after a jump, in a layer thinner than a cell, or at a singular corner";
    const advice = `Use more cells${time < Infinity ? ", or look later" : ""}.`;
    warnings.add(
      "unresolved-field",
      model.field.name,
      `the grid does not resolve ${what}: it rings from point to point, ${cause}. ${advice}`,
    );
    return false;
  }
}
