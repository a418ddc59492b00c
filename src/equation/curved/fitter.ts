import type { Arena } from "../../engine/arena.js";
import { LeastNorm } from "../../engine/least-norm.js";
import { remember } from "../../memo.js";
import { indicesAt, stridesOf } from "../../numerics/indexing.js";
import { dot, range } from "../../numerics/vectors.js";
import { FIT_DEGREE, Monomials } from "../../scheme/monomials.js";
import { sawtoothStrength } from "../../scheme/stencil.js";
import type { Crossing, Embedding } from "./embedding.js";
import type { WallForms } from "./wall-forms.js";

/**
 * The polynomial that stands for the solution in a cell beside a surface, by weighted least squares on the nearest
 * unknowns. Those are fitted with the scheme's sawtooth, so the polynomial has none. The _free_ fit has only them, and
 * the _walled_ one has the conditions at the nearest crossings too. Lengths are in spacings, from the cell's centre.
 */

/** By dimensions: the unknowns and the crossings that a fit takes, how far it looks, and how far it measures the thickness. */
const SIZES = [
  undefined,
  undefined,
  { points: 60, crossings: 24, reach: 10, probe: 4.5 },
  { points: 440, crossings: 100, reach: 8, probe: 5.5 },
];
type Sizes = NonNullable<(typeof SIZES)[number]>;
/** All points at one distance are taken or none, which may be this many more. */
const MOST_TIED = 96;
/** A fit with no walls is stable only in a part this much thicker than its degree. */
const FREE_MARGIN = 1.5;

/** Normals that turn so far within so many spacings make a corner. A fit beside one is as in a part this thick. */
const CORNER = { cosine: 0.7, within: 2, thickness: 3.5 };
/** Where two parts meet, in cells that are this far from square, a free fit of a higher degree can be unstable. */
const OBLONG = { aspect: 1.2, degree: 4 };

/** Where two parts meet at a corner the solution is singular, and a high degree is unstable. */
const makeCorner = (joins: readonly Crossing[]) =>
  joins.some((one) =>
    joins.some(
      (other) =>
        dot(one.normal, other.normal) < CORNER.cosine &&
        one.position.every((at, axis) => Math.abs(at - other.position[axis]) < CORNER.within),
    ),
  );

const weightAt = (squared: number) => 1 / ((1 + squared) * Math.sqrt(1 + squared));

/** The points around a cell. Their values depend only on the offset, so each is worked out once. */
const surroundingsOf = remember((dimensions: number, c: number) => {
  const { reach } = SIZES[dimensions] as Sizes;
  const monomials = new Monomials(dimensions);
  // With a margin, so that no step leaves the box.
  const shape = Array<number>(dimensions).fill(2 * reach + 2);
  const places = range(shape[0] ** dimensions).map((place) => {
    const offsets = indicesAt(shape, place).map((index) => index - reach - 0.5);
    return {
      offsets,
      squared: dot(offsets, offsets),
      modes: undefined as Float64Array | undefined,
      row: undefined as Float64Array | undefined,
    };
  });
  const byDistance = [...places.keys()]
    .filter((place) => places[place].squared < (reach + 0.5) ** 2)
    .sort((a, b) => places[a].squared - places[b].squared);
  function modesAt(place: number): Float64Array {
    const own = places[place];
    // A cell's second point is half a spacing above a centre.
    const sawtooth = () => own.offsets.map((offset) => ((offset - 0.5) % 2 === 0 ? 1 : -1) * sawtoothStrength(c));
    own.modes ??= monomials.addDerivatives(
      monomials.addValue(new Float64Array(monomials.count), 1, own.offsets),
      sawtooth(),
      own.offsets,
      5,
    );
    return own.modes;
  }
  function rowAt(place: number): Float64Array {
    const own = places[place];
    own.row ??= modesAt(place).map((mode) => mode * weightAt(own.squared));
    return own.row;
  }
  /** As a walk starts: 0 within reach, and -1 beyond. */
  const unvisited = Int8Array.from(places, ({ squared }) => (squared < (reach + 0.5) ** 2 ? 0 : -1));
  return { monomials, places, byDistance, unvisited, strides: stridesOf(shape), modesAt, rowAt };
});

