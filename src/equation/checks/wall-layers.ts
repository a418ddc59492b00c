import { extentOver } from "../../engine/partition.js";
import { remember } from "../../memo.js";
import { latticeOf, pointsBeside, shapeOf, volumeOf } from "../../mesh/grid.js";
import type { Face, IndexBox } from "../../numerics/indexing.js";
import { inwardStride } from "../../numerics/indexing.js";
import { largestMagnitude } from "../../numerics/vectors.js";
import { faceName } from "../../problem/boundary.js";
import { latticeSize, pointAt } from "../../problem/datum.js";
import { sampleProperty } from "../../problem/medium.js";
import { smoothPart } from "../../scheme/slopes.js";
import type { FieldEquation } from "../field-equation.js";
import type { LoadedWall } from "../forcing/drives.js";
import { instantAt } from "../term.js";
import { WallHistory } from "./wall-history.js";

/** A derivative that is off at a wall moves the value there as it would over this share of a spacing. */
const DEPTH = 0.4;
/** What the grid has missed at a wall fades at this rate over the time to cross a spacing. */
const FADING = 4;

/** The weights on the nearest points of the value at a wall, and of the slope inwards at unit spacing, without the sawtooth. */
const atWall = remember(() => [0, 1].map((derivative) => smoothPart()(-0.5, derivative)));

/** How far the value on a wall or a join may be off, for each line that ends on it. */
export interface WallMiss {
  readonly face: Face;
  /** The points of those lines. */
  readonly box: IndexBox;
  /** Its name for the user. */
  readonly label: string;
  /** The heat that a unit miss all over it would pass. Zero on a join, which passes on what it gets. */
  readonly conductance: number;
  readonly misses: Float64Array;
}

/** Something that ends lines with a u + b ∂u/∂n = g. */
export interface Watched extends WallMiss {
  readonly a: number;
  /** For all lines, or for each. */
  readonly bs: ArrayLike<number>;
  readonly nearest: Uint32Array;
  readonly inward: number;
  readonly spacing: number;
  /** The largest diffusivity by it. On a join it is infinite, as the other side can move its value at once. */
  readonly alpha: number;
  readonly history: WallHistory | undefined;
  /** In a body. */
  readonly part?: number;
  /** Where it watches Φ: the error in u that an error in Φ makes on a line. */
  inValues?(miss: number, line: number): number;
  /** The points by it, if other processes may hold some. */
  gather?(raw: Float64Array): { end: Pick<Watched, "nearest" | "inward">; values: Float64Array };
  /** Sets `out` to g - a × the nearest point's value. */
  readData(raw: Float64Array, time: number, out: Float64Array): void;
}

/** For a wall whose data moves. `least` is the least diffusivity by it. */
export function historyOf(
  { space: { grid, partition }, data, flow }: FieldEquation,
  wall: LoadedWall,
  lines: number,
  nearest: Uint32Array,
  spacing: number,
  least: number,
): WallHistory | undefined {
  if (!data.forcing.movesOn(wall)) return undefined;
  const speed = flow
    ? partition.max(nearest.reduce((most, point) => Math.max(most, Math.abs(flow.velocityAt(wall.axis, point))), 0))
    : 0;
  // What a flow carries in stays unresolved until it diffuses, or leaves.
  const fading = Math.max((FADING * least) / spacing ** 2, speed / (grid[wall.axis].max - grid[wall.axis].min));
  return new WallHistory(wall, partition, lines, 1 / (least / spacing ** 2 + speed / spacing), fading);
}

export function boxWalls(field: FieldEquation): Watched[] {
  const {
    space: { grid, model, partition },
    medium,
    data,
    start,
  } = field;
  const shape = shapeOf(grid);
  return model.field.walls.flatMap((walls, axis) =>
    (walls ?? []).flatMap(({ a, b, varyingB }, side): Watched[] => {
      const face = { axis, side };
      const [nearest, spacing] = [pointsBeside(grid, face), grid[axis].uniformSpacing];
      const k = model.field.conductivity[axis];
      if (k === 0 && !model.field.velocity?.[axis]) return [];
      const typical = k / model.field.capacity;
      const [least, alpha] = medium
        ? extentOver(
            partition,
            Float64Array.from(nearest, (point) => medium.alpha[axis][point]),
          )
        : [typical, typical];
      return [
        {
          face,
          box: { firsts: shape.map(() => 0), shape },
          label: faceName(model.axes, face),
          conductance: (a * k * volumeOf(grid.toSpliced(axis, 1))) / (b + spacing),
          misses: new Float64Array(nearest.length),
          a,
          bs: varyingB ? sampleProperty(varyingB, latticeOf(grid, face), true) : [b],
          nearest,
          inward: inwardStride(shape, face),
          spacing,
          alpha,
          history: historyOf(field, face, latticeSize(latticeOf(grid, face)), nearest, spacing, least),
          readData(raw, time, out) {
            data.wallDatum(face, instantAt(time), out);
            for (let line = 0; line < out.length; line++) out[line] -= a * (raw[nearest[line]] - start.level);
          },
        },
      ];
    }),
  );
}

