import { FIRST_FIELD, TIME } from "../../formula/expression.js";
import { compileScalar } from "../../formula/scalar.js";
import type { Curve } from "../../numerics/curve.js";
import { findRoot } from "../../numerics/roots.js";
import { namesFields, STEFAN_BOLTZMANN } from "../../problem/changing/model.js";
import type { CurvedBody, Point } from "../../problem/curved/model.js";
import { pointOf } from "../../problem/curved/places.js";
import type { Datum } from "../../problem/datum.js";
import { moves } from "../../problem/datum.js";
import type { FieldModel, Surface } from "../../problem/model.js";
import type { Side } from "./closure.js";
import type { Embedding } from "./embedding.js";
import { PointSampler } from "./samples.js";
import type { WallForms } from "./wall-forms.js";

/** One side of a junction. The heat that enters it is k (r + gain × Φ), for the reading r of its one-sided fit. */
interface Port {
  readonly side: number;
  readonly conductivity: number;
  readonly potential: Curve | undefined;
  /** The crossing whose g it sets. Where the other side's link only grazes the surface, there is none. */
  crossing: number | undefined;
}

/** A crossing at which u on the surface follows from a balance of heat. */
export interface Junction {
  readonly crossing: number;
  readonly own: Port;
  /** Either another part lies beyond, behind this resistance, or there is a condition. */
  readonly other: Port | undefined;
  readonly resistance: number;
  readonly surface: Surface | undefined;
  /** As last solved for. */
  value: number;
}

/** A junction's linearisation is Φ' on either side, and what more heat enters from outside as u falls by one. */
const TERMS = 3;
const NUDGE = 1e-6;

/** Finds g where two parts meet, and at walls that are not linear in Φ. */
export class Junctions {
  readonly sides: Side[] = [];
  readonly all: Junction[] = [];
  readonly linearisation: Float64Array;
  /** Of each side, once the fits are made. */
  gains: Float64Array = new Float64Array(0);
  readonly #embedding: Embedding;
  readonly #forms: WallForms;
  readonly #sampler: PointSampler;
  /** A point, a time and the fields, as formulas take them. */
  readonly #variables: Point;
  readonly #field: number;
  readonly #readers = new Map<Datum, (crossing: number, u: number, time: number) => number>();
  /** Crossings with a given value, of which g is Φ. */
  readonly #held: { crossing: number; potential: Curve }[] = [];

  constructor(model: FieldModel, embedding: Embedding, forms: WallForms) {
    const body = model.field.curved as CurvedBody;
    this.#embedding = embedding;
    this.#forms = forms;
    this.#sampler = new PointSampler(model);
    this.#variables = pointOf([], model.fields.length);
    this.#field = FIRST_FIELD + model.fields.indexOf(model.field);
    /** By link, as the two parts on one link mostly cross at one place. */
    const awaited = new Map<number, Junction>();
    for (const [
      crossing,
      { owner, axis, way, share, position, point, normal, part, beyond },
    ] of embedding.crossings.entries()) {
      if (!forms.isCoupled[crossing]) continue;
      const surface: Surface | undefined = body.surfaces[forms.surfaces[crossing]];
      const portOf = (own: number, sign: number, at?: number): Port => ({
        side: this.sides.push({ position, normal: normal.map((component) => sign * component), part: own }) - 1,
        conductivity: this.#sampler.conductivityOf(body.fillingOf(own), point),
        potential: body.fillingOf(own).changes?.potential,
        crossing: at,
      });
      const link = 3 * (way > 0 ? owner : owner - embedding.strides[axis]) + axis;
      const twin = surface || way > 0 ? undefined : awaited.get(link);
      const before = twin && embedding.crossings[twin.crossing];
      if (twin?.other && before?.beyond === part && before.part === beyond && Math.abs(before.share + share - 1) < 1e-9)
        twin.other.crossing = crossing;
      else if (surface?.b === 0)
        this.#held.push({ crossing, potential: body.fillingOf(part).changes?.potential as Curve });
      else {
        const [own, other] = [portOf(part, 1, crossing), surface ? undefined : portOf(beyond, -1)];
        this.all.push({
          crossing,
          own,
          other,
          resistance: other ? body.resistance(part, beyond) : 0,
          surface,
          value: 0,
        });
        if (way > 0) awaited.set(link, this.all[this.all.length - 1]);
      }
    }
    this.linearisation = new Float64Array(TERMS * this.all.length).fill(1);
  }

