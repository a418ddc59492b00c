import type { Stretch } from "../../mesh/axis.js";
import { largestAlong, roughnessAtEnds, roughnessOfRun } from "../../mesh/roughness.js";
import type { FieldEquation } from "../field-equation.js";

/** A narrow start is as smooth as the grid needs after this many times the time for heat to cross a spacing. */
const SPREADING = 3;
/** What was sharp beside a wall leaves an error of this times its roughness, over the fifth power of that count. */
const BY_WALL = 20;

/** In one stretch of an axis, as far as the typical values and their contrast tell. */
export function leastDiffusivity({ space, body }: FieldEquation, axis: number, stretch: number): number {
  const media = body?.ends.blocks.solid.flatMap(({ stretches, filling }) =>
    stretches[axis] === stretch ? filling : [],
  ) ?? [space.model.field];
  return media.reduce(
    (least, { conductivity, capacity, varying }) =>
      Math.min(least, conductivity[axis] / capacity / (varying?.contrast ?? 1)),
    Infinity,
  );
}

/** How long an integrated start stays wrong after it has stopped ringing. Made before the first step. */
export class SharpStart {
  readonly #runs: { rate: number; isNarrow: boolean; atWalls: number }[];

  constructor(field: FieldEquation) {
    const {
      space: { grid, partition },
      start,
    } = field;
    const measured = (measure: typeof roughnessOfRun, axis: number, stretch: Stretch) =>
      partition.max(largestAlong(grid, axis, start.values, (...lines) => measure(...lines, stretch)));
    const runs = (start.datum?.edges ? grid : []).flatMap(({ stretches, isRing }, axis) =>
      stretches.map((stretch, i) => ({
        rate: leastDiffusivity(field, axis, i) / stretch.spacing ** 2,
        rough: start.datum?.narrow ? measured(roughnessOfRun, axis, stretch) : 0,
        atWalls: isRing ? 0 : measured(roughnessAtEnds, axis, stretch),
      })),
    );
    const roughest = Math.max(...runs.map(({ rough }) => rough));
    this.#runs = runs.map(({ rate, rough, atWalls }) => ({ rate, atWalls, isNarrow: rough > 1e-3 * roughest }));
  }

  isStillNarrow(elapsed: number): boolean {
    return this.#runs.some(({ rate, isNarrow }) => isNarrow && rate * elapsed < SPREADING);
  }

  /** Zero at first, when the ringing tells more. */
  errorByWalls(elapsed: number): number {
    let error = 0;
    for (const { rate, atWalls } of this.#runs)
      if (rate * elapsed > 1) error = Math.max(error, (BY_WALL * atWalls) / (rate * elapsed) ** 5);
    return error;
  }
}
