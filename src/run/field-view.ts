import type { Slab } from "../engine/partition.js";
import { type Blocks, blocksFor } from "../equation/body/blocks.js";

import type { Grid } from "../mesh/grid.js";
import { makeGrid, shapeOf } from "../mesh/grid.js";
import { type Reading, readingAt } from "../mesh/interpolation.js";
import { checkPoint } from "../problem/geometry.js";
import type { Field, Model } from "../problem/model.js";

import { CurvedReader, curvedOutline, type PlaceReader } from "./curved/reader.js";
import { flowNames } from "./heat-flow.js";

import { hasPotential } from "./smooth-form.js";

import type { BodyOutline } from "./types.js";

/** Probes are read at every output, so the last few places are remembered. */
const REMEMBERED_PLACES = 16;

export interface Place {
  readonly x: number;
  readonly y: number | undefined;
  readonly z: number | undefined;
  /** A curved body has its own way. */
  readonly reading: Reading | PlaceReader;
  readonly part: number;
}

/** What all the snapshots of one field on one grid share. */
export class FieldView {
  readonly model: Model;
  readonly field: Field;
  readonly grid: Grid;
  readonly blocks: Blocks | undefined;
  readonly hasPotential: boolean;
  readonly names: readonly string[];
  readonly shape: readonly number[];
  readonly axisNames: readonly string[];
  readonly flowNames: readonly string[];
  readonly body: BodyOutline | undefined;
  /** How many snapshots it has served. */
  made = 0;
  readonly #places: Place[] = [];
  #curved: CurvedReader | undefined;

  constructor(model: Model, field: Field, grid: Grid) {
    const blocks = blocksFor(field, grid);
    this.model = model;
    this.field = field;
    this.grid = grid;
    this.blocks = blocks;
    this.hasPotential = hasPotential(field);
    this.names = model.fields.map(({ name }) => name);
    this.shape = shapeOf(grid);
    this.axisNames = Object.freeze([...model.axes]);
    this.flowNames = Object.freeze(flowNames(model.axes, field));
    this.body = field.curved
      ? curvedOutline(field.curved)
      : blocks?.body.isBox
        ? undefined
        : blocks && {
            cuts: grid.map(({ min, stretches }) => [min, ...stretches.map(({ max }) => max)]),
            regions: Int32Array.from(blocks.all, ({ part }) => part),
          };
  }

  /** For a curved body. It is made when a value is first asked for. */
  get curved(): CurvedReader {
    this.#curved ??= new CurvedReader(this.model, this.field, this.grid);
    return this.#curved;
  }

  placeAt(x: number, y?: number, z?: number, extra?: number): Place {
    const places = this.#places;
    for (let i = 0; i < places.length && extra === undefined; i++)
      if (places[i].x === x && places[i].y === y && places[i].z === z) return places[i];
    const given = [x, y, z, extra];
    const point = given.slice(0, given.findLastIndex((coordinate) => coordinate !== undefined) + 1) as number[];
    checkPoint(point, this.model, "at");
    const block = this.blocks?.at(point, "at");
    const reading = this.field.curved ? this.curved.at(point) : readingAt(this.grid, point, block?.stretches);
    const place = { x, y, z, reading, part: block?.part ?? 0 };
    if (places.push(place) > REMEMBERED_PLACES + this.model.probes.length) places.shift();
    return place;
  }
}

export const gridsOf = (model: Model, slab?: Slab) => model.fields.map((field) => makeGrid(model, field, slab));

export const viewsOf = (model: Model, grids = gridsOf(model)) =>
  model.fields.map((field, i) => new FieldView(model, field, grids[i]));
