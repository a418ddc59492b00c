import { SERIAL } from "../engine/partition.js";
import { projected } from "../equation/edges/project.js";
import { ProblemError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import { latticeOf } from "../mesh/grid.js";
import { faceName } from "../problem/boundary.js";
import { type Datum, latticeSize, sampleInput } from "../problem/datum.js";
import type { Field, Settings } from "../problem/model.js";
import type { FaceName } from "../problem/types.js";
import { extrapolatedClosure } from "../scheme/closure.js";
import { integrate } from "../scheme/conserved-sum.js";
import { seamDerivatives, wallDerivatives } from "../scheme/wall-flux.js";
import { describe, offerChoices } from "../wording.js";
import type { FieldFrame } from "./reports.js";

export const faceNames = (dimensions: number) =>
  Array.from({ length: 2 * dimensions }, (_, i) => faceName(i >> 1, i % 2));

/** The heat conducted into the body through a face, per unit time. */
export function heatFlow(
  field: Field,
  grid: Grid,
  method: Settings,
  time: number,
  { raw, values }: FieldFrame,
  name: FaceName,
): number {
  const { c } = method;
  const index = faceNames(grid.length).indexOf(name);
  if (index < 0)
    throw new ProblemError(
      "heatFlow",
      `there is no face ${describe(name)}. ${offerChoices(String(name), faceNames(grid.length))}`,
    );
  const face = { axis: index >> 1, side: index % 2 };
  const lattice = latticeOf(grid, face);
  const instant = time < Infinity ? time : 0;
  const sample = (datum: Datum) => sampleInput(datum, lattice, instant, new Float64Array(latticeSize(lattice)));
  const wall = field.walls[face.axis]?.[face.side];
  const bs = wall?.varyingB && sample(wall.varyingB);
  const closureFor = (b: number) => extrapolatedClosure(c, wall?.a ?? 0, b, grid[face.axis].wallSpacing(face.side));
  const derivatives = wall
    ? wallDerivatives(
        grid,
        face,
        c,
        raw,
        sample(projected(wall.data, { grid, walls: field.walls, method }, lattice, { start: instant, end: instant })),
        Array.from(bs ?? [wall.b], closureFor),
      )
    : seamDerivatives(grid, face, values);
  const conductivities = field.varying && sample(field.varying.conductivity[face.axis]);
  const fluxes = derivatives.map(
    (derivative, i) => derivative * (conductivities?.[i] ?? field.conductivity[face.axis]),
  );
  return integrate(grid.toSpliced(face.axis, 1), c, fluxes, SERIAL);
}
