import { SERIAL } from "../engine/partition.js";
import { ProblemError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import { makeGrid, shapeOf } from "../mesh/grid.js";
import { interpolate } from "../mesh/interpolation.js";
import { checkPoint } from "../problem/geometry.js";
import type { Model } from "../problem/model.js";
import { integrate } from "../scheme/conserved-sum.js";
import { describe, offerChoices } from "../wording.js";
import { heatFlow } from "./heat-flow.js";
import type { Frame } from "./reports.js";
import type { Snapshot } from "./types.js";

export const gridsOf = ({ domain, fields }: Model, cells: readonly number[]) =>
  fields.map(({ walls }) => makeGrid({ domain, cells }, walls));

/** Gives a frame its methods. The snapshot is that of the first field, and leads to the others. */
export function makeSnapshot({ time, fields }: Frame, model: Model, grids: readonly Grid[]): Snapshot {
  const names = model.fields.map(({ name }) => name);
  const axes = grids[0].map(({ coordinates }) => coordinates.slice());
  const snapshots = fields.map(
    (data, i): Snapshot => ({
      time,
      name: names[i],
      fields: [...names],
      shape: shapeOf(grids[i]),
      axes,
      ...data,
      at(...given) {
        const point = given.slice(0, given.findLastIndex((coordinate) => coordinate !== undefined) + 1);
        checkPoint(point, model.domain, "at");
        return interpolate(grids[i], data.values, point as number[]);
      },
      integral: () => integrate(grids[i], model.method.c, data.raw, SERIAL),
      heatFlow: (face) => heatFlow(model.fields[i], grids[i], model.method, time, data, face),
      field(name) {
        if (names.includes(name)) return snapshots[names.indexOf(name)];
        throw new ProblemError("field", `there is no field ${describe(name)}. ${offerChoices(String(name), names)}`);
      },
    }),
  );
  return snapshots[0];
}
