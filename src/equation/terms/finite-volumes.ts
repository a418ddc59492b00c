import { slabOf } from "../../engine/partition.js";
import type { Axis } from "../../mesh/axis.js";
import type { Grid } from "../../mesh/grid.js";
import { shapeOf, sizeOf } from "../../mesh/grid.js";
import { stridesOf, wrap } from "../../numerics/indexing.js";
import { areaAt } from "../../numerics/metric.js";
import type { Closure } from "../../scheme/closure.js";
import { quadratureWeights } from "../../scheme/quadrature-rule.js";
import type { BlockEnd, Ends } from "../body/ends.js";
import type { Coefficients } from "../medium.js";
import { lineClosures } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { LinkSink } from "../term.js";

/** Calls `visit` for each point that this process holds, with its index along the whole of an axis and the number of its line along that axis. */
export function forEachAlong(
  grid: Grid,
  axis: number,
  visit: (point: number, index: number, line: number) => void,
): void {
  const shape = shapeOf(grid);
  const [points, stride, size] = [shape[axis], stridesOf(shape)[axis], sizeOf(grid)];
  const skipped = slabOf(grid[axis])?.first ?? 0;
  for (let point = 0, first = 0; point < size; first += stride) {
    for (let index = 0; index < points; index++)
      for (let i = 0; i < stride; i++) visit(point++, skipped + index, first + i);
  }
}

/** Reads a quantity at the point next to another, which is at `index` along an axis. The next may be in another slab. */
function neighbourReader(
  grid: Grid,
  axis: number,
  valueAt: (point: number) => number,
): (point: number, index: number, side: number) => number {
  const { points, periodic } = grid[axis];
  const stride = stridesOf(shapeOf(grid))[axis];
  const slab = slabOf(grid[axis]);
  if (!slab) return (point, index, side) => valueAt(point + (wrap(index + 2 * side - 1, points) - index) * stride);
  const size = stride * slab.points;
  const beyond = [new Float64Array(stride), new Float64Array(stride)] as const;
  slab.swap(
    [beyond[0].map((_, line) => valueAt(line)), beyond[1].map((_, line) => valueAt(size - stride + line))],
    beyond,
    periodic,
  )();
  return (point, _, side) => {
    const next = point + (2 * side - 1) * stride;
    return next >= 0 && next < size ? valueAt(next) : beyond[side][point % stride];
  };
}

/** The share of a wall's hold that reaches the nearest point: 2 for a value half a spacing away, and 0 if insulated. */
const holdOf = ({ biot }: Closure) => 1 / (0.5 + 1 / biot);

/**
 * The volumes' widths along an axis: the weights of the sum that the scheme conserves, so that the two agree on what
 * heat is. At an extreme c some of those are too small to serve.
 */
export function volumeWidths(axis: Axis, c: number): Float64Array {
  const widths = axis.weights();
  return quadratureWeights(axis, c).map((weight, i) => Math.max(weight, widths[i] / 4));
}

/**
 * Diffusion by second-order finite volumes on the scheme's own points, with the half cells between two points as
 * resistances in series. It is spectrally close to the scheme at any contrast, and has no negative links.
 */
export function diffusionLinks(space: FieldSpace, medium: Coefficients | undefined, sink: LinkSink): void {
  const { grid, model } = space;
  for (const [axis, line] of grid.entries()) {
    const { points, periodic } = line;
    const [widths, sizes, walls] = [line.spacings(), volumeWidths(line, model.method.c), lineClosures(space, axis)];
    const [alpha, typical] = [medium?.alpha[axis], model.field.conductivity[axis] / model.field.capacity];
    const capacity = (point: number) => (medium ? medium.capacity[point] : 1);
    if (typical === 0) continue;
    const conductivity = (point: number) => (alpha ? alpha[point] * capacity(point) : typical);
    const beside = neighbourReader(grid, axis, conductivity);
    forEachAlong(grid, axis, (point, index, number) => {
      const [own, storage] = [widths[index] / conductivity(point), capacity(point) * sizes[index]];
      for (let side = 0; side < 2; side++) {
        const next = index + 2 * side - 1;
        if (periodic || (next >= 0 && next < points))
          sink.link(point, axis, side, 2 / (own + widths[wrap(next, points)] / beside(point, index, side)) / storage);
        else sink.leak(point, holdOf(walls[side][number] ?? walls[side][0]) / own / storage);
      }
    });
  }
}

/** The same for a body, with its metric, its contacts and its voids. `holds` replaces the conditions of some walls. */
export function bodyLinks(
  ends: Ends,
  { alpha, capacity }: Pick<Coefficients, "alpha" | "capacity">,
  sink: LinkSink,
  holds?: ReadonlyMap<BlockEnd, Float64Array>,
): void {
  const { grid } = ends.blocks;
  const sizes = grid.map((line) => volumeWidths(line, ends.c));
  /** Of the half spacing on either side of a point, at unit spacing. */
  const resistance = (axis: number, point: number) => 0.5 / (alpha[axis][point] * capacity[point]);
  const beside = grid.map((_, axis) => neighbourReader(grid, axis, (point) => resistance(axis, point)));
  for (const [axis, { stretches, points, power, isRing }] of grid.entries()) {
    const [conductances, isLast] = [new Float64Array(points), new Uint8Array(points)];
    for (const { min, first, points: count, spacing } of stretches) {
      for (let i = 0; i < count; i++) conductances[first + i] = areaAt(min + (i + 1) * spacing, power) / spacing;
      isLast[first + count - 1] = +!isRing;
    }
    forEachAlong(grid, axis, (point, index) => {
      for (let side = 0; side < 2; side++) {
        const lower = wrap(index + side - 1, points);
        const conductance = isLast[lower]
          ? 0
          : conductances[lower] / (resistance(axis, point) + beside[axis](point, index, side));
        if (conductance !== 0) sink.link(point, axis, side, conductance / (capacity[point] * sizes[axis][index]));
      }
    });
  }
  for (const end of ends.all) {
    const {
      face: { axis, side },
      stretch,
      nearest,
      surface,
      beyond,
      conductivity,
    } = end;
    const held = holds?.get(end);
    if (surface?.a === 0 && !held) continue;
    const index = stretch.first + side * (stretch.points - 1);
    const exposure = areaAt(side ? stretch.max : stretch.min, grid[axis].power) / sizes[axis][index];
    const contact = ends.resistanceAt(end);
    for (let i = 0; i < nearest.length; i++) {
      const point = nearest[i];
      const outer = beyond
        ? contact + beside[axis](point, index, side) * beyond.stretch.spacing
        : held
          ? (1 / held[i] - 1) / (end.slope * alpha[axis][point] * capacity[point])
          : (surface?.b ?? 0) / (surface?.conducted ? 1 : conductivity[i]);
      const rate = exposure / (resistance(axis, point) * stretch.spacing + outer) / capacity[point] || 0;
      if (beyond) sink.link(point, axis, side, rate);
      else sink.leak(point, rate);
    }
  }
}
