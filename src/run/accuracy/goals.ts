import type { WallMiss } from "../../equation/checks/wall-layers.js";
import type { Grid } from "../../mesh/grid.js";
import { shapeOf } from "../../mesh/grid.js";
import { resample } from "../../mesh/resample.js";
import { stridesOf } from "../../numerics/indexing.js";
import { addMultiple, dot, largestMagnitude } from "../../numerics/vectors.js";
import type { Accuracy, Model } from "../../problem/model.js";
import type { WarningKind } from "../../warnings.js";
import { faceNames } from "../heat-flow.js";
import type { Frame, GridOutcome } from "../reports.js";
import type { Snapshot } from "../types.js";

/** A solution on one grid. */
export interface Rung {
  readonly model: Model;
  readonly grids: Grid[];
  /** Those after the start, with a snapshot of each. */
  readonly later: { frame: Frame; snapshot: Snapshot }[];
  readonly frames: Frame[];
  readonly outcome: GridOutcome;
  /** For each field, its least and greatest value. */
  readonly extents: [number, number][];
}

/** One thing that `accuracy` asks of a result. */
export interface Goal {
  readonly key: "probes" | "heatFlow" | "fields";
  readonly field: number;
  readonly allowed: number;
  /** The warnings under which agreement between grids proves nothing. */
  readonly blockedBy: readonly WarningKind[];
  /** How much of the quantity a unit of the field is worth. */
  gain(rung: Rung): number;
  /** The largest difference between two grids, at any output but the start. */
  difference(coarse: Rung, fine: Rung): number;
  /** What a layer at a wall may hide. One far thinner than the grid looks the same on every grid. */
  hidden(rung: Rung): number;
}

/** A probe within this many points of a wall feels a layer there. */
const NEAR_WALL = 6;

const mostOver = <T>(items: readonly T[], of: (item: T, index: number) => number) =>
  items.reduce((most, item, i) => Math.max(most, of(item, i)), 0);
const mostOverWalls = (rung: Rung, field: number, of: (wall: WallMiss) => number) =>
  mostOver(rung.later, ({ frame }) => mostOver(frame.walls?.[field] ?? [], of));

/** The difference in some numbers that are read from a snapshot. */
const differenceIn = (field: number, read: (snapshot: Snapshot) => number[]) => (coarse: Rung, fine: Rung) =>
  mostOver(fine.later, ({ snapshot }, i) => {
    const [a, b] = [snapshot, coarse.later[i].snapshot].map((one) => read(one.field(one.fields[field])));
    return mostOver(a, (value, k) => Math.abs(value - b[k]));
  });

function fieldGoal(field: number, allowed: number): Goal {
  return {
    key: "fields",
    field,
    allowed,
    blockedBy: ["unresolved-data", "narrow-peak", "unresolved-field", "smearing", "imbalance"],
    gain: () => 1,
    difference(coarse, fine) {
      // On the finer points, and on the walls.
      const lattice = fine.grids[0].map(({ min, max, coordinates }) => Float64Array.from([min, ...coordinates, max]));
      return mostOver(fine.later, (_, i) => {
        const [a, b] = [fine, coarse].map(({ grids, later }) =>
          resample(grids[field], later[i].frame.fields[field].values, lattice),
        );
        addMultiple(a, -1, b);
        return largestMagnitude(a);
      });
    },
    hidden: (rung) => mostOverWalls(rung, field, ({ misses }) => largestMagnitude(misses)),
  };
}

function probesGoal({ probes }: Model, field: number, allowed: number): Goal {
  const missAt = (grid: Grid, probe: readonly number[], { face, misses }: WallMiss) => {
    const indices = grid.map((axis, i) =>
      Math.max(0, Math.min(axis.points - 1, Math.round(axis.positionOf(probe[i])))),
    );
    const depth = face.side ? grid[face.axis].points - 1 - indices[face.axis] : indices[face.axis];
    return depth < NEAR_WALL ? misses[dot(indices.with(face.axis, 0), stridesOf(shapeOf(grid).with(face.axis, 1)))] : 0;
  };
  return {
    key: "probes",
    field,
    allowed,
    blockedBy: ["unresolved-data", "narrow-peak", "smearing", "imbalance"],
    gain: () => 1,
    difference: differenceIn(field, ({ at }) => probes.map(([x, y, z]) => at(x, y, z))),
    hidden: (rung) =>
      mostOverWalls(rung, field, (wall) => mostOver(probes, (probe) => missAt(rung.grids[field], probe, wall))),
  };
}

function heatFlowGoal({ domain, fields }: Model, field: number, allowed: number): Goal {
  const { conductivity, walls } = fields[field];
  const lengths = domain.map(([min, max]) => max - min);
  /** The heat flow through a face for a unit difference over this depth. */
  const conductance = (axis: number, depth: number) =>
    (conductivity[axis] * lengths.toSpliced(axis, 1).reduce((a, b) => a * b, 1)) / depth;
  return {
    key: "heatFlow",
    field,
    allowed,
    blockedBy: ["unresolved-data", "smearing", "imbalance"],
    gain: ({ grids }) => mostOver(grids[field], ({ finestSpacing }, axis) => conductance(axis, finestSpacing)),
    difference: differenceIn(field, ({ heatFlow }) => faceNames(domain.length).map((face) => heatFlow(face))),
    // The middle miss leaves out the corners, whose share of the flow shows in the differences.
    hidden: (rung) =>
      mostOverWalls(rung, field, ({ face: { axis, side }, misses }) => {
        const { a = 0, b = 0 } = walls[axis]?.[side] ?? {};
        return (
          a * misses.toSorted()[misses.length >> 1] * conductance(axis, b + rung.grids[field][axis].wallSpacing(side))
        );
      }),
  };
}

export function goalsOf(model: Model, { probes, heatFlow, fields }: Accuracy): Goal[] {
  return fields.flatMap((allowed, field) =>
    [
      allowed && fieldGoal(field, allowed),
      probes && probesGoal(model, field, probes),
      heatFlow && heatFlowGoal(model, field, heatFlow),
    ].filter((goal) => !!goal),
  );
}
