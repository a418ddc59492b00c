import type { Arena } from "../../engine/arena.js";
import { WallHistory } from "../../equation/checks/wall-history.js";
import { onPart } from "../../equation/curved/data.js";
import type { CurvedField } from "../../equation/curved/field.js";
import { reviewCurvedLimits } from "../../equation/curved/limits.js";
import { PointSampler } from "../../equation/curved/samples.js";
import { CURVED_FACE, fillCurvedStart } from "../../equation/curved/start.js";
import type { FieldEquation } from "../../equation/field-equation.js";
import { instantAt } from "../../equation/term.js";
import type { CurvedDiffusion } from "../../equation/terms/curved-diffusion.js";
import { SolveError } from "../../errors.js";
import { latticeOf } from "../../mesh/grid.js";
import { addMultiple, copied, dot, extent } from "../../numerics/vectors.js";
import { describePlace } from "../../problem/curved/places.js";
import { sampleInput } from "../../problem/datum.js";
import { dataTime } from "../../problem/schedule.js";
import { brief } from "../../wording.js";
import { errorNorms } from "../norms.js";
import type { Observation } from "../observer.js";
import { CurvedBalance } from "./balance.js";

/** Shares of the range that get a warning: a sawtooth, the free fit's miss at a surface, and a layer that quick data leaves there. */
const WARNED = { sawtooth: 1e-3, miss: 4e-3, layer: 1.5e-3 };
/** A derivative that is off at a wall moves the value there as it would over this share of a spacing. */
const DEPTH = 0.4;

/** As `Observer`, for a field of a curved body. */
export class CurvedObserver {
  readonly #equation: FieldEquation;
  readonly #field: CurvedField;
  readonly #diffusion: CurvedDiffusion;
  readonly #readings: Float64Array;
  readonly #balance: CurvedBalance;
  readonly #histories: { history: WallHistory; path: string; gain: number; b: number }[];
  #hidden = 0;

