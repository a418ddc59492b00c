import type { Range } from "./chart.js";
import type { Slice } from "./geometry.js";
import type { Shape } from "./shape.js";

/** Chooses the slices of a 3D body that show the most of it. */

const SAMPLES = { volume: 32, plane: 96 };
const MOST_CANDIDATES = 3;

type Point = readonly number[];

/** For each normal, where to cut; and the normal to start with. */
export interface Sections {
  readonly point: Point;
  readonly normal: number;
}

export const centreOf = (box: readonly Range[]) => box.map(([min, max]) => Number(((min + max) / 2).toPrecision(12)));

/** A curved part's centre, and a point within it, as the centre of two inclusions is in neither. */
function pointsOfCurved({ bounds }: Shape, volume: Float64Array, part: number): Point[] {
  const count = SAMPLES.volume;
  const boxes = [...volume.keys()]
    .filter((index) => volume[index] === part)
    .map((index) => [0, 1, 2].map((axis) => Math.floor(index / count ** axis) % count));
  if (boxes.length === 0) return [];
  const centreAmong = (some: readonly Point[]) =>
    centreOf(
      bounds.map(([min, max], axis): Range => {
        const indices = [...new Set(some.map((box) => box[axis]))];
        const place = (index: number) => min + ((max - min) * index) / count;
        return [place(Math.min(...indices)), place(Math.max(...indices) + 1)];
      }),
    );
  return [centreAmong(boxes), centreAmong([boxes[boxes.length >> 2]])];
}

/** A later region tends to be the finer detail, and a solid one matters more than a void. */
function candidatesIn(shape: Shape): Point[] {
  const { parts, body } = shape;
  const numbers = [...parts.keys()].slice(1).reverse();
  const ordered = [...numbers.filter((i) => !parts[i].isVoid), ...numbers.filter((i) => parts[i].isVoid), 0];
  let volume: Float64Array | undefined;
  return ordered.slice(0, MOST_CANDIDATES).flatMap((part) => {
    if (parts[part].where === undefined && body === undefined) return [centreOf(parts[part].box)];
    volume ??= shape.partsIn([SAMPLES.volume, SAMPLES.volume, SAMPLES.volume]);
    return pointsOfCurved(shape, volume, part);
  });
}

/** A plain box is cut at its first probe, which is where its author is looking. */
export function sectionsOf(shape: Shape, probe: Point | undefined): Sections {
  const isInside = probe?.length === 3 && shape.bounds.every(([min, max], i) => probe[i] >= min && probe[i] <= max);
  const fallback = isInside ? probe : centreOf(shape.bounds);
  if (shape.isPlainBox) return { point: fallback, normal: 2 };
  const partsOn = (slice: Slice) => new Set(shape.partsIn([SAMPLES.plane, SAMPLES.plane], slice)).size;
  const points = [...candidatesIn(shape), fallback];
  const best = [0, 1, 2].map((normal) =>
    [...new Set(points.map((point) => point[normal]))]
      .map((at) => ({ normal, at, parts: partsOn({ normal, at }) }))
      .reduce((first, next) => (next.parts > first.parts ? next : first)),
  );
  const { normal } = best.reduce((first, next) => (next.parts >= first.parts ? next : first));
  return { point: best.map(({ at }) => at), normal };
}
