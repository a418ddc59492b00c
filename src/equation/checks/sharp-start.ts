import { shapeOf } from "../../mesh/grid.js";
import { roughness, roughnessAtEnds } from "../../mesh/roughness.js";
import type { FieldEquation } from "../field-equation.js";

/** A narrow start is as smooth as the grid needs after this many times the time for heat to cross a spacing. */
const SPREADING = 3;
/** What was sharp beside a wall leaves an error of this times its roughness, over the fifth power of that count. */
const BY_WALL = 20;

/** How long an integrated start stays wrong after it has stopped ringing. Made before the first step. */
export class SharpStart {
  readonly #axes: { rate: number; isNarrow: boolean; atWalls: number }[];

  constructor({ space, start }: FieldEquation) {
    const { grid, model, operators, partition } = space;
    const shape = shapeOf(grid);
    const rough = start.datum?.narrow ? grid.map((_, i) => partition.max(roughness(start.values, shape, [], i))) : [];
    this.#axes = (start.datum?.edges ? grid : []).map(({ periodic }, i) => ({
      rate: (4 * operators[i].rate) / (model.field.varying?.contrast ?? 1),
      isNarrow: rough[i] > 1e-3 * Math.max(...rough),
      atWalls: periodic ? 0 : partition.max(roughnessAtEnds(start.values, shape, i)),
    }));
  }

  isStillNarrow(elapsed: number): boolean {
    return this.#axes.some(({ rate, isNarrow }) => isNarrow && rate * elapsed < SPREADING);
  }

  /** Zero at first, when the ringing tells more. */
  errorByWalls(elapsed: number): number {
    return Math.max(
      0,
      ...this.#axes.map(({ rate, atWalls }) => (rate * elapsed > 1 ? (BY_WALL * atWalls) / (rate * elapsed) ** 5 : 0)),
    );
  }
}
