import type { Border } from "../../formula/borders.js";
import { indicesAt } from "../../numerics/indexing.js";
import { beyondFace, type Point } from "../../problem/curved/model.js";
import { type CellMap, HAIR } from "./cell-map.js";
import { ColumnRule } from "./columns.js";

/** A node of a rule over a solid part's surface. Its point holds only while it is visited. */
export interface SurfaceNode {
  readonly point: Point;
  readonly part: number;
  readonly beyond: number;
  /** Outwards from the part. */
  readonly normal: readonly number[];
  /** Without the metric. */
  readonly area: number;
  /** Absent on a face of the domain. */
  readonly border: Border | undefined;
}

export interface CellVisitor {
  /** A stretch of solid along an axis, through the point, that stands for a base of this size. */
  stretch?(point: Point, part: number, axis: number, from: number, to: number, base: number): void;
  surface(node: SurfaceNode): void;
}

/** Integrates over the solids in one cell of a grid, and over their surfaces. */
export class CutCellRule {
  readonly #map: CellMap;
  readonly #rule: ColumnRule;

  constructor(map: CellMap, order: number) {
    this.#map = map;
    this.#rule = new ColumnRule(order);
  }

  visit(cell: number, visitor: CellVisitor): void {
    const [map, rule] = [this.#map, this.#rule];
    const { point } = rule;
    const indices = indicesAt(map.counts, cell);
    const [box, axes] = [map.boxOf(indices), [...indices.keys()]];
    const own = map.bordersIn(cell);
    const borders = [...own, ...map.shape.patchBorders];
    const partAlong = (axis: number, at: number) => {
      const kept = point[axis];
      point[axis] = at;
      const part = map.partAt(point);
      point[axis] = kept;
      return part;
    };
    if (own.length > 0 || visitor.stretch)
      rule.forEachColumn(own.length > 0 ? borders : [], box, axes, ({ axis, weight, cuts }) => {
        const hair = HAIR * map.spacings[axis];
        for (let i = 1, last = -Infinity; i < cuts.length; i++) {
          const { at, border } = cuts[i];
          const from = cuts[i - 1].at;
          const part = partAlong(axis, from / 2 + at / 2);
          if (at > from && map.isSolid(part)) visitor.stretch?.(point, part, axis, from, at, weight);
          // Two borders may have the same zeros, and one may lie on a face of the domain.
          if (!border || at - last < 2 * hair) continue;
          const [below, above] = [partAlong(axis, at - hair), partAlong(axis, at + hair)];
          point[axis] = at;
          const found = below !== above && below >= 0 && above >= 0 && map.normalOf(border, point);
          if (!found || found[axis] === 0) continue;
          last = at;
          const area = weight / Math.abs(found[axis]);
          const [upwards, downwards] = [found, found.map((share) => -share)].toSorted((a, b) => b[axis] - a[axis]);
          if (map.isSolid(below)) visitor.surface({ point, part: below, beyond: above, normal: upwards, area, border });
          if (map.isSolid(above))
            visitor.surface({ point, part: above, beyond: below, normal: downwards, area, border });
        }
      });
    for (const axis of axes) {
      for (const side of [0, 1]) {
        if (indices[axis] !== side * (map.counts[axis] - 1)) continue;
        const [at, normal] = [box[axis][side], axes.map((other) => (other === axis ? 2 * side - 1 : 0))];
        // Just inside, as a border may lie on the face.
        const inside = at - normal[axis] * HAIR * map.spacings[axis];
        rule.forEachColumn(borders, box.with(axis, [inside, inside]), axes.toSpliced(axis, 1), (column) =>
          rule.forEachNode(column, (area) => {
            const part = map.partAt(point);
            point[axis] = at;
            if (map.isSolid(part))
              visitor.surface({ point, part, beyond: beyondFace(axis, side), normal, area, border: undefined });
            point[axis] = inside;
          }),
        );
      }
    }
  }
}