  /** A value that may name the field. One that does not is read once for each crossing and time. */
  read(datum: Datum, crossing: number, u: number, time: number): number {
    let reader = this.#readers.get(datum);
    if (!reader) {
      const { crossings } = this.#embedding;
      const formula = namesFields(datum) && datum.expression && compileScalar(datum.expression);
      const [values, times] = [0, 1].map(() => new Float64Array(crossings.length).fill(Number.NaN));
      const [variables, isMoving] = [this.#variables, moves(datum)];
      reader = (at, value, now) => {
        if (formula) {
          variables.set(crossings[at].point);
          variables[TIME] = now;
          variables[this.#field] = value;
          return formula(variables);
        }
        if (isMoving ? times[at] !== now : Number.isNaN(times[at]))
          values[at] = this.#sampler.valueOf(datum, crossings[at].point, now);
        times[at] = now;
        return values[at];
      };
      this.#readers.set(datum, reader);
    }
    return reader(crossing, u, time);
  }

  /** The heat that a wall lets in. */
  #inflow({ crossing, own, surface }: Junction, u: number, datum: number, time: number): number {
    const { a, b, conducted, exchange } = surface as Surface;
    if (!exchange) return ((datum - a * u) / b) * (conducted ? 1 : own.conductivity * (own.potential?.slope(u) ?? 1));
    const { convection, radiation, flux, absoluteZero } = exchange;
    let heat = flux ? datum + this.read(flux, crossing, u, time) : datum;
    if (convection)
      heat +=
        this.read(convection.strength, crossing, u, time) * (this.read(convection.ambient, crossing, u, time) - u);
    if (!radiation) return heat;
    const far = this.read(radiation.ambient, crossing, u, time) - absoluteZero;
    const near = u - absoluteZero;
    // Odd in the wall's temperature, so that a trial below absolute zero is pushed back.
    return (
      heat +
      this.read(radiation.strength, crossing, u, time) *
        STEFAN_BOLTZMANN *
        (far * far * (far * far) - near * near * near * Math.abs(near))
    );
  }

  #setData({ side, crossing }: Port, potential: number, readings: Float64Array, walls: Float64Array): void {
    if (crossing === undefined) return;
    walls[crossing] =
      this.#forms.onValue[crossing] * potential +
      this.#forms.onSlope[crossing] * (readings[side] + this.gains[side] * potential);
  }

  /** Replaces each datum in `walls` by g. `values` has u at the points. If it `linearises`, `respond` then follows small changes from here. */
  solve(readings: Float64Array, values: Float64Array, walls: Float64Array, time: number, linearises: boolean): void {
    const { gains } = this;
    const entering = ({ conductivity, side, potential }: Port, u: number) =>
      conductivity * (readings[side] + gains[side] * (potential ? potential.value(u) : u));
    const stiffnessOf = ({ conductivity, side }: Port, slope: number) => conductivity * gains[side] * slope;
    for (const { crossing, potential } of this.#held) walls[crossing] = potential.value(walls[crossing]);
    for (const [i, junction] of this.all.entries()) {
      const { crossing, own, other, resistance } = junction;
      const guess = values[this.#embedding.crossings[crossing].owner];
      const scale =
        Math.abs(guess) +
          Math.abs(readings[own.side] / gains[own.side]) +
          Math.abs(junction.surface?.exchange?.absoluteZero ?? 0) || 1;
      let [ownSlope, otherSlope, outside] = [1, 1, 0];
      const balance = {
        slope: 0,
        at: (u: number) => {
          const heat = entering(own, u);
          const inflow = other
            ? -entering(other, u + resistance * heat)
            : this.#inflow(junction, u, walls[crossing], time);
          ownSlope = own.potential?.slope(u) ?? 1;
          otherSlope = other?.potential?.slope(u + resistance * heat) ?? 1;
          outside = other
            ? stiffnessOf(other, otherSlope)
            : (inflow - this.#inflow(junction, u + NUDGE * scale, walls[crossing], time)) / (NUDGE * scale);
          balance.slope = stiffnessOf(own, ownSlope) * (1 + outside * resistance) + outside;
          return heat - inflow;
        },
      };
      const u = findRoot(balance, guess, scale);
      const beyond = u + resistance * entering(own, u);
      junction.value = u;
      this.#setData(own, own.potential?.value(u) ?? u, readings, walls);
      if (other) this.#setData(other, other.potential?.value(beyond) ?? beyond, readings, walls);
      if (linearises) this.linearisation.set([ownSlope, otherSlope, outside], TERMS * i);
    }
  }

  /** For each crossing of a wall: what more heat it lets in as u falls by one. */
  get holds(): Map<number, number> {
    return new Map(
      this.all.flatMap(({ crossing, other }, i) => (other ? [] : [[crossing, this.linearisation[TERMS * i + 2]]])),
    );
  }

  /** Sets g for small changes in Φ, less each part's level, as the readings are. Between linear parts that is exact for any. */
  respond(readings: Float64Array, walls: Float64Array, levels: Float64Array): void {
    const { gains, linearisation, all, sides } = this;
    for (let i = 0; i < all.length; i++) {
      const { own, other, resistance } = all[i];
      const ownSlope = linearisation[TERMS * i] || Number.EPSILON;
      const otherSlope = linearisation[TERMS * i + 1] || Number.EPSILON;
      const inside = own.conductivity * gains[own.side] * ownSlope;
      const outside = other ? other.conductivity * gains[other.side] * otherSlope : linearisation[TERMS * i + 2];
      // What u would be on each side, less its level, if no heat passed; and the heat that does.
      const ownRest = -readings[own.side] / (gains[own.side] * ownSlope);
      const otherRest = other ? -readings[other.side] / (gains[other.side] * otherSlope) : 0;
      const step = (other ? levels[sides[other.side].part] / otherSlope : 0) - levels[sides[own.side].part] / ownSlope;
      const heat = (step + (otherRest - ownRest)) / (1 / inside + resistance + 1 / outside);
      this.#setData(own, ownSlope * (ownRest + heat / inside), readings, walls);
      if (other) this.#setData(other, otherSlope * (otherRest - heat / outside), readings, walls);
    }
  }
}