  constructor(equation: FieldEquation, arena: Arena) {
    const field = equation.curved as CurvedField;
    this.#equation = equation;
    this.#field = field;
    this.#diffusion = equation.diffusion as CurvedDiffusion;
    this.#readings = arena.allocate(field.closure.readingCount);
    this.#balance = new CurvedBalance(equation, arena);
    this.#histories = equation.start.drives.flatMap(({ site, face, lattice: [numbers], datum }) => {
      const wall = { ...CURVED_FACE, site };
      if (!face || !equation.data.forcing.movesOn(wall)) return [];
      const { owner, normal } = field.embedding.crossings[numbers[0]];
      const spacing = field.embedding.spacingAlong(normal);
      const crossing = spacing ** 2 / field.medium.alpha[0][owner];
      const { a, b, conducted } = field.body.surfaces[site as number];
      const gain =
        (DEPTH * spacing) / ((conducted ? b * field.forms.conductivities[numbers[0]] : b) + a * DEPTH * spacing);
      return {
        history: new WallHistory(wall, arena.partition, numbers.length, crossing, 4 / crossing),
        path: datum.path,
        gain,
        b,
      };
    });
    equation.data.onWindow = (window) => {
      for (const { history } of this.#histories) history.note(window);
    };
  }

  hiddenNear(): number {
    return this.#hidden;
  }

  /** NaN outside the body. */
  exactAt(time: number): Float64Array | undefined {
    const { space, embedding, solidParts, medium } = this.#field;
    const { exact } = space.model.field;
    if (!exact) return undefined;
    const [sum, own] = [
      medium.solid.map((isSolid) => (isSolid ? 0 : Number.NaN)),
      new Float64Array(medium.solid.length),
    ];
    for (const part of solidParts)
      addMultiple(
        sum,
        1,
        sampleInput(onPart(space, embedding, exact, part), latticeOf(space.grid), time < Infinity ? time : 0, own),
      );
    return sum;
  }

  /** Before the first step no data has been fitted. */
  #sampleWalls(walls: Float64Array, time: number): void {
    const { space, body, embedding, forms } = this.#field;
    const sampler = new PointSampler(space.model);
    for (const [i, surface] of forms.surfaces.entries())
      if (surface >= 0)
        walls[i] = forms.onDatum[i] * sampler.valueOf(body.surfaces[surface].data, embedding.crossings[i].point, time);
  }

  observe(time: number, state: Float64Array, _work: Float64Array, scale: number): Observation {
    const field = this.#field;
    const { space, embedding, closure, runs, medium, forms, potentials, body } = field;
    const { model, grid, partition } = space;
    const [diffusion, points, now] = [this.#diffusion, state.length, dataTime(model.time, time)];
    const states = model.fields.map(() => state);
    const isFitted = this.#equation.data.reaches(time);
    diffusion.extend(states, instantAt(now), false, isFitted ? undefined : (walls) => this.#sampleWalls(walls, now));
    const { extended, levels } = diffusion;
    const readings = this.#readings.fill(0);
    closure.readings.addProduct(extended, readings);
    const walls = forms.onValue.map((share, i) => extended[points + i] + share * levels[embedding.crossings[i].part]);

    const raw = field.toValues(copied(state));
    const values = copied(raw);
    if (!raw.every(Number.isFinite)) throw new SolveError("the solution overflowed. Change the units.", { time });
    if (!field.isLinear) reviewCurvedLimits(field, raw, time, true);
    if (time !== model.time.start) {
      // Φ is smooth where a kink in k(u) bends u.
      values.set(extended.subarray(0, points));
      const rough = runs.roughness(extended, undefined, values);
      for (let i = 0; i < points; i++)
        values[i] = levels[embedding.parts[i]] + (runs.covers[i] ? values[i] : readings[i]);
      this.#warnOfResolution(time, values, rough, scale);
      field.mapParts(
        values,
        potentials.map((curve) => curve?.inverse),
      );
      for (let i = 0; i < points; i++) {
        if (embedding.owners[i] < 0) raw[i] = values[i];
        else if (model.method.filter === "none") values[i] = raw[i];
      }
    } else if (this.#equation.start.datum) fillCurvedStart(field, values, true);
    const stored = raw.map((u, i) => {
      const curve = body.fillings[embedding.parts[i]]?.changes?.storage;
      return medium.capacity[i] * (curve ? curve.value(u) - curve.value(0) : u);
    });
    const [integral, energy] = [raw, stored].map((own) => dot(closure.weights, own));
    const shares = body.parts.map(() => ({ integral: 0, volume: 0 }));
    for (let i = 0; i < points; i++) {
      shares[embedding.parts[i]].integral += closure.weights[i] * raw[i];
      shares[embedding.parts[i]].volume += closure.weights[i];
    }
    const flows = this.#balance.measure(time, state, readings, walls, scale, isFitted);
    for (let i = 0; i < points; i++) if (!medium.solid[i]) raw[i] = values[i] = Number.NaN;
    const misses = this.exactAt(time)?.map((exact, i) => exact - values[i]);
    return {
      raw,
      values,
      error: misses && errorNorms(grid, misses, partition),
      flows,
      curved: { walls, integral, energy, shares },
      unknowns: state,
      walls: [],
      front: 0,
    };
  }

  #warnOfResolution(time: number, potential: Float64Array, rough: number, scale: number): void {
    const {
      space: { model, warnings },
      embedding,
      closure,
      medium,
      body,
    } = this.#field;
    const { name } = model.field;
    const [low, high] = extent(potential.filter((_, i) => medium.solid[i]));
    // Once a solution has levelled out, all that varies is rounding and the error of the steps.
    const range = Math.max(
      high - low,
      1e-7 * Math.max(-low, high, scale),
      model.time.steady ? 0 : Math.min(1, 2e4 * model.method.tolerance) * scale,
    );
    const what = `${model.fields.length > 1 ? name : "the solution"}${time < Infinity ? ` at t = ${brief(time, 6)}` : ""}`;
    const warn = (cause: string) =>
      warnings.add(
        "unresolved-field",
        name,
        `the grid does not resolve ${what}: ${cause}. Use more cells${time < Infinity ? ", or look later" : ""}.`,
      );
    const missOf = ({ slot }: { slot: number }) => Math.abs(this.#readings[slot]);
    const worst = closure.misses.reduce((one, other) => (missOf(other) > missOf(one) ? other : one));
    if (missOf(worst) > WARNED.miss * range)
      warn(
        `near ${describePlace(body, embedding.crossings[worst.crossing].point, 3)} a layer is thinner than a cell, or a corner is singular, and values may be off by up to ${brief(missOf(worst), 1)}`,
      );
    if (rough > WARNED.sawtooth * range)
      warn(
        "it rings from point to point, as just after a jump, in a layer thinner than a cell, or at a singular corner",
      );
    this.#hidden = Math.max(0, ...this.#histories.map(({ history, gain, b }) => b && gain * history.amountAt(time)));
    for (const { history, path, gain } of this.#histories)
      if (gain * history.amountAt(time) > WARNED.layer * range)
        warn(`${path} changes so quickly that it leaves a layer thinner than a cell`);
  }
}
