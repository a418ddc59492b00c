import type { Arena } from "../../engine/arena.js";
import type { CurvedField } from "../../equation/curved/field.js";
import type { FieldEquation } from "../../equation/field-equation.js";
import { TooCoarse } from "../../equation/medium.js";
import { instantAt } from "../../equation/term.js";
import type { CurvedDiffusion } from "../../equation/terms/curved-diffusion.js";
import { ProblemError } from "../../errors.js";
import { SPACE_BITS } from "../../formula/expression.js";
import { areaAt } from "../../numerics/metric.js";
import { copied } from "../../numerics/vectors.js";
import { isInsulated } from "../../problem/body/lengths.js";
import { reactsOnWalls } from "../../problem/changing/model.js";
import { usesOf } from "../../problem/datum.js";
import type { Surface } from "../../problem/model.js";
import { brief, quote } from "../../wording.js";
import { flowNames } from "../heat-flow.js";

/** Shares of the heat that passes: an imbalance gets a warning, and where nothing holds the level a larger one is no fault of the grid. */
const IMBALANCE = { warned: 1e-3, ofOneFlow: 3e-3, unsteady: 3e-2 };

/** A curved body conserves heat only to the scheme's order. So each snapshot's heat flows are checked against what it gains. */
export class CurvedBalance {
  readonly #equation: FieldEquation;
  readonly #field: CurvedField;
  readonly #rates: Float64Array;
  readonly #start: Float64Array;

  /** Before the first step. */
  constructor(equation: FieldEquation, arena: Arena) {
    this.#equation = equation;
    this.#field = equation.curved as CurvedField;
    this.#rates = arena.allocate(equation.start.values.length);
    this.#start = copied(equation.start.values);
  }

