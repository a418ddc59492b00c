import { differentiate } from "../../formula/differentiate.js";
import { widthOf } from "../../formula/enclose.js";
import { constantValue, FIRST_FIELD, SPACE_BITS } from "../../formula/expression.js";
import { isRandom } from "../../formula/random.js";
import type { Face } from "../../numerics/indexing.js";
import { indicesAt } from "../../numerics/indexing.js";
import { extent, range } from "../../numerics/vectors.js";
import { changingFactors, dataOfExchange, melts, namesFields } from "../changing/model.js";
import type { Datum } from "../datum.js";
import { isZeroDatum, latticeSize, moves, usesOf, zerosOn } from "../datum.js";
import { someTimes, tries, valueAt } from "../glimpse.js";
import type { Domain, Field, FieldBody, Reaction, Schedule, Surface } from "../model.js";
import { shortestTime } from "../pace.js";
import { brickBox, brickShape, centreOf, fillingOf, surfaceOn } from "./bricks.js";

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

export const isInsulated = ({ a, data, exchange }: Surface) => a === 0 && !exchange && isZeroDatum(data);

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
  const { conductivity, capacity, reaction } = fillingOf(body, brick);
  const surface = surfaceOn(body, brick, face);
  const alpha = conductivity[axis] / capacity;
  if (alpha === 0 || (surface && isInsulated(surface))) return [];
  const skins = [{ least: Math.sqrt(alpha * times.least), most: Math.sqrt(alpha * times.most) }];
  // A loss in proportion to the field, as in a fin.
  const loss = -((reaction?.expression && constantValue(differentiate(reaction.expression, FIRST_FIELD + index))) ?? 0);
  const box = brickBox(body, brick);
  const flow = field.velocity?.[axis];
  const speed = flow ? valueAt(flow, centreOf(box).with(axis, box[axis][side]), start) : 0;
  for (const depth of [Math.sqrt(conductivity[axis] / loss), alpha / ((2 * side - 1) * speed)])
    skins.push({ least: depth, most: depth });
  return skins.filter(({ least }) => least > 0 && least < Infinity);
}

/** A datum is looked at over this many halvings of the distance to an end, in a body of no more bricks than this. */
const LOOKS = { halvings: 26, bricks: 500 };

/** The depth within which a datum makes much of its change, if that is by one end of a box, as with absorbed light or a spot on the axis. */
function depthOfData(datum: Datum, box: Domain, { axis, side }: Face, time: Schedule): number {
  if (
    !(datum.expression || datum.table) ||
    namesFields(datum) ||
    isRandom(datum.expression) ||
    !(usesOf(datum) & (1 << axis))
  )
    return Infinity;
  const depths = range(LOOKS.halvings).map((k) => widthOf(box[axis]) / 2 ** (side ? k + 1 : LOOKS.halvings - k));
  const lattice = box.map(([min, max], i) =>
    i === axis
      ? depths.map((depth) => (side ? max - depth : min + depth))
      : [1e-9, 0.5, 1 - 1e-9].map((share) => min + share * (max - min)),
  );
  const [values, stride] = [zerosOn(lattice), latticeSize(lattice.slice(0, axis))];
  let least = Infinity;
  for (const at of moves(datum) ? someTimes(time) : [time.start]) {
    if (!tries(() => datum.sample(lattice, at, values))) continue;
    const spread = widthOf(extent(values));
    for (const [i, value] of values.entries()) {
      const k = Math.floor(i / stride) % LOOKS.halvings;
      const onEnd = values[i + ((side ? LOOKS.halvings - 1 : 0) - k) * stride];
      if (Math.abs(value - onEnd) > 0.3 * spread + 1e-9 * Math.abs(value)) least = Math.min(least, depths[k]);
    }
  }
  return least < widthOf(box[axis]) / 10 ? least : Infinity;
}

/** Of the source, the start, and the data on the walls that run along the axis. */
function dataSkins(body: FieldBody, brick: number, face: Face, time: Schedule): Skin[] {
  if (body.owners.length > LOOKS.bricks) return [];
  const [{ source, initial, conductivity, capacity }, box] = [fillingOf(body, brick), brickBox(body, brick)];
  const onWalls = body.surfaceAt.flatMap((ends, normal) =>
    [0, 1].map((side) => {
      const surface = normal === face.axis ? undefined : body.surfaces[ends[2 * brick + side]];
      return surface
        ? depthOfData(surface.data, box.with(normal, [box[normal][side], box[normal][side]]), face, time)
        : Infinity;
    }),
  );
  const depth = Math.min(
    depthOfData(source, box, face, time),
    initial && !time.steady ? depthOfData(initial, box, face, time) : Infinity,
    ...onWalls,
  );
  const reach = Math.sqrt((conductivity[face.axis] / capacity) * (time.end - time.start));
  return depth < Infinity ? [{ least: depth / 2, most: Math.max(depth / 2, reach || 0) }] : [];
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
          const found = [
            ...skinsOf(field, index, brick, { axis, side }, times, time.start),
            ...dataSkins(field.body as FieldBody, brick, { axis, side }, time),
          ];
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
      ...surfaces.flatMap((surface, i) => (alongside.has(i) ? [surface.data, ...dataOfExchange(surface)] : [])),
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
