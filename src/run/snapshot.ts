import { blocksFor } from "../equation/body/blocks.js";
import { ProblemError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import { makeGrid, shapeOf } from "../mesh/grid.js";
import { interpolate } from "../mesh/interpolation.js";
import { checkPoint } from "../problem/geometry.js";
import type { Field, Model } from "../problem/model.js";
import { describe, offerChoices } from "../wording.js";
import { flowNames, heatFlow } from "./heat-flow.js";
import type { Frame } from "./reports.js";
import { hasPotential, SmoothForm } from "./smooth-form.js";
import { energyOf, integralOf } from "./totals.js";
import type { Snapshot } from "./types.js";

export const gridsOf = (model: Model) => model.fields.map((field) => makeGrid(model, field));

/** What all the snapshots on one grid tell of it. */
const outlines = new WeakMap<Grid, Pick<Snapshot, "axisNames" | "flowNames" | "body">>();

function outlineOf(model: Model, field: Field, grid: Grid) {
  const blocks = blocksFor(field, grid);
  const outline = outlines.get(grid) ?? {
    axisNames: Object.freeze([...model.axes]),
    flowNames: Object.freeze(flowNames(model.axes, field)),
    body: blocks?.body.isBox
      ? undefined
      : blocks && {
          cuts: grid.map(({ min, stretches }) => [min, ...stretches.map(({ max }) => max)]),
          regions: Int32Array.from(blocks.all, ({ part }) => part),
        },
  };
  outlines.set(grid, outline);
  return outline;
}

/** The value at any point of the closed body. */
function readerOf(
  field: Field,
  grid: Grid,
  values: Float64Array,
  isSteady: boolean,
): (point: readonly number[]) => number {
  const blocks = blocksFor(field, grid);
  if (!blocks) return (point) => interpolate(grid, values, point);
  const form = hasPotential(field) ? new SmoothForm(blocks, values, isSteady) : undefined;
  const smooth = form?.from(values.slice()) ?? values;
  return (point) => {
    const { stretches, part } = blocks.at(point, "at");
    const value = interpolate(grid, smooth, point, stretches);
    return form?.valueIn(value, part) ?? value;
  };
}

/** Gives a frame its methods. The snapshot is that of the first field, and leads to the others. */
export function makeSnapshot(frame: Frame, model: Model, grids: readonly Grid[]): Snapshot {
  const { time, fields } = frame;
  const names = model.fields.map(({ name }) => name);
  const axes = grids[0].map(({ coordinates }) => coordinates.slice());
  const readers: ((point: readonly number[]) => number)[] = [];
  const snapshots = fields.map(
    (data, i): Snapshot => ({
      time,
      name: names[i],
      fields: [...names],
      shape: shapeOf(grids[i]),
      axes,
      ...outlineOf(model, model.fields[i], grids[i]),
      raw: data.raw,
      values: data.values,
      error: data.error,
      at(...given) {
        const point = given.slice(0, given.findLastIndex((coordinate) => coordinate !== undefined) + 1);
        checkPoint(point, model, "at");
        readers[i] ??= readerOf(model.fields[i], grids[i], data.values, model.time.steady);
        return readers[i](point as number[]);
      },
      integral: () => integralOf(model.fields[i], grids[i], model.method.c, data.raw),
      energy: () => energyOf(model, i, grids[i], frame),
      melted: () => (data.liquid ? integralOf(model.fields[i], grids[i], model.method.c, data.liquid) : 0),
      heatFlow: (name) => heatFlow(model.fields[i], grids[i], model, time, data, name),
      field(name) {
        if (names.includes(name)) return snapshots[names.indexOf(name)];
        throw new ProblemError("field", `there is no field ${describe(name)}. ${offerChoices(String(name), names)}`);
      },
    }),
  );
  return snapshots[0];
}
