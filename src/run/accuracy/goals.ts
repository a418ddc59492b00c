import { type Blocks, blocksFor } from "../../equation/body/blocks.js";
import { endsOf } from "../../equation/body/ends.js";
import type { WallMiss } from "../../equation/checks/wall-layers.js";
import { largestIn, widthOf } from "../../formula/enclose.js";
import type { Grid } from "../../mesh/grid.js";
import { blockBox, volumeOf } from "../../mesh/grid.js";
import { resample } from "../../mesh/resample.js";
import { stridesOf } from "../../numerics/indexing.js";
import { addMultiple, dot, extent, largestMagnitude } from "../../numerics/vectors.js";
import { pointAt } from "../../problem/datum.js";
import type { Accuracy, Model } from "../../problem/model.js";
import type { WarningKind } from "../../warnings.js";
import { curvedDifferences } from "../curved/differences.js";
import type { Frame, GridOutcome } from "../reports.js";
import { hasPotential, SmoothForm } from "../smooth-form.js";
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

/** A join has two sides, so each is read this share of a spacing away from it. */
const JOIN_INSET = 1e-3;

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

/** One output of a field on a lattice, as its snapshot would interpolate it. */
function valuesOn(
  lattice: readonly Float64Array[],
  { model, grids, later }: Rung,
  output: number,
  field: number,
): Float64Array {
  const { values } = later[output].frame.fields[field];
  const blocks = hasPotential(model.fields[field]) ? blocksFor(model.fields[field], grids[field]) : undefined;
  if (!blocks) return resample(grids[field], values, lattice);
  const form = new SmoothForm(blocks, values, model.time.steady);
  return resample(grids[field], form.from(values.slice()), lattice).map((smooth, point) =>
    Number.isNaN(smooth) ? smooth : form.valueIn(smooth, blocks.at(pointAt(lattice, point), "probes").part),
  );
}

function fieldGoal(field: number, allowed: number): Goal {
  return {
    key: "fields",
    field,
    allowed,
    blockedBy: ["unresolved-data", "narrow-peak", "unresolved-field", "smearing", "imbalance"],
    gain: () => 1,
    difference(coarse, fine) {
      if (fine.model.fields[field].curved)
        return mostOver(fine.later, (_, i) => {
          const [one, other] = [coarse, fine].map(({ model, grids, later }) => ({
            model,
            grid: grids[field],
            snapshot: later[i].snapshot.field(model.fields[field].name),
          }));
          const { atPoints, onSurfaces } = curvedDifferences(one, other);
          return Math.max(largestIn(extent(atPoints)), largestMagnitude(onSurfaces));
        });
      // On the finer points, and on the walls.
      const lattice = fine.grids[0].map(({ stretches, coordinates }) => {
        const inset = stretches.length > 1 ? JOIN_INSET : 0;
        return Float64Array.from(
          stretches.flatMap(({ min, max, first, points, spacing }) => [
            min + inset * spacing,
            ...coordinates.subarray(first, first + points),
            max - inset * spacing,
          ]),
        );
      });
      return mostOver(fine.later, (_, i) => {
        const [a, b] = [fine, coarse].map((rung) => valuesOn(lattice, rung, i, field));
        addMultiple(a, -1, b);
        return largestIn(extent(a));
      });
    },
    hidden: (rung) =>
      Math.max(
        mostOverWalls(rung, field, ({ misses }) => largestMagnitude(misses)),
        mostOver(rung.later, ({ frame }) => frame.fronts?.[field] ?? 0),
      ),
  };
}

function probesGoal({ probes, fields }: Model, field: number, allowed: number): Goal {
  const nearestPoint = (grid: Grid, probe: readonly number[]) => {
    const stretches = blocksFor(fields[field], grid)?.at(probe, "probes").stretches ?? grid.map(() => 0);
    const { firsts, shape } = blockBox(grid, stretches);
    return grid.map((axis, i) =>
      Math.max(firsts[i], Math.min(firsts[i] + shape[i] - 1, Math.round(axis.positionOf(probe[i], stretches[i])))),
    );
  };
  const missAt = (point: readonly number[], { face, box: { firsts, shape }, misses }: WallMiss) => {
    if (point.some((index, i) => index < firsts[i] || index >= firsts[i] + shape[i])) return 0;
    const indices = point.map((index, i) => index - firsts[i]);
    const depth = face.side ? shape[face.axis] - 1 - indices[face.axis] : indices[face.axis];
    return depth < NEAR_WALL ? misses[dot(indices.with(face.axis, 0), stridesOf(shape.with(face.axis, 1)))] : 0;
  };
  return {
    key: "probes",
    field,
    allowed,
    blockedBy: ["unresolved-data", "narrow-peak", "smearing", "imbalance"],
    gain: () => 1,
    difference: differenceIn(field, ({ at }) => probes.map(([x, y, z]) => at(x, y, z))),
    hidden(rung) {
      const points = probes.map((probe) => nearestPoint(rung.grids[field], probe));
      return mostOverWalls(rung, field, (wall) => mostOver(points, (point) => missAt(point, wall)));
    },
  };
}

function heatFlowGoal({ fields }: Model, field: number, allowed: number): Goal {
  const { conductivity, body, curved } = fields[field];
  const flows = (snapshot: Snapshot) => snapshot.flowNames.map((name) => snapshot.heatFlow(name));
  /** The heat flow through a face of a plain box, for a unit difference over one spacing. */
  const boxGain = (grid: Grid) =>
    mostOver(
      grid,
      ({ finestSpacing }, axis) => (conductivity[axis] * volumeOf(grid.toSpliced(axis, 1))) / finestSpacing,
    );
  // A graded grid's finest spacing says nothing of its flows, so a body goes by the flows themselves.
  const bodyGain = ({ later, extents }: Rung) =>
    (10 * mostOver(later, ({ snapshot }) => largestMagnitude(flows(snapshot.field(fields[field].name))))) /
      widthOf(extents[field]) || 0;
  // In a body that is nearly level they overstate it, and the walls set the bound.
  const wallGain = ({ grids, model }: Rung) =>
    endsOf(blocksFor(fields[field], grids[field]) as Blocks, model.method.c).wallConductance;
  const gains = new WeakMap<Rung, number>();
  return {
    key: "heatFlow",
    field,
    allowed,
    blockedBy: ["unresolved-data", "smearing", "imbalance"],
    gain(rung) {
      if (!gains.has(rung))
        gains.set(
          rung,
          body
            ? Math.min(bodyGain(rung), wallGain(rung) || Number.MAX_VALUE)
            : Math.min(curved ? bodyGain(rung) || Infinity : Infinity, boxGain(rung.grids[field])),
        );
      return gains.get(rung) as number;
    },
    difference: differenceIn(field, flows),
    // The middle miss leaves out the corners, whose share of the flow shows in the differences.
    hidden: (rung) =>
      mostOverWalls(
        rung,
        field,
        ({ conductance, misses }) => conductance && conductance * misses.toSorted()[misses.length >> 1],
      ),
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