  /** The integral of ρc times some values, and that of their sizes. */
  #heatOf(values: Float64Array): { net: number; gross: number } {
    const {
      closure: { weights },
      medium: { capacity },
    } = this.#field;
    let [net, gross] = [0, 0];
    for (let i = 0; i < values.length; i++) {
      net += weights[i] * capacity[i] * values[i];
      gross += Math.abs(weights[i] * capacity[i] * values[i]);
    }
    return { net, gross };
  }

  /** The flow under a condition, if that gives it: a flux that is the same all over. */
  #givenFlow(surface: number, walls: Float64Array): number | undefined {
    const { body, forms, closure } = this.#field;
    const [condition, crossing] = [body.surfaces[surface], forms.surfaces.indexOf(surface)];
    if (isInsulated(condition)) return 0;
    const isGiven =
      condition.a === 0 && condition.conducted && !condition.exchange && !(usesOf(condition.data) & SPACE_BITS);
    return isGiven && crossing >= 0 ? (closure.areas[surface] * walls[crossing]) / forms.onDatum[crossing] : undefined;
  }

  /** Returns each heat flow, in the order of `flowNames`. The diffusion must have been read at the state, and is spoilt. */
  measure(
    time: number,
    state: Float64Array,
    readings: Float64Array,
    walls: Float64Array,
    scale: number,
    isFitted: boolean,
  ): number[] {
    const {
      space: { model },
      body,
      closure,
    } = this.#field;
    const given = body.surfaces.map((_, surface) => this.#givenFlow(surface, walls));
    const [bySurface, byPart] = [given.map((flow) => flow ?? 0), body.parts.map(() => 0)];
    let gross = bySurface.reduce((sum, flow) => sum + Math.abs(flow), 0);
    for (const { slot, part, surface } of closure.flows) {
      if (given[surface] !== 0) byPart[part] += readings[slot];
      if (surface < 0 || given[surface] !== undefined) continue;
      bySurface[surface] += readings[slot];
      gross += Math.abs(readings[slot]);
    }
    if (isFitted) this.#check(time, state, { net: bySurface.reduce((a, b) => a + b, 0), gross }, scale);
    if (isFitted) this.#checkEach(time, readings, given, gross, scale);
    const total = (flows: number[], counts: (index: number) => boolean) =>
      flows.reduce((sum, flow, i) => (counts(i) ? sum + flow : sum), 0);
    return flowNames(model.axes, model.field).map(
      (name) =>
        total(bySurface, (surface) => body.surfaces[surface].names.includes(name)) +
        total(byPart, (part) => body.parts[part].name === name),
    );
  }

  /** Errors at two surfaces can cancel in the balance. The misses of one surface's fits add up to about the error of its own flow. */
  #checkEach(time: number, readings: Float64Array, given: readonly unknown[], passing: number, scale: number): void {
    const { space, body, closure, forms, embedding } = this.#field;
    const [errors, noises, nets, grosses] = [0, 1, 2, 3].map(() => new Float64Array(given.length));
    const measure = embedding.map.spacings.reduce((a, b) => a * b);
    for (const { slot, crossing } of closure.misses) {
      const { normal, point } = embedding.crossings[crossing];
      const section = (areaAt(point[0], body.power) * measure) / embedding.spacingAlong(normal) ** 2;
      const conductance = forms.conductivities[crossing] * forms.onValue[crossing] * section;
      errors[forms.surfaces[crossing]] += conductance * readings[slot];
      noises[forms.surfaces[crossing]] += conductance * Math.max(1e-12, space.model.method.tolerance) * scale;
    }
    for (const { slot, surface } of closure.flows) {
      nets[surface] += readings[slot];
      grosses[surface] += Math.abs(readings[slot]);
    }
    for (const [i, { names }] of body.surfaces.entries()) {
      const share = Math.abs(errors[i]) / Math.max(Math.abs(nets[i]), 0.1 * grosses[i], 1e-3 * passing);
      if (given[i] === undefined && Math.abs(errors[i]) > noises[i] && share > IMBALANCE.ofOneFlow)
        this.#warn(`the heat flow through ${quote(names[0] ?? "surface")} may be`, share, time, "");
    }
  }

  #warn(subject: string, share: number, time: number, sequel: string): void {
    const { model, warnings } = this.#field.space;
    const { name } = model.field;
    const when = `${model.fields.length > 1 ? ` in ${name}` : ""}${time < Infinity ? ` at t = ${brief(time, 6)}` : ""}`;
    warnings.add(
      "imbalance",
      name,
      `${subject} off by ${brief(100 * share, 2)}%${when}${sequel}. Use more cells, or round off a corner.`,
    );
  }

  /** Whether the heat that enters is the same at all times, so that what has entered since the start is known. */
  get #hasSteadyInput(): boolean {
    const {
      space: { model },
      body,
      forms,
    } = this.#field;
    const { forcing } = this.#equation.data;
    const isFlux = (surface: Surface | undefined) =>
      !surface || isInsulated(surface) || (surface.a === 0 && surface.conducted && !surface.exchange);
    return (
      !model.time.steady &&
      !model.field.reaction &&
      forcing.mostLoads === forcing.steady.length &&
      forms.surfaces.every((surface) => isFlux(body.surfaces[surface]))
    );
  }

  #check(time: number, state: Float64Array, entering: { net: number; gross: number }, scale: number): void {
    const {
      space: { model },
      floats,
    } = this.#field;
    const { bound } = this.#equation;
    const diffusion = this.#equation.diffusion as CurvedDiffusion;
    const { reaction } = model.field;
    diffusion.addConduction(this.#rates.fill(0));
    const conducted = this.#heatOf(this.#rates);
    diffusion.addSources(this.#rates.fill(0), instantAt(time < Infinity ? time : 0));
    const sources = this.#heatOf(this.#rates);
    const stored = this.#heatOf(state).gross;
    // The error of the steps and rounding are rough, and conduction magnifies that.
    const blur = 1e-14 * stored + 0.01 * model.method.tolerance * scale * this.#heatOf(this.#field.mask).gross;
    const shareOf = (missing: number, passing: number, noise: number) =>
      Math.abs(missing) > noise ? Math.abs(missing) / passing : 0;
    let share = shareOf(conducted.net - entering.net, (conducted.gross + entering.gross) / 2, blur * bound.decay);
    const input = entering.net + sources.net;
    if (floats && !reaction && !reactsOnWalls(model.field) && model.time.steady) {
      const unsteady = shareOf(input, (entering.gross + sources.gross) / 2, 0);
      const reason = `no steady state exists: no wall fixes the level, and the source and fluxes put in a net ${brief(input)} per unit time. Balance them, or give a wall a value or convection.`;
      if (unsteady > IMBALANCE.unsteady) throw new ProblemError("time", reason);
      if (unsteady > IMBALANCE.warned) throw new TooCoarse("time", `${reason} If they do balance, use more cells.`);
    } else if (this.#hasSteadyInput) {
      const gained = this.#heatOf(state.map((value, i) => value - this.#start[i]));
      share = Math.max(share, shareOf(gained.net - input * (time - model.time.start), gained.gross, 1e4 * blur));
    }
    if (share > IMBALANCE.warned)
      this.#warn("the heat balance is", share, time, ", so heat flows and totals may be off by as much");
  }
}
