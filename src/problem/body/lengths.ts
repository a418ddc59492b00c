import { differentiate } from "../../formula/differentiate.js";
import { constantValue, FIRST_FIELD, isZero, ONE, SPACE_BITS } from "../../formula/expression.js";
import type { Face } from "../../numerics/indexing.js";
import { indicesAt } from "../../numerics/indexing.js";
import { range } from "../../numerics/vectors.js";
import { changingFactors, dataOfExchange, melts } from "../changing/model.js";
import { usesOf } from "../datum.js";
import type { Field, FieldBody, Filling, Reaction, Schedule, Surface } from "../model.js";
import { shortestTime } from "../pace.js";
import { brickBox, brickShape, centreOf } from "./bricks.js";

/** The lengths over which the solution changes, as far as they can be told before it is known. */

/** Something that fades inwards from one end of an interval, over any depth from `least` to `most`. */
export interface Skin {
  readonly least: number;
  readonly most: number;
}

/** What lies between two neighbouring edges of an axis. */
export interface Reach {
  readonly min: number;
  readonly max: number;
  /** At its low end and at its high. */
  readonly skins: readonly Skin[][];
  /** The time that heat takes to cross it, in its slowest material. */
  crossing: number;
}

const isInsulated = ({ a, data, exchange }: Surface) => a === 0 && !exchange && isZero(data.expression ?? ONE);

function skinsOf(
  field: Field,
  index: number,
  brick: number,
  face: Face,
  times: { least: number; most: number },
  start: number,
): Skin[] {
  const body = field.body as FieldBody;
  const { axis, side } = face;
  const { conductivity, capacity, reaction } = body.fillings[body.owners[brick]] as Filling;
  const surface = body.surfaces[body.surfaceAt[axis][2 * brick + side]];
  const alpha = conductivity[axis] / capacity;
  if (alpha === 0 || (surface && isInsulated(surface))) return [];
  const skins = [{ least: Math.sqrt(alpha * times.least), most: Math.sqrt(alpha * times.most) }];
  // A loss in proportion to the field, as in a fin.
  const loss = -((reaction?.expression && constantValue(differentiate(reaction.expression, FIRST_FIELD + index))) ?? 0);
  const box = brickBox(body, brick);
  const speed = new Float64Array(1);
  field.velocity?.[axis]?.sample(
    centreOf(box)
      .with(axis, box[axis][side])
      .map((at) => [at]),
    start,
    speed,
  );
  for (const depth of [Math.sqrt(conductivity[axis] / loss), alpha / ((2 * side - 1) * speed[0])])
    skins.push({ least: depth, most: depth });
  return skins.filter(({ least }) => least > 0 && least < Infinity);
}

export function findIntervals(fields: readonly Field[], time: Schedule): Reach[][] {
  const shared = fields[0].body as FieldBody;
  const shape = brickShape(shared);
  const intervals = shared.edges.map((edges) =>
    edges.slice(1).map((max, i) => ({ min: edges[i], max, skins: [[], []] as Skin[][], crossing: 0 })),
  );
  for (const [index, field] of fields.entries()) {
    const { fillings } = field.body as FieldBody;
    const times = { least: shortestTime(field, time), most: time.end - time.start };
    for (const [brick, owner] of shared.owners.entries()) {
      const filling = fillings[owner];
      if (!filling) continue;
      for (const [axis, at] of indicesAt(shape, brick).entries()) {
        const interval = intervals[axis][at];
        const k = filling.conductivity[axis];
        if (k > 0 && !time.steady)
          interval.crossing = Math.max(interval.crossing, ((interval.max - interval.min) ** 2 * filling.capacity) / k);
        for (const [side, skins] of interval.skins.entries()) {
          const found = skinsOf(field, index, brick, { axis, side }, times, time.start);
          skins.push(
            ...found.filter(({ least, most }) => !skins.some((known) => known.least <= least && known.most >= most)),
          );
        }
      }
    }
  }
  return intervals;
}

/** Whether any data varies along an axis. Its features may then be anywhere, and not only at the ends of the intervals. */
export function variesAlong(fields: readonly Field[], axis: number): boolean {
  return fields.some((field) => {
    const { fillings, surfaces, surfaceAt } = field.body as FieldBody;
    const alongside = new Set(surfaceAt.flatMap((ends, normal) => (normal === axis ? [] : [...new Set(ends)])));
    const data = [
      ...surfaces.flatMap(({ data, exchange }, i) =>
        alongside.has(i) ? [data, ...(exchange ? dataOfExchange(exchange) : [])] : [],
      ),
      ...changingFactors(field),
      ...fillings.flatMap((filling) =>
        filling
          ? [
              filling.source,
              filling.initial,
              ...(filling.varying?.conductivity ?? []),
              ...(filling.varying?.storage ?? []),
            ]
          : [],
      ),
    ];
    // Melting, a flow or a reaction can make a front anywhere.
    const makesFronts =
      melts(field) ||
      field.velocity?.[axis] ||
      fillings.some((filling) => filling?.reaction && !isLinear(filling.reaction, fields.length));
    return makesFronts || data.some((datum) => datum && usesOf(datum) & (1 << axis));
  });
}

const isLinear = ({ expression }: Reaction, fields: number) =>
  !!expression &&
  !(expression.uses & SPACE_BITS) &&
  range(fields).every((i) => differentiate(expression, FIRST_FIELD + i).uses === 0);
