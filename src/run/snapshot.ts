import { type Blocks, blocksFor } from "../equation/body/blocks.js";
import { ProblemError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import { makeGrid, shapeOf } from "../mesh/grid.js";
import { interpolate, type Reading, readingAt } from "../mesh/interpolation.js";
import { checkPoint } from "../problem/geometry.js";
import type { Field, Model } from "../problem/model.js";
import { describe, offerChoices } from "../wording.js";
import { unshared } from "./frame-arrays.js";
import { flowNames, heatFlow } from "./heat-flow.js";
import type { Frame } from "./reports.js";
import { hasPotential, SmoothForm } from "./smooth-form.js";
import { energyOf, integralOf } from "./totals.js";
import type { BodyOutline, Snapshot } from "./types.js";

/** Probes are read at every output, so the last few places are remembered. */
const REMEMBERED_PLACES = 16;
const PLAIN_SNAPSHOTS = 16;

interface Place {
  readonly x: number;
  readonly y: number | undefined;
  readonly z: number | undefined;
  readonly reading: Reading;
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
    this.body = blocks?.body.isBox
      ? undefined
      : blocks && {
          cuts: grid.map(({ min, stretches }) => [min, ...stretches.map(({ max }) => max)]),
          regions: Int32Array.from(blocks.all, ({ part }) => part),
        };
  }

  placeAt(x: number, y?: number, z?: number, extra?: number): Place {
    const places = this.#places;
    for (let i = 0; i < places.length && extra === undefined; i++)
      if (places[i].x === x && places[i].y === y && places[i].z === z) return places[i];
    const given = [x, y, z, extra];
    const point = given.slice(0, given.findLastIndex((coordinate) => coordinate !== undefined) + 1) as number[];
    checkPoint(point, this.model, "at");
    const block = this.blocks?.at(point, "at");
    const place = { x, y, z, reading: readingAt(this.grid, point, block?.stretches), part: block?.part ?? 0 };
    if (places.push(place) > REMEMBERED_PLACES) places.shift();
    return place;
  }
}

export const gridsOf = (model: Model) => model.fields.map((field) => makeGrid(model, field));

export const viewsOf = (model: Model, grids = gridsOf(model)) =>
  model.fields.map((field, i) => new FieldView(model, field, grids[i]));

type Lazy = "axes" | "raw" | "values";

/** One field of a frame. Its methods are closures, so that they can be taken off it. */
class FieldSnapshot implements Snapshot {
  readonly time: number;
  readonly name: string;
  readonly fields: string[];
  readonly shape: number[];
  readonly axisNames: readonly string[];
  readonly flowNames: readonly string[];
  readonly body: BodyOutline | undefined;
  readonly error: Snapshot["error"];
  declare readonly axes: Float64Array[];
  declare readonly raw: Float64Array;
  declare readonly values: Float64Array;
  readonly at: Snapshot["at"];
  readonly integral: Snapshot["integral"];
  readonly energy: Snapshot["energy"];
  readonly melted: Snapshot["melted"];
  readonly heatFlow: Snapshot["heatFlow"];
  readonly field: Snapshot["field"];
  readonly #view: FieldView;
  readonly #frame: Frame;
  readonly #index: number;
  /** The caller's own arrays, each made when it is first read. */
  #owned: Partial<Pick<Snapshot, Lazy>> | undefined;
  #smooth: { form: SmoothForm; values: Float64Array } | undefined;

  static #lazy<Key extends Lazy>(key: Key, make: (snapshot: FieldSnapshot) => Snapshot[Key]): PropertyDescriptor {
    return {
      enumerable: true,
      configurable: true,
      get(this: FieldSnapshot) {
        // `this` may be a proxy, as in a reactive page, and a proxy has no private fields.
        const own = this.field(this.name) as FieldSnapshot;
        own.#owned ??= {};
        own.#owned[key] ??= make(own);
        return own.#owned[key];
      },
      set(this: FieldSnapshot, value: Snapshot[Key]) {
        const own = this.field(this.name) as FieldSnapshot;
        own.#owned = { ...own.#owned, [key]: value };
      },
    };
  }

  static readonly #axes = this.#lazy("axes", (own) => own.#view.grid.map(({ coordinates }) => coordinates.slice()));
  static readonly #raw = this.#lazy("raw", (own) => unshared(own.#frame.fields[own.#index].raw));
  static readonly #values = this.#lazy("values", (own) => unshared(own.#frame.fields[own.#index].values));

  constructor(frame: Frame, view: FieldView, index: number, all: Snapshot[]) {
    const { model, field, grid, names } = view;
    const data = frame.fields[index];
    all[index] = this;
    this.#view = view;
    this.#frame = frame;
    this.#index = index;
    this.time = frame.time;
    this.name = field.name;
    this.fields = names.slice();
    this.shape = view.shape.slice();
    this.axisNames = view.axisNames;
    this.flowNames = view.flowNames;
    this.body = view.body;
    this.error = data.error;
    this.at = (x, y, z, extra?: number) => this.#valueAt(view.placeAt(x, y, z, extra), data.values);
    this.integral = () => integralOf(field, grid, model.method.c, data.raw);
    this.energy = () => energyOf(model, index, grid, frame);
    this.melted = () => (data.liquid ? integralOf(field, grid, model.method.c, data.liquid) : 0);
    this.heatFlow = (name) => heatFlow(field, grid, model, frame.time, data, name);
    this.field = (name) => {
      if (names.includes(name)) return all[names.indexOf(name)];
      throw new ProblemError("field", `there is no field ${describe(name)}. ${offerChoices(String(name), names)}`);
    };
    // They are the snapshot's own properties, so that a copy made by spreading it has them.
    Object.defineProperty(this, "axes", FieldSnapshot.#axes);
    Object.defineProperty(this, "raw", FieldSnapshot.#raw);
    Object.defineProperty(this, "values", FieldSnapshot.#values);
    // Only a long series gains by waiting, and a console does not show what a getter holds.
    if (view.made++ < PLAIN_SNAPSHOTS)
      for (const key of ["axes", "raw", "values"] as const)
        Object.defineProperty(this, key, { value: this[key], writable: true });
  }

  #valueAt({ reading, part }: Place, values: Float64Array): number {
    const { blocks, hasPotential, model } = this.#view;
    if (!blocks || !hasPotential) return interpolate(reading, values);
    if (!this.#smooth) {
      const form = new SmoothForm(blocks, values, model.time.steady);
      this.#smooth = { form, values: form.from(values.slice()) };
    }
    return this.#smooth.form.valueIn(interpolate(reading, this.#smooth.values), part);
  }
}

/** Gives a frame its methods. The snapshot is that of the first field, and leads to the others. */
export function makeSnapshot(frame: Frame, views: readonly FieldView[]): Snapshot {
  const all = new Array<Snapshot>(views.length);
  for (let i = 0; i < views.length; i++) new FieldSnapshot(frame, views[i], i, all);
  return all[0];
}
