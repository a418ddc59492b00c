import type { Expression } from "../../formula/expression.js";
import { ONE } from "../../formula/expression.js";
import type { ScalarFormula } from "../../formula/scalar.js";
import { compileScalar, fieldsIn } from "../../formula/scalar.js";
import { boundedValuesOf } from "../../problem/changing/exchange.js";
import type { Property } from "../../problem/changing/model.js";
import { namesFields, STEFAN_BOLTZMANN } from "../../problem/changing/model.js";
import type { Datum } from "../../problem/datum.js";
import { latticeSize, moves, pointAt, sampleInput, zerosOn } from "../../problem/datum.js";
import { brief, describePoint } from "../../wording.js";
import type { Blocks } from "../body/blocks.js";
import type { WallSite } from "../body/ends.js";
import { wallOf } from "../body/ends.js";
import type { BodySetting } from "../body/site-data.js";
import { onSite } from "../body/site-data.js";
import { partsInSpace, warnOfRoughParts } from "../checks/sampled-parts.js";
import { errorAt } from "../failure.js";
import type { FieldEquation } from "../field-equation.js";
import type { LoadedWall } from "../forcing/drives.js";
import { isDatumOn } from "../forcing/fitted-data.js";
import type { FittedWindow } from "../forcing/forcing.js";
import type { StageTime } from "../term.js";
import { instantAt } from "../term.js";

/** A coefficient, an emissivity, an ambient or a flux on a site: a formula of the fields, or else samples. */
class WallValue {
  readonly property: Property;
  readonly #formula: ScalarFormula | undefined;
  readonly samples: Float64Array;
  readonly #sampler: Datum;
  readonly #site: WallSite;
  readonly #faultOf: (value: number) => string | undefined;
  #time = Number.NaN;

