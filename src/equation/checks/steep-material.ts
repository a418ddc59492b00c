import type { Arena } from "../../engine/arena.js";
import { Band } from "../../engine/band.js";
import { Axis } from "../../mesh/axis.js";
import type { Grid } from "../../mesh/grid.js";
import { onWholeLines } from "../../mesh/grid.js";
import { complex } from "../../numerics/complex.js";
import { gaussRule } from "../../numerics/gauss.js";
import { stridesOf } from "../../numerics/indexing.js";
import { largestMagnitude, range } from "../../numerics/vectors.js";
import { isZeroDatum } from "../../problem/datum.js";
import { extrapolatedClosure } from "../../scheme/closure.js";
import { wallLift } from "../../scheme/operator.js";
import { brief } from "../../wording.js";
import { spanStart } from "../edges/edges.js";
import type { Coefficients } from "../medium.js";
import type { FieldSpace } from "../space.js";
import { diffusionEntries, slopeEntries } from "../terms/entries.js";

/** A conductivity whose logarithm bends by less than this from point to point, and rises by less than its root, is well resolved. */
const MILD = 0.02;
/** The error on the trial problem, as a share of its range, that gets a warning. */
const WARNED = 1e-3;
const GAUSS_POINTS = 6;

/** The conductivity and its slope along one line of the grid, as the scheme has them. */
interface Line {
  readonly sharpness: number;
  readonly place: number[];
  readonly conductivities: Float64Array;
  readonly slopes: Float64Array;
}

/** Of the lines along an axis that fall to this process, the one on which the conductivity changes the most sharply, if any is sharp. */
function sharpestLine(grid: Grid, axis: number, medium: Coefficients, drifts: Float64Array): Line | undefined {
  let found: Line | undefined;
  onWholeLines(
    grid,
    axis,
    [medium.alpha[axis], medium.capacity, drifts],
    ([alpha, capacity, drift], shape, along, placeOf) => {
      const [stride, points] = [stridesOf(shape)[along], shape[along]];
      const ratioAt = (point: number) =>
        (alpha[point] * capacity[point]) / (alpha[point - stride] * capacity[point - stride]);
      let [sharpest, first] = [found?.sharpness ?? MILD, -1];
      for (let block = 0; block < alpha.length; block += points * stride) {
        for (let point = block + 2 * stride; point < block + points * stride; point++) {
          const [before, after] = [ratioAt(point - stride), ratioAt(point)];
          const sharpness = Math.max(
            Math.abs(after / before - 1),
            (after - 1) ** 2 / after,
            (before - 1) ** 2 / before,
          );
          if (sharpness > sharpest) [sharpest, first] = [sharpness, block + (point % stride)];
        }
      }
      const onLine = (values: Float64Array) =>
        new Float64Array(points).map((_, i) => values[first + i * stride] * capacity[first + i * stride]);
      if (first >= 0)
        found = { sharpness: sharpest, place: placeOf(first), conductivities: onLine(alpha), slopes: onLine(drift) };
    },
  );
  return found;
}

/**
 * The scheme's error on a steady problem along one line, whose solution is known: k u' = F, so u = ∫ F/k. The flux F
 * is zero at an insulated wall, as k may be zero there and do no harm. One wall has the true value, and one the true flux.
 */
