import { ProblemError } from "../../errors.js";
import { type CellMap, HAIR } from "../../mesh/curved/cell-map.js";
import { CutCellRule, type SurfaceNode } from "../../mesh/curved/cut-cell.js";
import { dot } from "../../numerics/vectors.js";
import type { Point } from "../../problem/curved/model.js";
import { describePlace } from "../../problem/curved/places.js";
import { brief } from "../../wording.js";
import { TooCoarse } from "../medium.js";

/** Looks at every surface before anything is built on it. Lengths are in spacings. */

/** The closure can be unstable in a thinner part. A surface whose value is solved for needs two layers of points behind it. */
const LEAST_THICKNESS = { usual: 1.5, coupled: 3 };
/** Two surfaces face each other if the cosine between them is above this. Otherwise they make a corner. */
const FACING = 0.9;
export const LEAST_RADIUS = 2.5;
/** The closure is measured to be stable for cells up to this many times as long as they are wide. */
const MOST_ASPECT = 4;

export interface Survey {
  /** The place where a surface bends the most. */
  readonly sharpest: { readonly radius: number; readonly key: string; readonly point: Point } | undefined;
  /** Whether two surfaces meet, other than on a face of the domain. */
  readonly hasCorners: boolean;
}

/** The cells that would make something so many times as many spacings across. */
export const finerCells = ({ counts }: CellMap, factor: number) => {
  const cells = counts.map((count) => Math.ceil(count * factor));
  return `cells = ${new Set(cells).size > 1 ? `[${cells.join(", ")}]` : cells[0]}`;
};

function refuseLongCells({ spacings, grid }: CellMap): void {
  const finest = Math.min(...spacings);
  const aspect = Math.max(...spacings) / finest;
  if (aspect <= MOST_ASPECT * (1 + 1e-9)) return;
  const square = grid.map(({ min, max }) => Math.round((max - min) / finest / 2));
  throw new ProblemError(
    "cells",
    `are ${brief(aspect, 2)} times as long as they are wide, and a curved body takes at most ${MOST_ASPECT}. Give a count for each axis: [${square.join(", ")}] makes them square.`,
  );
}

/** The least radius of curvature at a node, from how the normal turns along the surface. */
function radiusAt(map: CellMap, { point, border }: SurfaceNode, normal: readonly number[]): number {
  const step = 1e-4;
  const turns = normal.map((share, axis) => {
    const tangent = normal.map((other, k) => +(k === axis) - share * other);
    const length = Math.hypot(...tangent);
    const moved = border && length > 0.5 && map.normalOf(border, map.moved(point, tangent, step / length));
    return moved ? Math.sqrt(Math.max(0, 1 - dot(map.squared(moved), normal) ** 2)) : 0;
  });
  return step / Math.max(...turns);
}

/** How far a part reaches from a point of its surface, if that is under `reach` and another surface faces this one there. */
function across(map: CellMap, point: Point, part: number, inwards: readonly number[], reach: number) {
  const at = point.slice();
  for (let sample = 1; sample <= 4; sample++) {
    if (map.partAt(map.moved(point, inwards, (reach * sample) / 4, at)) === part) continue;
    const thickness = map.endOf(part, point, inwards, (reach * (sample - 1)) / 4 || 10 * HAIR, (reach * sample) / 4);
    const beyond = map.partAt(map.moved(point, inwards, thickness + 10 * HAIR, at));
    const normal =
      beyond < 0
        ? inwards.map((_, axis) => +(axis === (-1 - beyond) >> 1))
        : map.normalAt(map.moved(point, inwards, thickness, at));
    return normal && Math.abs(dot(map.squared(normal), inwards)) > FACING ? { thickness, beyond } : undefined;
  }
  return undefined;
}

/** Refuses a part, a hole or a gap that the grid cannot hold. `areWallsCoupled` says that their values are solved for. */
export function surveyShape(map: CellMap, areWallsCoupled: boolean): Survey {
  const { shape } = map;
  const rule = new CutCellRule(map, 1);
  const touching = new Set<number>();
  let sharpest: Survey["sharpest"];
  let worst = { factor: 1, message: "" };
  let hasCorners = false;
  refuseLongCells(map);

  function measure(
    { point }: SurfaceNode,
    part: number,
    behind: number,
    inwards: readonly number[],
    radius: number,
  ): void {
    const isSolid = map.isSolid(part);
    const found = across(map, point, part, inwards, isSolid ? LEAST_THICKNESS.coupled : LEAST_THICKNESS.usual);
    if (!found || !(isSolid || map.isSolid(found.beyond))) return;
    const isCoupled = isSolid && (areWallsCoupled || map.isSolid(behind) || map.isSolid(found.beyond));
    const least = isCoupled ? LEAST_THICKNESS.coupled : LEAST_THICKNESS.usual;
    // What is round as well as thin needs its curve resolved too.
    const factor = (radius < found.thickness ? 2.4 * LEAST_RADIUS : 1.1 * least) / found.thickness;
    if (found.thickness >= least || factor <= worst.factor) return;
    const { path } = shape.parts[part];
    const what = path === "body" ? "a gap in the body" : isSolid ? path || "the body" : `the void ${path}`;
    const message = `${what} is ${brief(found.thickness, 2)} spacings across near ${describePlace(shape, point)}, and needs ${least}`;
    worst = { factor, message };
  }

  for (let cell = 0; cell < map.contents.length; cell++) {
    if (map.contents[cell] >= 0) continue;
    let first: SurfaceNode["border"];
    rule.visit(cell, {
      surface(node) {
        const { part, beyond, border } = node;
        if (!border) return;
        const outwards = map.squared(node.normal);
        const radius = radiusAt(map, node, outwards);
        first ??= border;
        hasCorners ||= border !== first;
        touching.add(part * shape.parts.length + beyond);
        if (radius < (sharpest?.radius ?? Infinity))
          sharpest = { radius, key: shape.parts[Math.max(part, beyond)].key, point: node.point.slice() };
        measure(
          node,
          part,
          beyond,
          outwards.map((share) => -share),
          radius,
        );
        if (!map.isSolid(beyond)) measure(node, beyond, part, outwards, radius);
      },
    });
  }
  if (worst.message)
    throw new TooCoarse(
      "cells",
      `are too few: ${worst.message}. Use ${finerCells(map, worst.factor)}. If two surfaces touch there, or meet at under 25°, part them or blunt the tip.`,
    );
  shape.checkContacts((one, other) => touching.has(one * shape.parts.length + other));
  return { sharpest, hasCorners };
}
