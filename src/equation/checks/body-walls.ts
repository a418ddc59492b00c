import { extentOver, slabOf } from "../../engine/partition.js";
import { faceName } from "../../problem/boundary.js";
import { typicalForm } from "../../problem/changing/model.js";
import { latticeSize, zerosOn } from "../../problem/datum.js";
import { brief } from "../../wording.js";
import type { BodyTerms } from "../body/body-terms.js";
import type { BlockEnd, WallData } from "../body/ends.js";
import { wallOf } from "../body/ends.js";
import type { Conduction } from "../changing/conduction.js";
import type { FieldEquation } from "../field-equation.js";
import { instantAt } from "../term.js";
import type { WallHistory } from "./wall-history.js";
import type { Watched } from "./wall-layers.js";
import { historyOf } from "./wall-layers.js";

/** The walls and the joins of a body, as `WallLayers` watches them. A join is a wall with a = 1 whose datum is m beyond it. With a `conduction` they watch Φ. */
export function bodyWalls(field: FieldEquation, { ends, medium }: BodyTerms, conduction?: Conduction): Watched[] {
  const {
    space: { model, grid, partition },
    data,
    start,
  } = field;
  const index = model.fields.indexOf(model.field);
  const ports = conduction?.junctions.ports[index];
  const diffusivities = ({ nearest, face, block }: BlockEnd) =>
    extentOver(
      partition,
      Array.from(block.filling.varying ? nearest : nearest.subarray(0, 1), (point) => medium.alpha[face.axis][point]),
    );

  function watch(end: BlockEnd, history?: WallHistory, wallAt?: (time: number) => WallData): Watched[] {
    const { face, stretch, nearest, inward, slope, shares, surface, conductivity } = end;
    const alpha = diffusivities(end)[1];
    if ((alpha === 0 && !model.field.velocity?.[face.axis]) || partition.max(+shares.includes(0))) return [];
    const port = ports?.get(end);
    // An exchange is watched as the convection that is typical of it.
    const typical = surface?.exchange && typicalForm(surface);
    const a = typical?.a ?? surface?.a ?? 1;
    const bs = shares.map((share, i) => (typical ? typical.b * conductivity[i] : Math.max(0, 1 / share - a) / slope));
    const rises = new Float64Array(nearest.length);
    const isFace = surface?.names[0] === faceName(model.axes, face);
    return [
      {
        face,
        box: end.block.box,
        label: isFace
          ? faceName(model.axes, face)
          : `${model.axes[face.axis]} = ${brief(face.side ? stretch.max : stretch.min, 6)}`,
        conductance: surface?.a
          ? ends
              .areasOf(end)
              .reduce((sum, area, i) => sum + (a * area * conductivity[i]) / (bs[i] + stretch.spacing), 0)
          : 0,
        misses: new Float64Array(nearest.length),
        a,
        bs,
        nearest,
        inward,
        spacing: stretch.spacing,
        alpha: surface ? alpha : Infinity,
        history: typical ? undefined : history,
        part: end.block.part,
        inValues: port && end.block.filling.changes?.potential && ((miss, line) => port.errorFor(miss, line)),
        gather: slabOf(grid[face.axis]) && ((raw) => ends.withPoints(end, raw)),
        readData(raw, time, out) {
          if (port) {
            out.set(port.jumps);
            for (let i = 0; i < out.length; i++) rises[i] = port.insulated[i] - raw[nearest[i]] + out[i];
          } else ends.solve(end, raw, wallAt?.(time), out, rises);
          for (let i = 0; i < out.length; i++) out[i] = a * rises[i] + bs[i] * slope * out[i];
        },
      },
    ];
  }

  const onWalls = ends.walls.flatMap((site) => {
    const least = Math.min(...site.ends.map(({ end }) => diffusivities(end)[0]));
    const history = historyOf(
      field,
      wallOf(site),
      latticeSize(site.lattice),
      ends.blocks.pointsOf(site),
      site.ends[0].end.stretch.spacing,
      least,
    );
    const values = zerosOn(site.lattice);
    let readAt = Number.NaN;
    const dataAt = (time: number) => {
      if (time !== readAt) data.wallDatum(wallOf(site), instantAt(time), values);
      readAt = time;
      return values;
    };
    return site.ends.flatMap(({ end, places }) =>
      watch(end, history, (time) => ({ data: dataAt(time), places, level: start.level })),
    );
  });
  return [...onWalls, ...ends.all.flatMap((end) => (end.beyond ? watch(end) : []))];
}
