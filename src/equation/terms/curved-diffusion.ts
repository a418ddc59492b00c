import type { Arena } from "../../engine/arena.js";
import { Lines } from "../../engine/lines.js";
import { Sweeper } from "../../engine/sweeper.js";
import { sweptAxis } from "../../scheme/operator.js";
import { slopeTables } from "../../scheme/slopes.js";
import { sawtoothRadius } from "../../scheme/stability.js";
import type { CurvedField } from "../curved/field.js";
import { curvedLinks } from "../curved/links.js";
import type { Drive } from "../forcing/drives.js";
import type { FittedData } from "../forcing/fitted-data.js";
import { CURVED_RADIUS } from "../space.js";
import type { State } from "../state.js";
import type { Diffusion, LinkSink, SpectralBound, StageTime } from "../term.js";
import { instantAt } from "../term.js";
import { SLOPE_RADIUS } from "./slopes.js";

/** ∇·(k ∇u)/ρc + f(t) in a curved body. Unknowns with a whole stencil take the box's kernels, and the rest their fitted rows. */
export class CurvedDiffusion implements Diffusion {
  bound: SpectralBound;
  /** As last read: Φ less its part's level at every point, and then g at every crossing. */
  readonly extended: Float64Array;
  /** For each part. Rounding then goes with the variation in it, and not with the size of Φ. */
  readonly levels: Float64Array;
  /** dΦ/du and dH/du at each point, and the junctions' terms. Empty if it is linear. */
  readonly linearisation: State;
  readonly #index: number;
  readonly #field: CurvedField;
  readonly #data: FittedData;
  readonly #arena: Arena;
  readonly #potential: Float64Array;
  readonly #walls: Float64Array;
  readonly #readings: Float64Array;
  readonly #values: Float64Array;
  readonly #sweeper: Sweeper;
  /** α and the drifts, at the regular unknowns alone. */
  readonly #alpha: Float64Array;
  readonly #drifts: { lines: Lines; drift: Float64Array }[];
  /** For each site, where its loads go. */
  readonly #sites: { places: Uint32Array; factors: Float64Array }[] = [];
  /** For each part, one of its unknowns. */
  readonly #anchors: number[];
  readonly #sourceFactors: Float64Array;

  constructor(index: number, field: CurvedField, drives: readonly Drive[], data: FittedData, arena: Arena) {
    const {
      space: { grid, model },
      embedding,
      medium,
      closure,
      forms,
      junctions,
      mask,
    } = field;
    const points = embedding.parts.length;
    const even = (count: number) => count + (count % 2);
    const atRegular = (values: Float64Array) => arena.copy(values.map((value, i) => value * closure.isRegular[i]));
    this.#index = index;
    this.#field = field;
    this.#data = data;
    this.#arena = arena;
    this.extended = arena.allocate(points + even(embedding.crossings.length));
    this.#potential = this.extended.subarray(0, points);
    this.#walls = this.extended.subarray(points);
    this.#readings = arena.allocate(junctions.sides.length);
    this.#values = new Float64Array(field.isLinear ? 0 : points);
    this.linearisation = field.isLinear
      ? []
      : [this.#values.slice().fill(1), this.#values.slice().fill(1), junctions.linearisation];
    this.#anchors = field.body.parts.map((_, part) => embedding.owners.indexOf(part));
    this.levels = new Float64Array(this.#anchors.length);
    this.#sourceFactors = arena.copy(mask.map((isUnknown, i) => isUnknown / medium.capacity[i]));
    // No regular row reads past the grid's ends, so they may as well wrap.
    const axes = grid.map(({ points: count, uniformSpacing }) =>
      sweptAxis({ c: model.method.c, points: count, rate: (2 * uniformSpacing) ** -2, closures: undefined }),
    );
    this.#sweeper = new Sweeper(arena, axes, "scaled");
    this.#alpha = atRegular(medium.alpha[0]);
    this.#drifts = medium.drift.flatMap((drift, axis) =>
      drift ? { lines: new Lines(arena, embedding.shape, axis, slopeTables(grid[axis])), drift: atRegular(drift) } : [],
    );
    for (const { site = 0, face, lattice } of drives) {
      if (!face) continue;
      const numbers = [...new Set(Array.from(lattice[0]))];
      this.#sites[site] = {
        places: arena.allocateIndices(numbers.length),
        factors: arena.copy(numbers.map((number) => forms.onDatum[number])),
      };
      this.#sites[site].places.set(numbers);
    }
    this.bound = this.#boundFor(medium.alpha[0]);
  }

  #boundFor(alpha: Float64Array): SpectralBound {
    const {
      space: { grid, model },
      medium,
    } = this.#field;
    const largest = alpha.reduce((most, value) => Math.max(most, value));
    return {
      decay: grid.reduce(
        (sum, { uniformSpacing }) =>
          sum + CURVED_RADIUS * sawtoothRadius(model.method.c, largest / (2 * uniformSpacing) ** 2),
        0,
      ),
      // The drift of the metric is large only where it adds to the decay.
      frequency: medium.drift.reduce(
        (sum, drift, axis) =>
          sum +
          (drift
            ? ((grid[axis].power > 0 ? 0.25 : 1) * SLOPE_RADIUS * this.#arena.vectors.largest(drift)) /
              grid[axis].uniformSpacing
            : 0),
        0,
      ),
    };
  }