  constructor(
    property: Property,
    site: WallSite,
    setting: BodySetting,
    faultOf: (value: number) => string | undefined = () => undefined,
  ) {
    this.property = property;
    this.#formula = namesFields(property) ? compileScalar(property.expression as Expression) : undefined;
    this.samples = new Float64Array(this.#formula ? 0 : latticeSize(site.lattice));
    this.#sampler = this.#formula ? property : onSite(property, site, setting);
    this.#site = site;
    this.#faultOf = faultOf;
  }

  /** Says what is wrong with its samples, if anything is. */
  sampleAt(time: number): string | undefined {
    const isNew = moves(this.property) ? time !== this.#time : Number.isNaN(this.#time);
    if (this.#formula || !isNew) return undefined;
    const { lattice, ends } = this.#site;
    this.#time = Number.NaN;
    this.#sampler.sample(lattice, time, this.samples);
    for (const { places } of ends) {
      for (let i = 0; i < places.length; i++) {
        const value = this.samples[places[i]];
        const fault = Number.isFinite(value) ? this.#faultOf(value) : "It must be finite";
        if (fault)
          return `is ${brief(value, 6)} at ${describePoint(pointAt(lattice, places[i]), this.#sampler.axes)}, t = ${brief(time, 6)}. ${fault}.`;
      }
    }
    this.#time = time;
    return undefined;
  }

  at(place: number, variables: Float64Array): number {
    return this.#formula ? this.#formula(variables) : this.samples[place];
  }

  /** Of a formula of the fields, whose values show only as the run goes. */
  faultAt(variables: Float64Array): { value: number; rule: string } | undefined {
    const value = this.#formula?.(variables);
    const rule = value === undefined ? undefined : this.#faultOf(value);
    return rule ? { value: value as number, rule } : undefined;
  }
}

/** The heat flux that one field's condition lets in on a site. */
export class WallLaw {
  readonly site: WallSite;
  /** The fitted datum, at each place of the site. */
  readonly data: Float64Array;
  /** The fields that it names. */
  readonly named: readonly number[];
  /** The slope by its own field at the last call, with the coefficients held as they are. */
  slope = 0;
  readonly #field: FieldEquation;
  readonly #setting: BodySetting;
  readonly convection: readonly [coefficient: WallValue, ambient: WallValue] | undefined;
  readonly radiation: readonly [emissivity: WallValue, ambient: WallValue] | undefined;
  readonly #flux: WallValue | undefined;
  readonly values: readonly WallValue[];
  readonly #wall: LoadedWall;
  #readAt: StageTime | undefined;
  /** A window over which `data` holds as it is. */
  #stillIn: FittedWindow | undefined;

  constructor(field: FieldEquation, site: WallSite, blocks: Blocks) {
    const { exchange } = site.surface;
    const { convection, radiation, flux } = exchange ?? {};
    const setting = { blocks, method: field.space.model.method };
    this.site = site;
    this.#field = field;
    this.#wall = wallOf(site);
    this.#setting = setting;
    this.data = zerosOn(site.lattice);
    const faults = new Map(exchange && boundedValuesOf(exchange));
    const values: WallValue[] = [];
    const read = (property: Property) =>
      values[values.push(new WallValue(property, site, setting, faults.get(property))) - 1];
    this.convection = convection && [read(convection.strength), read(convection.ambient)];
    this.radiation = radiation && [read(radiation.strength), read(radiation.ambient)];
    this.#flux = flux && read(flux);
    this.values = values;
    this.named = [...new Set(this.values.flatMap(({ property }) => fieldsIn(property.expression ?? ONE)))];
    warnOfRoughParts(
      { ...field.space, grid: site.grid },
      this.values.flatMap(({ property }) => partsInSpace(property)),
      site.lattice,
      "Use more cells, or give each side of a jump a patch.",
    );
  }

  #readWindow(at: StageTime): void {
    const { data } = this.#field;
    if (data.window === this.#stillIn) return;
    const isStill = data.window.loads.every((load) => !isDatumOn(load, this.#wall) || load.series.length === 1);
    this.#stillIn = isStill ? data.window : undefined;
    data.wallDatum(this.#wall, isStill ? instantAt(data.window.from) : at, this.data);
  }

  /** Takes up the data at a stage. */
  read(at: StageTime): void {
    if (at === this.#readAt) return;
    const {
      data,
      space: { model },
    } = this.#field;
    const { time } = at;
    if (!data.isFitted) this.#stillIn = undefined;
    // Before the first step no window has been fitted.
    if (data.isFitted) this.#readWindow(at);
    else
      sampleInput(
        onSite(this.site.surface.data, this.site, this.#setting, { start: time, end: time }),
        this.site.lattice,
        time,
        this.data,
      );
    for (const value of this.values) {
      const fault = value.sampleAt(model.time.steady ? 0 : time);
      if (fault) throw errorAt(value.property.path, fault, time, !data.isFitted);
    }
    this.#readAt = at;
  }

  /** Whether the flux is known without the value on the wall. */
  get isGiven(): boolean {
    const { a, conducted, exchange } = this.site.surface;
    return a === 0 && conducted && !exchange;
  }

  /** k ∂u/∂n, or ∂u/∂n if the condition is not conducted. `variables` has the place, the time and the fields on the wall. */
  inflow(place: number, u: number, variables: Float64Array): number {
    const { a, b, exchange } = this.site.surface;
    let flux = (this.data[place] - a * u) / b;
    this.slope = -a / b;
    if (!exchange) return flux;
    if (this.convection) {
      const coefficient = this.convection[0].at(place, variables);
      flux += coefficient * (this.convection[1].at(place, variables) - u);
      this.slope -= coefficient;
    }
    if (this.radiation) {
      const strength = STEFAN_BOLTZMANN * this.radiation[0].at(place, variables);
      const ambient = this.radiation[1].at(place, variables);
      const [outer, own] = [ambient - exchange.absoluteZero, u - exchange.absoluteZero];
      // In factors, so that a small difference keeps its digits. Below absolute zero it keeps rising, so there is one root.
      flux +=
        strength * (own >= 0 ? (ambient - u) * (outer + own) * (outer * outer + own * own) : outer ** 4 + own ** 4);
      this.slope -= 4 * strength * Math.max(1, Math.abs(own * own * own));
    }
    return this.#flux ? flux + this.#flux.at(place, variables) : flux;
  }
}