function trialError(space: FieldSpace, arena: Arena, axis: number, { place, conductivities, slopes }: Line): number {
  const { grid, model } = space;
  const { varying, walls } = model.field;
  const line = grid[axis];
  const { min, max, points, coordinates, uniformSpacing: spacing } = line;
  const insulated = [0, 1].map((side) => walls[axis]?.[side].a === 0 && isZeroDatum(walls[axis][side].data));
  const rule = gaussRule(GAUSS_POINTS);
  const length = (span: number) => spanStart(line, span + 1) - spanStart(line, span);
  const nodes = range(points + 1).flatMap((span) =>
    rule.map(({ node }) => spanStart(line, span) + node * length(span)),
  );
  const lattice = place.map((at, i) => (i === axis ? [min, ...nodes, max] : [at]));
  const k = new Float64Array(nodes.length + 2);
  varying?.conductivity[axis].sample(lattice, 0, k);
  const atWalls = [k[0], k[k.length - 1]];
  // Where k vanishes as a power, as on the axis of a cylinder, a smooth solution's flux vanishes as the next.
  const powers = [0, 1].map((side) => {
    const [near, far] = side ? [nodes.length - 1, nodes.length - 2] : [0, 1];
    const ratio = (nodes[far] - (side ? max : min)) / (nodes[near] - (side ? max : min));
    const vanishing =
      atWalls[side] < 1e-6 * k[near + 1] ? Math.round(Math.log(k[far + 1] / k[near + 1]) / Math.log(ratio)) : 0;
    return insulated[side] ? 1 + vanishing : 0;
  });
  const flux = (x: number) => (x - min) ** powers[0] * (max - x) ** powers[1];
  const source = (x: number) => flux(x) * (powers[0] / (x - min) - powers[1] / (max - x));
  /** ∫ f/k, at the low wall, at each point, and at the high wall. */
  const overK = (f: (x: number) => number) => {
    const sums = [0];
    for (let span = 0, at = 0; span <= points; span++)
      sums.push(rule.reduce((sum, { weight }) => sum + (weight * length(span) * f(nodes[at])) / k[++at], sums[span]));
    return sums;
  };
  const [exact, resistance] = [overK(flux), overK(() => 1)];
  const takesFlux = (side: number) => !insulated[side] && (walls[axis]?.[side].b ?? 0) !== 0;
  const held = [0, 1].filter((side) => !insulated[side] || (takesFlux(1 - side) && atWalls[side] > atWalls[1 - side]));

  return Math.max(
    ...(held.length > 0 ? held : [+(atWalls[1] > atWalls[0])]).map((heldSide) => {
      const closures = [0, 1].map((side) =>
        extrapolatedClosure(model.method.c, +(side === heldSide), +(side !== heldSide), spacing),
      );
      const operator = { c: model.method.c, points, rate: (2 * spacing) ** -2, closures };

      const band = new Band(arena, {
        size: points,
        entries(add) {
          diffusionEntries(operator, conductivities, add);
          slopeEntries(new Axis([min, max], [line.cells], false), slopes, add);
        },
      });
      const right = arena.allocate(2 * points);
      for (let i = 0; i < points; i++) right[2 * i] = -source(coordinates[i]);
      for (const side of [0, 1]) {
        const datum =
          side === heldSide
            ? exact[side * (points + 1)]
            : insulated[side]
              ? 0
              : ((2 * side - 1) * flux(side ? max : min)) / atWalls[side];
        for (const [depth, lift] of wallLift(operator, side, 0).entries()) {
          const point = side ? points - 1 - depth : depth;
          right[2 * point] += lift * datum * conductivities[point];
        }
      }
      band.factor(complex(0), 0);
      band.solve(right);
      const errors = coordinates.map((_, i) => Math.abs(right[2 * i] - exact[i + 1]));
      // Heat that is lost on its way in adds up in time, however little it moves this solution.
      const middle = points >> 1;
      const lost = errors[middle] / Math.abs(resistance[middle + 1] - resistance[heldSide * (points + 1)]);
      return Math.max(
        largestMagnitude(errors) / exact[points + 1],
        takesFlux(1 - heldSide) ? lost / flux(heldSide ? min : max) : 0,
      );
    }),
  );
}

/** A conductivity can look smooth on the grid, and still pass the wrong heat: the resistance 1/k is what must be resolved. */
export function warnOfSteepMaterial(space: FieldSpace, medium: Coefficients, arena: Arena): void {
  const { grid, model, warnings, partition } = space;
  for (const [axis, { path }] of (model.field.varying?.conductivity ?? []).entries()) {
    const drift = medium.drift[axis];
    if (!drift) continue;
    const line = sharpestLine(grid, axis, medium, drift);
    const [error] = partition.best(line?.sharpness ?? 0, [line ? trialError(space, arena, axis, line) : 0]);
    if (error <= WARNED) continue;
    const effect = error < 1 ? `by about ${brief(100 * error, 1)}%` : "by any amount";
    warnings.add(
      "unresolved-data",
      path,
      `${path} is too steep for the grid, so the result may be off ${effect}. Use more cells along ${model.axes[axis]}.`,
    );
  }
}
