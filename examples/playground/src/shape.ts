import type { Constant, Problem, Region } from "blockheat";
import type { Range } from "./chart.js";
import type { Slice } from "./geometry.js";
import { numberOf, renamed, sample, unlessFaulty } from "./sample.js";

/** The number of what lies outside a curved body. */
const OUTSIDE = -1;
/** More would hold up the page, and would nest a formula too deeply. */
const MOST_PARTS = 100;
const SLICE_PARAMETER = "playground_slice";

export interface Part {
  readonly name: string | undefined;
  /** Its name, or else its key. */
  readonly label: string;
  readonly isVoid: boolean;
  readonly box: readonly Range[];
  readonly where?: string;
}

/** A problem's geometry, read from its keys, so that it is known before the solver has a grid. */
export class Shape {
  readonly axisNames: readonly string[];
  readonly bounds: readonly Range[];
  /** Numbered as in a snapshot's `body`: what no region covers, then the layers, then the regions. */
  readonly parts: readonly Part[];
  readonly body: string | undefined;
  readonly #parameters: Problem["parameters"];

  /** Undefined if it is too intricate to draw, or makes no sense. */
  static of(problem: Problem): Shape | undefined {
    return unlessFaulty(() => {
      const count = (problem.layers?.length ?? 0) + (problem.regions?.length ?? 0);
      const shape = count > MOST_PARTS ? undefined : new Shape(problem);
      shape?.partsIn([10, 10, 10].slice(0, shape.bounds.length));
      return shape;
    });
  }

  private constructor({ domain, layers = [], regions = [], coordinates = "cartesian", body, parameters }: Problem) {
    const rangeOf = ([min, max]: readonly Constant[]): Range => [numberOf(min, parameters), numberOf(max, parameters)];
    const stated = domain?.map(rangeOf);
    let top = stated?.[0][0] ?? 0;
    const stacked = layers.flatMap((layer, i) => {
      if (!("thickness" in layer)) return [];
      const bottom = top;
      top += numberOf(layer.thickness, parameters);
      return { layer, key: `layers[${i}]`, span: [bottom, top] as Range };
    });
    this.bounds = stated ?? [[0, top]];
    this.axisNames = [...(coordinates === "cartesian" ? "xyz" : "rz")].slice(0, this.bounds.length);
    this.body = body;
    this.#parameters = parameters;

    const partOf = ({ name, void: isVoid = false, where }: Region, key: string, box: readonly Range[]): Part => ({
      name,
      label: String(name ?? key),
      isVoid,
      box,
      where,
    });
    const boxOf = (region: Region) =>
      this.bounds.map((whole, axis) => rangeOf(region[this.axisNames[axis] as "x"] ?? whole));
    this.parts = [
      partOf({}, regions.some((region) => !region.void) ? "the rest" : "the body", this.bounds),
      ...stacked.map(({ layer, key, span }) => partOf(layer, key, this.bounds.with(0, span))),
      ...regions.map((region, i) => partOf(region, `regions[${i}]`, boxOf(region))),
    ];
  }

  get isPlainBox(): boolean {
    return this.parts.length === 1 && this.body === undefined;
  }

  /** The part at the centres of even boxes, x fastest: over the domain, or over a slice of it. */
  partsIn(counts: readonly number[], slice?: Slice): Float64Array {
    const shown = [...this.bounds.keys()].filter((axis) => axis !== slice?.normal);
    const names = new Map(this.axisNames.map((name, axis) => [name, "xyz"[shown.indexOf(axis)] ?? SLICE_PARAMETER]));
    return sample(
      renamed(this.#formula(), names),
      shown.map((axis) => this.bounds[axis]),
      counts,
      { ...this.#parameters, [SLICE_PARAMETER]: slice?.at ?? 0 },
    );
  }

  #formula(): string {
    const inside = this.parts.reduce((beneath, { box, where }, number) => {
      const tests = box.flatMap(([min, max], axis) => [
        ...(min > this.bounds[axis][0] ? [`${this.axisNames[axis]} > ${min}`] : []),
        ...(max < this.bounds[axis][1] ? [`${this.axisNames[axis]} <= ${max}`] : []),
      ]);
      if (where !== undefined) tests.push(`(${where})`);
      return tests.length > 0 ? `${tests.join(" and ")} ? ${number} : ${beneath}` : `${number}`;
    }, "0");
    return this.body === undefined ? inside : `(${this.body}) ? (${inside}) : ${OUTSIDE}`;
  }
}
