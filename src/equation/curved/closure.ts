import type { Arena } from "../../engine/arena.js";
import { RowBlocks } from "../../engine/row-blocks.js";
import { indicesAt } from "../../numerics/indexing.js";
import { areaAt } from "../../numerics/metric.js";
import { addMultiple } from "../../numerics/vectors.js";
import type { CurvedBody } from "../../problem/curved/model.js";
import { CENTRAL_SLOPE } from "../../scheme/slopes.js";
import { stencilWeights } from "../../scheme/stencil.js";
import type { Coefficients } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { Embedding } from "./embedding.js";
import { Fitter } from "./fitter.js";
import { type Patch, Patches, shareIntegrals } from "./patches.js";
import type { Runs } from "./runs.js";
import { PointSampler } from "./samples.js";
import type { WallForms } from "./wall-forms.js";

/** A place at which the slope is wanted from one side of a surface. */
export interface Side {
  readonly position: readonly number[];
  readonly normal: readonly number[];
  readonly part: number;
}

/** No stencil reads further along an axis. */
const REACH = 3;
/** Per spacing. A surface's value must have a hold on the slope there, or its balance would not settle it. */
const LEAST_GAIN = 1;

/**
 * All that the fits give one field, as rows that act on the _extended_ array: Φ at every point of the grid, and then g at
 * every crossing. Where a stencil meets a point that is not an unknown, the rest of that side is taken from the walled fit.
 */
export class CurvedClosure {
  /** The rates of change of the irregular unknowns. */
  readonly rates: RowBlocks;
  /** For each side, its outward slope is its row plus its gain times Φ on the surface. */
  readonly slopes: RowBlocks;
  readonly gains: Float64Array;
  /** Values at the points that `Runs` does not cover; and after the grid's points, the flows and the misses. */
  readonly readings: RowBlocks;
  readingCount: number;
  readonly flows: { readonly slot: number; readonly part: number; readonly surface: number }[] = [];
  /** How far the free fit is from the walled one at a crossing. It is large where the grid misses a layer or a corner. */
  readonly misses: { readonly slot: number; readonly crossing: number }[] = [];
  /** Of the unknowns, for the integral of anything smooth within each part. */
  readonly weights: Float64Array;
  /** Of the surface under each condition. */
  readonly areas: readonly number[];
  /** 1 at the unknowns whose stencil is whole. */
  readonly isRegular: Uint8Array;
  /** Of the irregular rows. */
  readonly diagonal: Float64Array;
  readonly #embedding: Embedding;
  readonly #medium: Coefficients;
  readonly #arena: Arena;
  readonly #fitter: Fitter;
  readonly #stencil: readonly number[];