/** Heat comes no further in than this in a time. */
const depthAfter = (time: number, { spacing, alpha }: Watched) =>
  Math.min(DEPTH * spacing, 1.13 * Math.sqrt(alpha * time) || 0);

/** An outflow presses a layer to a depth of α over its speed, and an inflow carries the wall's value in. */
const carried = (depth: number, inflow: number, spacing: number, alpha: number) =>
  inflow > 0 ? DEPTH * spacing : inflow < 0 ? Math.min(depth, alpha / -inflow) : depth;

/** The error in the value at a wall whose condition is missed by this amount, in a layer so deep. */
const effect = (amount: number, depth: number, a: number, b: number) =>
  depth > 0 ? (amount * depth) / (b + a * depth) : 0;

/** Finds layers at the walls that are thinner than the grid, from how the solution misses its wall conditions and from the data's pace. */
export class WallLayers {
  readonly #field: FieldEquation;
  readonly #walls: readonly Watched[];
  readonly #weights = atWall();

  constructor(field: FieldEquation, walls: readonly Watched[]) {
    const histories = [...new Set(walls.flatMap(({ history }) => history ?? []))];
    this.#field = field;
    this.#walls = walls;
    field.data.onWindow = (window) => {
      for (const history of histories) history.note(window);
    };
  }

  /** At the end of a step. The arrays hold until the next call. If `raw` is Φ, `slopes` has a typical dΦ/du for each part. */
  measure(raw: Float64Array, time: number, slopes?: readonly number[]): readonly WallMiss[] {
    if (!this.#field.data.reaches(time)) return [];
    for (const wall of this.#walls) this.#measureWall(wall, raw, time, slopes?.[wall.part ?? 0] ?? 1);
    return this.#walls;
  }

  /** As last measured: how far the value may be off on a wall that does not hold it. With a place, on those beside it. */
  hiddenNear(place?: readonly number[]): number {
    const { grid, partition } = this.#field.space;
    const hidden = this.#walls.map(({ face: { axis }, a, bs, spacing, nearest, misses }) => {
      const isNear = !place || Math.abs(pointAt(latticeOf(grid), nearest[0])[axis] - place[axis]) < spacing;
      return isNear && bs[0] > 1e-6 * a * spacing ? largestMagnitude(misses) : 0;
    });
    return partition.max(hidden.reduce((most, own) => Math.max(most, own), 0));
  }

  #measureWall(wall: Watched, raw: Float64Array, time: number, gauge: number): void {
    const { face, a, bs, spacing, alpha, history, misses, inValues } = wall;
    const { space, flow } = this.#field;
    const {
      end: { nearest, inward },
      values,
    } = wall.gather?.(raw) ?? { end: wall, values: raw };
    const onValue = this.#weights[0];
    const onSlope = this.#weights[1];
    const amount = history ? history.amountAt(time) : 0;
    const whole = depthAfter(time - space.model.time.start, wall);
    const lately = history ? depthAfter(time - history.since, wall) : 0;
    wall.readData(raw, time < Infinity ? time : 0, misses);
    for (let line = 0; line < nearest.length; line++) {
      const point = nearest[line];
      const own = values[point];
      let value = 0;
      let slope = 0;
      for (let i = 1; i < onValue.length; i++) {
        const rise = values[point + i * inward] - own;
        value += onValue[i] * rise;
        slope += onSlope[i] * rise;
      }
      const b = bs[bs.length > 1 ? line : 0];
      const miss = Math.abs(a * value - (b * slope) / spacing - misses[line]);
      const inflow = flow ? (face.side ? -1 : 1) * flow.velocityAt(face.axis, wall.nearest[line]) : 0;
      const shown = effect(miss, carried(whole, inflow, spacing, alpha), a, b);
      const hidden = amount > 0 ? effect(amount, carried(lately, inflow, spacing, alpha), a, b) : 0;
      misses[line] = Math.max(shown / gauge, hidden, inValues ? inValues(shown, line) : 0);
    }
  }
}