  /** Moves the bound with a diffusivity that changes. */
  measureStiffness(state: State): void {
    const {
      embedding: { parts },
      medium,
      potentials,
      storages,
    } = this.#field;
    const values = this.#valuesOf(state);
    this.bound = this.#boundFor(
      medium.alpha[0].map(
        (alpha, i) =>
          (alpha * (potentials[parts[i]]?.slope(values[i]) ?? 1)) / (storages[parts[i]]?.slope(values[i]) ?? 1),
      ),
    );
  }

  #valuesOf(state: State): Float64Array {
    this.#values.set(state[this.#index]);
    return this.#field.toValues(this.#values);
  }

  #readSides(): Float64Array {
    if (this.#readings.length > 0) this.#field.closure.slopes.addProduct(this.extended, this.#readings.fill(0));
    return this.#readings;
  }

  /** Takes the levels out of some values and out of the walls' data, and closes the junctions. It is all linear. */
  #respondTo(values: Float64Array): void {
    const { embedding, forms, junctions, solidParts } = this.#field;
    const [{ parts, crossings }, { levels }, potential, walls] = [embedding, this, this.#potential, this.#walls];
    for (const part of solidParts) levels[part] = values[this.#anchors[part]];
    if (solidParts.length === 1) this.#arena.vectors.setAffine(potential, 1, values, -levels[solidParts[0]]);
    else for (let i = 0; i < potential.length; i++) potential[i] = values[i] - levels[parts[i]];
    for (let i = 0; i < crossings.length; i++) walls[i] -= forms.onValue[i] * levels[crossings[i].part];
    junctions.respond(this.#readSides(), walls, levels);
  }

  /** Fills the extended array. `setData` may put each crossing's datum, times its factor, in place of the fitted ones. */
  extend(state: State, at: StageTime, linearises = false, setData?: (walls: Float64Array) => void): void {
    const { vectors } = this.#arena;
    const { junctions, isLinear, potentials } = this.#field;
    const walls = this.#walls.fill(0);
    if (setData) setData(walls);
    else if (this.#data.isFitted) {
      const { loads } = this.#data.window;
      for (const [i, weight] of this.#data.weigh(loads, at).entries()) {
        const site = this.#sites[loads[i].site ?? 0];
        if (site) vectors.scatter(walls, site.places, site.factors, loads[i].values, weight);
      }
    }
    if (isLinear) {
      this.#respondTo(state[this.#index]);
      return;
    }
    this.levels.fill(0);
    this.#potential.set(this.#valuesOf(state));
    this.#field.mapParts(this.#potential, potentials);
    junctions.solve(this.#readSides(), this.#values, walls, at.time, linearises);
  }

  /** out += the conduction of what was last read. */
  addConduction(out: Float64Array): void {
    this.#sweeper.accumulateScaled(this.#potential, out, this.#alpha);
    for (const { lines, drift } of this.#drifts) lines.add(drift, this.#potential, out);
    this.#field.closure.rates.addProduct(this.extended, out);
  }

  /** out += the sources over ρc. */
  addSources(out: Float64Array, at: StageTime): void {
    const sources = this.#data.window.loads.filter(({ face }) => !face);
    if (sources.length === 0) return;
    const { vectors } = this.#arena;
    const sum = this.#potential.fill(0);
    for (const [i, weight] of this.#data.weigh(sources, at).entries())
      vectors.addMultiple(sum, weight, sources[i].values);
    vectors.addProducts(out, sum, this.#sourceFactors);
  }

  addRate(state: State, rates: State, at: StageTime): void {
    this.extend(state, at);
    this.addConduction(rates[this.#index]);
    this.addSources(rates[this.#index], at);
  }

  addCarefulRate(state: State, rates: State, at: StageTime): void {
    this.addRate(state, rates, at);
  }

  /** No part of it separates by axis. */
  addRemainder(state: State, rates: State, at: StageTime): void {
    this.addRate(state, rates, at);
  }

  linearise(state: State, time: number): void {
    const {
      embedding: { parts },
      potentials,
      storages,
    } = this.#field;
    this.extend(state, instantAt(time), true);
    for (const [k, curves] of [potentials, storages].entries())
      for (let i = 0; i < parts.length; i++) this.linearisation[k][i] = curves[parts[i]]?.slope(this.#values[i]) ?? 1;
  }

  addDerivative(direction: State, out: State): void {
    const [own, [potentialSlopes, storageSlopes], potential] = [
      direction[this.#index],
      this.linearisation,
      this.#potential,
    ];
    for (let i = 0; potentialSlopes && i < own.length; i++)
      potential[i] = (own[i] * potentialSlopes[i]) / storageSlopes[i];
    this.#walls.fill(0);
    this.#respondTo(potentialSlopes ? potential : own);
    this.addConduction(out[this.#index]);
  }

  entries(): void {
    throw new Error("a curved body has two axes or three");
  }

  links(sink: LinkSink): void {
    curvedLinks(this.#field, sink, this.linearisation, this.#field.junctions.holds);
  }
}