export class Fitter {
  readonly monomials: Monomials;
  /** Of the cell that is open: its centre, the unknowns that it has taken, and the crossings. */
  centre: readonly number[] = [];
  points: number[] = [];
  crossings: number[] = [];
  readonly #embedding: Embedding;
  readonly #forms: WallForms;
  readonly #sizes: Sizes;
  readonly #around: ReturnType<typeof surroundingsOf>;
  readonly #solver: LeastNorm;
  /** For each place around the cell: its index in the grid less that of the cell's first point, and the steps to it. */
  readonly #shifts: Int32Array;
  readonly #steps: Int8Array;
  readonly #queue: Int32Array;
  readonly #row: Float64Array;
  /** Of each row. */
  #weights: number[] = [];
  #thickness = 0;

  constructor(embedding: Embedding, forms: WallForms, c: number, arena: Arena) {
    const dimensions = embedding.shape.length;
    this.#embedding = embedding;
    this.#forms = forms;
    this.#sizes = SIZES[dimensions] as Sizes;
    this.#around = surroundingsOf(dimensions, c);
    this.monomials = this.#around.monomials;
    this.#solver = new LeastNorm(arena, this.monomials.count, this.#sizes.points + MOST_TIED + this.#sizes.crossings);
    this.#shifts = Int32Array.from(
      this.#around.places,
      ({ offsets }) => dot(offsets, embedding.strides) + embedding.strides.reduce((a, b) => a + b) / 2,
    );
    this.#steps = new Int8Array(this.#shifts.length);
    this.#queue = new Int32Array(this.#shifts.length);
    this.#row = new Float64Array(this.monomials.count);
  }

  /** The centre of the cell that a point of the grid is in. */
  centreOf(index: number): number[] {
    return indicesAt(this.#embedding.shape, index).map((along) => along - (along % 2) + 0.5);
  }

  #placeOf(offsets: readonly number[]): number {
    return offsets.reduce(
      (place, offset, axis) => place + (offset + this.#sizes.reach + 0.5) * this.#around.strides[axis],
      0,
    );
  }

  /** The modes at a point of the grid that is near the open cell. */
  modesAt(position: readonly number[]): Float64Array {
    return this.#around.modesAt(this.#placeOf(this.offsetsTo(position)));
  }

  offsetsTo(position: readonly number[], centre = this.centre): number[] {
    return position.map((at, axis) => at - centre[axis]);
  }

  /** Marks the places that a short walk within the part leads to, so that no fit reads across a slit. */
  #flood(anchor: number, origin: number): void {
    const { parts, shape } = this.#embedding;
    const { places, strides, unvisited } = this.#around;
    const [steps, queue, shifts, { reach }] = [this.#steps, this.#queue, this.#shifts, this.#sizes];
    const [part, { centre }] = [parts[anchor], this];
    const isNearEnd = centre.map((at, axis) => at < reach + 1 || at > shape[axis] - reach - 2);
    steps.set(unvisited);
    queue[0] = this.#placeOf(this.offsetsTo(indicesAt(shape, anchor)));
    steps[queue[0]] = 1;
    for (let i = 0, count = 1; i < count && steps[queue[i]] <= reach + 3; i++) {
      const place = queue[i];
      for (let link = 0; link < 2 * shape.length; link++) {
        const axis = link >> 1;
        const next = link & 1 ? place + strides[axis] : place - strides[axis];
        if (steps[next] !== 0) continue;
        const along = isNearEnd[axis] ? centre[axis] + places[next].offsets[axis] : 0;
        if (along < 0 || along >= shape[axis]) steps[next] = -1;
        else steps[next] = parts[origin + shifts[next]] === part ? steps[place] + 1 : -1;
        if (steps[next] > 0) queue[count++] = next;
      }
    }
  }

  /** Makes the free fit of the cell that an unknown is in. */
  open(anchor: number): void {
    const { owners, depths, strides, firstCrossings, crossings, map } = this.#embedding;
    const { places, byDistance, rowAt } = this.#around;
    const [{ matrix }, { count }, sizes] = [this.#solver, this.monomials, this.#sizes];
    this.centre = this.centreOf(anchor);
    const origin = dot(this.centre, strides) - strides.reduce((a, b) => a + b) / 2;
    this.#flood(anchor, origin);
    const [points, weights, near]: number[][] = [[], [], []];
    let [farthest, deepest] = [0, 0];
    for (const place of byDistance) {
      if (this.#steps[place] <= 0) continue;
      const { squared } = places[place];
      const index = origin + this.#shifts[place];
      if (points.length >= sizes.points && squared > farthest) break;
      for (let crossing = firstCrossings[index]; crossing < firstCrossings[index + 1]; crossing++) near.push(crossing);
      if (owners[index] < 0 || points.length === sizes.points + MOST_TIED) continue;
      matrix.set(rowAt(place), points.length * count);
      points.push(index);
      weights.push(weightAt(squared));
      farthest = squared;
      if (squared <= (sizes.probe + 0.5) ** 2) deepest = Math.max(deepest, depths[index]);
    }
    const distances = near.map((crossing) => {
      const offsets = this.offsetsTo(crossings[crossing].position);
      return { crossing, squared: dot(offsets, offsets) };
    });
    const taken = distances
      .filter(({ squared }) => squared <= farthest + 2)
      .sort((a, b) => a.squared - b.squared)
      .slice(0, sizes.crossings);
    this.points = points;
    this.crossings = taken.map(({ crossing }) => crossing);
    this.#weights = weights.concat(taken.map(({ squared }) => weightAt(squared)));
    const joins = this.crossings.map((crossing) => crossings[crossing]).filter(({ beyond }) => map.isSolid(beyond));
    const isOblong = joins.length > 0 && Math.max(...map.spacings) > OBLONG.aspect * Math.min(...map.spacings);
    this.#thickness = Math.min(2 * deepest, makeCorner(joins) ? CORNER.thickness : Infinity);
    this.#solver.factor(
      0,
      points.length,
      this.#columnsFor(Math.min(this.#thickness - FREE_MARGIN, isOblong ? OBLONG.degree : Infinity), 1),
      this.#columnsFor(this.#thickness, 2),
    );
  }

  /** In a thin part a high degree is unstable. */
  #columnsFor(degree: number, least: number): number {
    return this.monomials.counts[Math.max(least, Math.min(FIT_DEGREE, Math.floor(degree + 1e-6)))];
  }

  /** Turns the open cell's fit into the walled one. */
  addWalls(): void {
    const { crossings, map } = this.#embedding;
    const { monomials, points } = this;
    for (const [i, crossing] of this.crossings.entries()) {
      const { position, normal } = crossings[crossing];
      const [offsets, weight, row] = [this.offsetsTo(position), this.#weights[points.length + i], this.#row.fill(0)];
      const [a, b] = [this.#forms.onValue[crossing], this.#forms.onSlope[crossing]];
      if (a > 0) monomials.addValue(row, weight * a, offsets);
      if (b > 0)
        monomials.addDerivatives(
          row,
          normal.map((share, axis) => (weight * b * share) / map.spacings[axis]),
          offsets,
        );
      this.#solver.matrix.set(row, (points.length + i) * monomials.count);
    }
    this.#solver.factor(points.length, this.#weights.length, this.#columnsFor(this.#thickness, 2));
  }

  /** Adds to each row the weights that give its functional: on the unknowns, and then on the data at the crossings. */
  addWeights(functionals: readonly Float64Array[], rows: readonly Float64Array[], factor = 1): void {
    const weights = this.#weights;
    this.#solver.solve(functionals, (x, index) => {
      const row = rows[index];
      for (let i = 0; i < x.length; i++) row[i] += factor * x[i] * weights[i];
    });
  }

  /**
   * The free fit, made to pass through a value g at a point of the surface, has the slope `row · unknowns + s g` there.
   * Any s is exact for polynomials. This takes the one with the least row, down to `least`; sets the row, and returns s.
   */
  oneSidedSlope(slope: Float64Array, value: Float64Array, row: Float64Array, least: number): number {
    let gain = 0;
    this.#solver.solve([slope, value], (x, index) => {
      if (index === 0) return row.set(x);
      gain = Math.max(least, dot(x, row) / dot(x, x));
      for (let i = 0; i < x.length; i++) row[i] = (row[i] - gain * x[i]) * this.#weights[i];
    });
    return gain;
  }
}
