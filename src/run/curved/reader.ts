import { Arena } from "../../engine/arena.js";
import { type Embedding, embeddingOf } from "../../equation/curved/embedding.js";
import { Fitter } from "../../equation/curved/fitter.js";
import { WallForms } from "../../equation/curved/wall-forms.js";
import type { Grid } from "../../mesh/grid.js";
import { INTERPOLATION_POINTS, interpolate, readingAt } from "../../mesh/interpolation.js";
import { indicesIn } from "../../numerics/indexing.js";
import { dot, range } from "../../numerics/vectors.js";
import type { CurvedBody } from "../../problem/curved/model.js";
import { partAt, pointOf, solidPartAt } from "../../problem/curved/places.js";
import type { Field, Model } from "../../problem/model.js";
import type { FieldFrame } from "../reports.js";
import type { BodyOutline } from "../types.js";

/** Reads a frame's field at one place. At the start the walls' data need not agree with it. */
export type PlaceReader = (frame: FieldFrame, isStart: boolean) => number;

export const curvedOutline = (body: CurvedBody): BodyOutline => ({
  cuts: body.domain.map((bounds) => [...bounds]),
  regions: Int32Array.of(0),
  regionAt(x, y, z = 0) {
    const part = partAt(body, pointOf([x, y, z]));
    return body.parts[part].isVoid ? -1 : part;
  },
});

/** Gives the value anywhere in a curved body: by interpolation where that has room, and otherwise by the nearest cell's fit. */
export class CurvedReader {
  readonly embedding: Embedding;
  readonly #model: Model;
  readonly #body: CurvedBody;
  readonly #forms: WallForms;

  constructor(model: Model, field: Field, grid: Grid) {
    this.#model = model;
    this.#body = field.curved as CurvedBody;
    this.embedding = embeddingOf(model, grid);
    this.#forms = new WallForms(this.embedding, this.#body, model);
  }

  at(coordinates: readonly number[]): PlaceReader {
    const { map, shape, owners } = this.embedding;
    const part = solidPartAt(this.#body, coordinates, "at");
    const position = map.positionOf(pointOf(coordinates));
    const window = {
      firsts: position.map((at) => Math.floor(at) + 1 - INTERPOLATION_POINTS / 2),
      shape: position.map(() => INTERPOLATION_POINTS),
    };
    const hasRoom =
      window.firsts.every((first, axis) => first >= 0 && first + INTERPOLATION_POINTS <= shape[axis]) &&
      indicesIn(shape, window).every((index) => owners[index] === part);
    if (!hasRoom) {
      const fitOf = this.#fit(this.embedding.nearestUnknown(position, part), position);
      return (frame, isStart) => fitOf(frame, isStart)(coordinates);
    }
    const reading = readingAt(map.grid, coordinates);
    return ({ values }) => interpolate(reading, values);
  }

  /** The fit of the cell that an unknown is in, to be read at many places near it. */
  fitAround(unknown: number, frame: FieldFrame, isStart: boolean): (place: readonly number[]) => number {
    return this.#fit(unknown)(frame, isStart);
  }

  /** For one `position`, it works out the weights of that value alone, and otherwise those of every coefficient. */
  #fit(unknown: number, position?: readonly number[]) {
    const arena = Arena.acquire();
    try {
      const { map, parts } = this.embedding;
      const fitter = new Fitter(this.embedding, this.#forms, this.#model.method.c, arena);
      fitter.open(unknown);
      const { monomials, points, crossings } = fitter;
      const modesAt = (at: readonly number[]) =>
        monomials.addValue(new Float64Array(monomials.count), 1, fitter.offsetsTo(at));
      const functionals = position
        ? [modesAt(position)]
        : range(monomials.count).map((mode) => new Float64Array(monomials.count).fill(1, mode, mode + 1));
      const [free, walled] = [0, 1].map(() =>
        functionals.map(() => new Float64Array(points.length + crossings.length)),
      );
      fitter.addWeights(functionals, free);
      fitter.addWalls();
      fitter.addWeights(functionals, walled);
      const [potential, { onValue }] = [this.#body.fillingOf(parts[unknown]).changes?.potential, this.#forms];
      return ({ raw, curved }: FieldFrame, isStart: boolean) => {
        const potentialAt = (index: number) => (potential ? potential.value(raw[index]) : raw[index]);
        // Differences from one point keep a constant exact.
        const level = potentialAt(points[0]);
        const data = [
          ...points.map((point) => potentialAt(point) - level),
          ...crossings.map((crossing) => (curved?.walls[crossing] ?? 0) - onValue[crossing] * level),
        ];
        const sums = (isStart ? free : walled).map((weights) => dot(weights, data));
        return (place: readonly number[]) => {
          const sum = level + (position ? sums[0] : dot(sums, modesAt(map.positionOf(pointOf(place)))));
          return potential ? potential.inverse.value(sum) : sum;
        };
      };
    } finally {
      arena.release();
    }
  }
}