  constructor(
    { model }: FieldSpace,
    embedding: Embedding,
    forms: WallForms,
    runs: Runs,
    medium: Coefficients,
    sides: readonly Side[],
    arena: Arena,
  ) {
    const { parts, owners, map, shape } = embedding;
    const body = model.field.curved as CurvedBody;
    this.#embedding = embedding;
    this.#medium = medium;
    this.#arena = arena;
    this.#stencil = stencilWeights(model.method.c);
    this.#fitter = new Fitter(embedding, forms, model.method.c, arena);
    [this.rates, this.slopes, this.readings] = [0, 1, 2].map(() => new RowBlocks(arena));
    this.gains = new Float64Array(sides.length);
    this.readingCount = parts.length;
    this.weights = arena.allocate(parts.length);
    this.isRegular = new Uint8Array(parts.length);
    this.diagonal = new Float64Array(parts.length);

    const patches = new Patches(embedding, this.#fitter);
    const isWhole = Uint8Array.from(map.contents, (content) => +map.isSolid(content));
    for (let index = 0; index < parts.length; index++) {
      if (!map.isSolid(parts[index])) continue;
      this.isRegular[index] = +this.#hasWholeStencil(index);
      if (!this.isRegular[index]) isWhole[embedding.cellOf(index)] = 0;
      if (!this.isRegular[index] && owners[index] >= 0) patches.of(index).irregular.push(index);
      if (!runs.covers[index]) patches.near(indicesAt(shape, index), parts[index]).unfiltered.push(index);
    }
    for (const [i, { position, part }] of sides.entries()) patches.near(position, part).sides.push(i);
    this.areas = shareIntegrals(embedding, body, patches, this.#fitter.monomials, new PointSampler(model), isWhole);
    const measure = map.spacings.reduce((a, b) => a * b);
    for (let index = 0; index < parts.length; index++)
      if (this.isRegular[index] && isWhole[embedding.cellOf(index)])
        this.weights[index] = measure * areaAt(map.grid[0].coordinates[index % shape[0]], body.power);
    for (const patch of patches.all.values()) this.#fit(patch, sides);
  }

  /** The steps that a point's stencil reaches along an axis: one less away from its cell's other point, unless it has a drift. */
  #reachOf(index: number, axis: number, way: number): number {
    const isTowardsPartner = way > 0 === (this.#embedding.indexAlong(index, axis) % 2 === 0);
    return isTowardsPartner || this.#medium.drift[axis]?.[index] ? REACH : REACH - 1;
  }

  /** How many unknowns of its part follow a point in a row, up to `most`. */
  #unknownsBeside(index: number, axis: number, way: number, most: number): number {
    const { owners, strides, shape } = this.#embedding;
    const along = this.#embedding.indexAlong(index, axis);
    const room = Math.min(most, way > 0 ? shape[axis] - 1 - along : along);
    let count = 0;
    while (count < room && owners[index + (count + 1) * way * strides[axis]] === owners[index]) count++;
    return count;
  }

  #hasWholeStencil(index: number): boolean {
    const { owners, depths, shape } = this.#embedding;
    if (owners[index] < 0 || depths[index] > REACH + 0.9) return owners[index] >= 0;
    for (let link = 0; link < 2 * shape.length; link++) {
      const reach = this.#reachOf(index, link >> 1, link % 2 ? 1 : -1);
      if (this.#unknownsBeside(index, link >> 1, link % 2 ? 1 : -1, reach) < reach) return false;
    }
    return true;
  }

  /** An irregular row: its entries on the unknowns that it reaches, and the rest as a functional. */
  #splitRow(index: number): { known: [point: number, weight: number][]; missing: Float64Array } {
    const { shape, strides, map } = this.#embedding;
    const { alpha, drift } = this.#medium;
    const position = indicesAt(shape, index);
    const known: [number, number][] = [];
    const missing = new Float64Array(this.#fitter.monomials.count);
    for (const [axis, spacing] of map.spacings.entries()) {
      const [below, above] = [-1, 1].map((way) => this.#unknownsBeside(index, axis, way, REACH));
      for (let step = -REACH; step <= REACH; step++) {
        const diffusion = this.#stencil[2 + (position[axis] % 2 ? -step : step)] ?? 0;
        const slope = Math.sign(step) * (CENTRAL_SLOPE[Math.abs(step) - 1] ?? 0);
        const weight =
          (alpha[axis][index] * diffusion) / (12 * spacing * spacing) + ((drift[axis]?.[index] ?? 0) * slope) / spacing;
        if (weight === 0) continue;
        if (step >= -below && step <= above) known.push([index + step * strides[axis], weight]);
        else addMultiple(missing, weight, this.#fitter.modesAt(position.with(axis, position[axis] + step)));
      }
    }
    return { known, missing };
  }

  #fit({ anchor, part, irregular, unfiltered, volume, flows, sides: own }: Patch, sides: readonly Side[]): void {
    const { shape, parts, crossings, map } = this.#embedding;
    const fitter = this.#fitter;
    const { monomials } = fitter;
    fitter.open(anchor);
    const valueAt = (position: readonly number[]) =>
      monomials.addValue(new Float64Array(monomials.count), 1, fitter.offsetsTo(position));
    const rows = irregular.map((index) => this.#splitRow(index));
    const taken = fitter.points.concat(fitter.crossings.map((crossing) => parts.length + crossing));
    const placeOf = (index: number) => (taken.indexOf(index) + 1 || taken.push(index)) - 1;
    const places = rows.map(({ known }) => known.map(([index]) => placeOf(index)));
    const columns = this.#arena.allocateIndices(taken.length + (taken.length % 2)).fill(anchor);
    columns.set(taken);

    const [nearest] = fitter.crossings;
    const probes = nearest === undefined ? [] : [valueAt(crossings[nearest].position)];
    const slots = [...flows.keys()].map(
      (surface) => this.flows[this.flows.push({ slot: this.readingCount++, part, surface }) - 1].slot,
    );
    if (nearest !== undefined)
      slots.push(this.misses[this.misses.push({ slot: this.readingCount++, crossing: nearest }) - 1].slot);
    const [rates, readings] = [
      this.rates.add(columns, irregular),
      this.readings.add(columns, [...unfiltered, ...slots]),
    ];

    const shares = new Float64Array(fitter.points.length);
    fitter.addWeights([volume, ...probes], [shares, ...readings.slice(-1)], -1);
    for (const [i, index] of fitter.points.entries()) this.weights[index] -= shares[i];
    for (const [i, row] of this.slopes.add(columns, own).entries()) {
      const { position, normal } = sides[own[i]];
      const slope = monomials.addDerivatives(
        new Float64Array(monomials.count),
        normal.map((share, axis) => share / map.spacings[axis]),
        fitter.offsetsTo(position),
      );
      this.gains[own[i]] = fitter.oneSidedSlope(
        slope,
        valueAt(position),
        row,
        LEAST_GAIN / this.#embedding.spacingAlong(normal),
      );
    }

    fitter.addWalls();
    const values = unfiltered.map((index) => valueAt(indicesAt(shape, index)));
    fitter.addWeights(
      [...rows.map(({ missing }) => missing), ...values, ...flows.values(), ...probes],
      [...rates, ...readings],
    );
    for (const [i, { known }] of rows.entries())
      for (const [k, [, weight]] of known.entries()) rates[i][places[i][k]] += weight;
    for (const [i, index] of irregular.entries()) this.diagonal[index] = rates[i][taken.indexOf(index)];
  }
}
