import type { Slab } from "../engine/partition.js";
import { slabOf } from "../engine/partition.js";
import { areaAt, measureBetween } from "../numerics/metric.js";

/** A run of evenly spaced points, two to a cell. None lies on its ends. */
export interface Stretch {
  readonly min: number;
  readonly max: number;
  /** The index of its first point along the axis. */
  readonly first: number;
  readonly points: number;
  /** Between points: half a cell. */
  readonly spacing: number;
}

interface AxisOptions {
  readonly name?: string;
  readonly power?: number;
  readonly slab?: Slab;
}

/** One direction of a grid, as uniform stretches end to end. It is the only source of spacings and of weights. */
export class Axis {
  readonly min: number;
  readonly max: number;
  readonly cells: number;
  readonly points: number;
  readonly periodic: boolean;
  readonly name: string;
  /** Areas across it go as this power of the coordinate. */
  readonly power: number;
  readonly coordinates: Float64Array;
  readonly stretches: readonly Stretch[];
  /** If processes share the axis. All else here is of the whole of it. */
  readonly slab: Slab | undefined;

  /** Stretch i runs from `cuts[i]` to `cuts[i + 1]`, and has `cells[i]` cells. */
  constructor(
    cuts: readonly number[],
    cells: readonly number[],
    periodic: boolean,
    { name = "x", power = 0, slab }: AxisOptions = {},
  ) {
    let first = 0;
    this.stretches = cells.map((count, i) => {
      const [min, max, points] = [cuts[i], cuts[i + 1], 2 * count];
      first += points;
      return { min, max, first: first - points, points, spacing: (max - min) / points };
    });
    this.min = cuts[0];
    this.max = cuts[cells.length];
    this.points = first;
    this.cells = first / 2;
    this.periodic = periodic;
    this.name = name;
    this.power = power;
    this.slab = slab;
    this.coordinates = new Float64Array(this.points);
    for (const { min, first, points, spacing } of this.stretches) {
      for (let i = 0; i < points; i++) this.coordinates[first + i] = min + (i + 0.5) * spacing;
    }
  }

  /** Whether it has no ends at all. A periodic axis of several stretches has a join where it wraps. */
  get isRing(): boolean {
    return this.periodic && this.stretches.length === 1;
  }

  /** Its length, or with the metric its area or volume. */
  get measure(): number {
    return measureBetween(this.min, this.max, this.power);
  }

  /** Some of its stretches, as an axis of their own. */
  slice(first: number, end: number, power = this.power): Axis {
    const some = this.stretches.slice(first, end);
    return new Axis(
      [some[0].min, ...some.map(({ max }) => max)],
      some.map(({ points }) => points / 2),
      this.isRing,
      {
        name: this.name,
        power,
        slab: slabOf(this)?.within(
          some[0].first,
          some.reduce((sum, { points }) => sum + points, 0),
        ),
      },
    );
  }

  /** Of an array along the axis, the part that this process holds. */
  held(values: Float64Array): Float64Array {
    const slab = slabOf(this);
    return slab ? values.subarray(slab.first, slab.first + slab.points) : values;
  }

  /** Whether this process holds the point at one end of the axis, or of a stretch. */
  holdsEnd(side: number, stretch?: Stretch): boolean {
    const slab = slabOf(this);
    if (!slab) return true;
    const point = (stretch?.first ?? 0) + side * ((stretch ?? this).points - 1);
    return point >= slab.first && point < slab.first + slab.points;
  }

  get finestSpacing(): number {
    return Math.min(...this.stretches.map(({ spacing }) => spacing));
  }

  /** For formulas that hold on one stretch only. It throws, so that none of them can be wrong in silence. */
  get uniformSpacing(): number {
    if (this.stretches.length > 1) throw new Error("this works on a uniform axis only");
    return this.stretches[0].spacing;
  }

  /** Beside the low wall (side 0) or the high one. */
  wallSpacing(side: number): number {
    return this.stretches[side ? this.stretches.length - 1 : 0].spacing;
  }

  /** A coordinate as a fractional index: 0 at the first point, and -1/2 on the low wall. */
  positionOf(coordinate: number, stretch?: number): number {
    const { stretches } = this;
    const { min, first, spacing } =
      stretches[stretch ?? -1] ?? stretches.find(({ max }) => coordinate <= max) ?? stretches[stretches.length - 1];
    return first + (coordinate - min) / spacing - 0.5;
  }

  /** The spacing at each point. */
  spacings(): Float64Array {
    const spacings = new Float64Array(this.points);
    for (const { first, points, spacing } of this.stretches) spacings.fill(spacing, first, first + points);
    return spacings;
  }

  /** The measure that each point stands for, by the midpoint rule. */
  weights(): Float64Array {
    return this.spacings().map((spacing, i) => spacing * areaAt(this.coordinates[i], this.power));
  }
}

/** The spacing of some coordinates, for a format that can hold no other kind. Undefined if they are uneven. */
export function evenSpacing(coordinates: Float64Array): number | undefined {
  const [first, last] = [coordinates[0], coordinates[coordinates.length - 1]];
  const spacing = (last - first) / (coordinates.length - 1);
  const slack = 1e-9 * spacing + 8 * Number.EPSILON * Math.max(Math.abs(first), Math.abs(last));
  return coordinates.every((at, i) => Math.abs(at - first - i * spacing) <= slack) ? spacing : undefined;
}
