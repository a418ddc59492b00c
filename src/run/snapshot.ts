import { ProblemError } from "../errors.js";
import { interpolate, type Reading, readFrom, readingAt } from "../mesh/interpolation.js";
import { regionNames } from "../problem/body/region-names.js";
import { describe, offerChoices } from "../wording.js";
import { extremeOf } from "./extremes/index.js";
import type { FieldView } from "./field-view.js";
import { unshared } from "./frame-arrays.js";
import { heatFlow } from "./heat-flow.js";
import type { Frame, Halt } from "./reports.js";
import { SmoothForm } from "./smooth-form.js";
import { energyOf, integralOf, meanOf } from "./totals.js";
import type { Snapshot, Stopped } from "./types.js";

/** Only a long series gains by being made lazily, and a browser's console shows a plain object better. */
const PLAIN_SNAPSHOTS = 16;

/** Answers the questions that can be asked of one field of a frame. It becomes the snapshot itself once it is filled. */
class FieldReader {
  readonly time: number;
  readonly #view: FieldView;
  readonly #frame: Frame;
  readonly #index: number;
  /** The snapshots of the frame's fields. */
  readonly #all: readonly Snapshot[];
  #smooth: { form: SmoothForm; values: Float64Array } | undefined;
  #isFilled = false;

  constructor(frame: Frame, view: FieldView, index: number, all: readonly Snapshot[]) {
    this.time = frame.time;
    this.#view = view;
    this.#frame = frame;
    this.#index = index;
    this.#all = all;
  }

  #valueAt(x: number, y?: number, z?: number, extra?: number): number {
    const { reading, part } = this.#view.placeAt(x, y, z, extra);
    return typeof reading === "function"
      ? reading(this.#frame.fields[this.#index], this.time === this.#view.model.time.start)
      : this.#read(reading, part);
  }

  #read(reading: Reading, part: number): number {
    const { blocks, hasPotential, model, grid } = this.#view;
    const { values } = this.#frame.fields[this.#index];
    if (!blocks || !hasPotential) return readFrom(grid, reading, values);
    if (!this.#smooth) {
      const form = new SmoothForm(blocks, values, model.time.steady);
      this.#smooth = { form, values: form.from(values.slice()) };
    }
    return this.#smooth.form.valueIn(interpolate(reading, this.#smooth.values), part);
  }

  /** A method as a closure, so that it can be taken off its snapshot. */
  #method(key: PropertyKey): unknown {
    if (key === "at") return (x: number, y?: number, z?: number, extra?: number) => this.#valueAt(x, y, z, extra);
    const { model, field, grid, names } = this.#view;
    const frame = this.#frame;
    const data = frame.fields[this.#index];
    switch (key) {
      case "min":
      case "max":
        return (region?: string) =>
          extremeOf(
            this.#view,
            data,
            frame.time,
            (place, block) => this.#read(readingAt(grid, place, block?.stretches), block?.part ?? 0),
            key === "max" ? 1 : -1,
            region,
          );
      case "mean":
        return (region?: string) => meanOf(field, grid, model.method.c, data, region);
      case "integral":
        return () => data.curved?.integral ?? integralOf(field, grid, model.method.c, data.raw);
      case "energy":
        return () => energyOf(model, this.#index, grid, frame);
      case "melted":
        return () => (data.liquid ? integralOf(field, grid, model.method.c, data.liquid) : 0);
      case "heatFlow":
        return (name: string) => heatFlow(field, grid, model, frame.time, data, name);
      case "field":
        return (name: string) => {
          if (names.includes(name)) return this.#all[names.indexOf(name)];
          throw new ProblemError("field", `there is no field ${describe(name)}. ${offerChoices(String(name), names)}`);
        };
      default:
        return undefined;
    }
  }

  /** Gives it all of a snapshot's properties as its own, so that a copy made by spreading it has them. */
  static filled(reader: FieldReader): object {
    if (reader.#isFilled) return reader;
    reader.#isFilled = true;
    const { model, field, names, shape, grid, axisNames, flowNames, body } = reader.#view;
    const own = reader.#frame.fields[reader.#index];
    const { raw, values, error } = Object.assign(own, { raw: unshared(own.raw), values: unshared(own.values) });
    const data: Partial<Snapshot> = {
      name: field.name,
      fields: names.slice(),
      shape: shape.slice(),
      axes: grid.map((axis) => axis.held(axis.coordinates).slice()),
      axisNames,
      units: model.units,
      flowNames,
      regionNames: regionNames(field),
      stopped: stoppedBy(reader.#frame.halt),
      body,
      raw,
      values,
      error,
    };
    const methods = ["at", "min", "max", "mean", "integral", "energy", "melted", "heatFlow", "field"].map((key) => [
      key,
      reader.#method(key),
    ]);
    return Object.assign(reader, data, Object.fromEntries(methods));
  }

  /**
   * Filling costs more than a step of a small grid, and most of a long series is only asked for its time and a few numbers.
   * So a proxy answers those, and fills the snapshot for anything else.
   */
  static readonly lazily: ProxyHandler<FieldReader> = {
    ...Object.fromEntries(
      (
        [
          "set",
          "has",
          "ownKeys",
          "getOwnPropertyDescriptor",
          "defineProperty",
          "deleteProperty",
          "preventExtensions",
        ] as const
      ).map((trap) => [
        trap,
        (reader: FieldReader, ...rest: unknown[]) =>
          Reflect.apply(Reflect[trap], undefined, [FieldReader.filled(reader), ...rest]),
      ]),
    ),
    get: (reader, key) =>
      key === "time"
        ? reader.time
        : (!reader.#isFilled && reader.#method(key)) || Reflect.get(FieldReader.filled(reader), key),
  };

  /** Node prints a proxy's target without asking the proxy. */
  [Symbol.for("nodejs.util.inspect.custom")]() {
    return { ...this };
  }
}

export const stoppedBy = (halt: Halt | undefined): Stopped | undefined =>
  halt && { time: halt.time, index: halt.index };

/** Gives a frame its methods. The snapshot is that of the first field, and leads to the others. */
export function makeSnapshot(frame: Frame, views: readonly FieldView[]): Snapshot {
  const all = new Array<Snapshot>(views.length);
  for (let i = 0; i < views.length; i++) {
    const reader = new FieldReader(frame, views[i], i, all);
    const isPlain = views[i].made++ < PLAIN_SNAPSHOTS;
    all[i] = (isPlain ? { ...FieldReader.filled(reader) } : new Proxy(reader, FieldReader.lazily)) as Snapshot;
  }
  return all[0];
}
