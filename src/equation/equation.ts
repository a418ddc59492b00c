import type { Arena } from "../engine/arena.js";
import { extentOver } from "../engine/partition.js";
import { ProblemError } from "../errors.js";
import { latticeOf, wholeLattice } from "../mesh/grid.js";
import type { Task } from "../numerics/task.js";
import { copied, range } from "../numerics/vectors.js";
import type { Window } from "../numerics/window.js";
import { firstKnot } from "../numerics/window.js";
import { changingData, changingFactors, conductsNonlinearly, reactsOnWalls } from "../problem/changing/model.js";
import type { Datum } from "../problem/datum.js";
import { findFault, moves } from "../problem/datum.js";
import type { Model } from "../problem/model.js";
import { countPoints } from "../problem/model.js";
import { Conduction } from "./changing/conduction.js";
import { PropertyLimits } from "./changing/limits.js";
import { PeakWatch } from "./checks/peak-watch.js";
import { fieldFreeData } from "./checks/sampled-parts.js";
import { fittedEntries } from "./cost.js";
import { reviewCurvedLimits } from "./curved/limits.js";
import { FieldEquation } from "./field-equation.js";
import { FormulaEvents } from "./forcing/formula-events.js";
import type { DataForm } from "./forcing/series-fit.js";
import { sourceArrays } from "./forcing/split-drive.js";
import type { FieldSpace } from "./space.js";
import { busiestPoints } from "./space.js";
import type { State } from "./state.js";
import type { StageTime, Term } from "./term.js";
import type { CurvedDiffusion } from "./terms/curved-diffusion.js";
import { Reactions } from "./terms/reactions.js";

/** The bytes of an equation, and of a stepper that takes `arrays` work arrays for each field. */
export function bytesNeeded(spaces: readonly FieldSpace[], nodes: number, arrays: number): number {
  const own = ({ model }: FieldSpace) =>
    1 +
    sourceArrays(model, nodes) +
    (model.field.varying || model.field.velocity || model.field.body ? 3 * model.cells.length : 0) +
    (model.field.curved ? 26 + fittedEntries(model) / countPoints(model.cells) : 0) +
    (conductsNonlinearly(model.fields) ? 7 + 9 * changingFactors(model.field).length : 0);
  return 8 * busiestPoints(spaces[0]) * spaces.reduce((sum, space) => sum + own(space) + arrays, 0);
}

/**
 * The problem once space is discrete: y' = L y + f(t) + N(t, y). L is constant diffusion, f the fitted source and wall
 * data, and N the rest. It holds no solution: that is the stepper's.
 */
export class Equation {
  readonly model: Model;
  readonly arena: Arena;
  readonly fields: readonly FieldEquation[];
  readonly reactions: Reactions;
  /** Present if materials or conditions change. It then stands in for every field's diffusion. */
  readonly conduction: Conduction | undefined;
  readonly limits: PropertyLimits | undefined;
  readonly peaks: PeakWatch;
  /** The diffusion of each field of a curved body whose materials or conditions change. */
  readonly #changingCurved: readonly CurvedDiffusion[];
  /** The arrays that hold the start. A stepper goes on to keep its solution in them. */
  readonly start: State;
  /** For each field, a uniform rate that `evaluate` adds. A steady solve closes its heat balance with it. */
  extraRates: readonly number[] = [];
  /** All but the reactions, which steppers compile into their own loops. */
  readonly #spatialTerms: readonly Term[];
  readonly #movingFlows: readonly Datum[];
  /** Those, and whatever else N reads that moves. */
  readonly #movingData: readonly Datum[];
  /** Of the formulas that N reads. The fitted data finds its own. */
  readonly #events: readonly FormulaEvents[];
  readonly #workspace: State[] = [];

  constructor(spaces: readonly FieldSpace[], arena: Arena, form: DataForm) {
    this.model = spaces[0].model;
    this.arena = arena;
    const conduction = conductsNonlinearly(this.model.fields) ? () => this.conduction as Conduction : undefined;
    this.fields = spaces.map((space, i) => new FieldEquation(i, space, arena, form, conduction));
    this.start = this.fields.map(({ start }) => start.values);
    this.#changingCurved = this.fields.flatMap(({ curved, diffusion }) =>
      curved?.isLinear === false ? (diffusion as CurvedDiffusion) : [],
    );
    for (const diffusion of this.#changingCurved) diffusion.measureStiffness(this.start);
    this.conduction = conduction && new Conduction(this.fields, arena);
    this.limits = this.conduction && new PropertyLimits(this.fields, this.conduction, this.start);
    this.peaks = new PeakWatch(
      this.fields,
      this.conduction,
      () => this.limits?.startRanges ?? this.start.map((values) => extentOver(arena.partition, values)),
    );
    this.reactions = new Reactions(
      this.fields,
      arena,
      this.conduction?.unknowns.some(({ areValues }) => !areValues) ? this.conduction.unknowns : undefined,
    );
    this.#spatialTerms = [...(this.conduction ? [this.conduction] : []), ...this.fields.flatMap(({ terms }) => terms)];
    const flows = this.model.time.steady ? [] : this.model.fields.flatMap(({ velocity = [] }) => velocity);
    this.#movingFlows = flows.flatMap((part) => (part && moves(part) ? part : []));
    const changing = this.model.time.steady
      ? []
      : this.model.fields.flatMap((field) => [...changingData(field), ...changingFactors(field)]);
    this.#movingData = [...this.#movingFlows, ...changing.flatMap(fieldFreeData).filter(moves)];
    const lattice = wholeLattice(latticeOf(spaces[0].grid));
    this.#events = [
      ...this.reactions.events,
      ...this.#movingData.flatMap(({ expression }) => (expression ? new FormulaEvents(expression, lattice) : [])),
    ];
    if (this.reactions.present) this.#refuseFaultyStart();
  }

  #refuseFaultyStart(): void {
    const [rates] = this.workspace(1);
    const { start } = this.model.time;
    this.reactions.compile(this.start, undefined, rates)(start);
    for (const [i, { space }] of this.fields.entries()) {
      const fault = findFault(rates[i], latticeOf(space.grid), start, this.model.axes);
      if (fault) throw new ProblemError(space.model.field.source.path, `with the initial values it ${fault}`);
    }
  }

  /** Work arrays. Every caller gets the same ones, so only one stepper can be at work at a time. */
  workspace(count: number): State[] {
    return range(count).map((i) => {
      this.#workspace[i] ??= this.start.map(({ length }) => this.arena.allocate(length));
      return this.#workspace[i];
    });
  }

  /** Makes sure that every field's data is fitted at `time`, and returns how far it holds, up to `limit`. */
  *fitData(time: number, limit: number): Task<number> {
    let end = limit;
    for (const { data } of this.fields) end = Math.min(end, yield* data.fitFrom(time, limit));
    return end;
  }

  /** The same, if that needs no sampling. Otherwise it returns undefined. */
  fitDataAtOnce(time: number, limit: number): number | undefined {
    let end = limit;
    for (let i = 0; i < this.fields.length; i++) {
      const { data } = this.fields[i];
      if (!data.fitAtOnce(time, limit)) return undefined;
      end = Math.min(end, data.window.to);
    }
    return end;
  }

  /** The first time inside a step at which a reaction or a flow is known to jump, bend or pulse. */
  firstEvent({ from, to }: Window): number | undefined {
    let found: number | undefined;
    for (const { table } of this.#movingData)
      found = (table?.times && firstKnot(table.times, { from, to: found ?? to })) ?? found;
    for (const events of this.#events)
      found = events.firstSwitch({ from, to: found ?? to }) ?? events.pulsesAmong([from, found ?? to])[0] ?? found;
    return found;
  }

  /** Whether the reactions could conserve a total, which leaves a steady state to depend on the start. */
  get mayConserve(): boolean {
    return (
      this.fields.filter(
        ({ floats, space }) => floats && (space.model.field.reaction || reactsOnWalls(space.model.field)),
      ).length > 1
    );
  }

  /** Whether N has a function of time in it, whose events only samples can show. */
  get hidesEvents(): boolean {
    if (this.model.time.steady) return false;
    return this.reactions.hasFunctions || this.#movingData.some(({ expression, table }) => !expression && !table);
  }

  /** rates += everything but the reactions. */
  addSpatialRates(state: State, rates: State, at: StageTime): void {
    for (const term of this.#spatialTerms) term.addRate(state, rates, at);
  }

  /** rates = the whole rate of change, with little rounding, as a long implicit step would add that up. */
  evaluate(state: State, rates: State, at: StageTime): void {
    for (let i = 0; i < rates.length; i++) {
      const [extra, solid] = [this.extraRates[i] ?? 0, this.fields[i].medium?.solid];
      if (extra !== 0 && solid) this.arena.vectors.setAffine(rates[i], extra, solid);
      else rates[i].fill(extra);
    }
    if (this.reactions.present) this.reactions.addRate(state, rates, at);
    this.conduction?.addRate(state, rates, at, true);
    for (const { diffusion, carriers } of this.fields) {
      diffusion?.addCarefulRate(state, rates, at);
      for (const term of carriers) term.addRate(state, rates, at);
    }
  }

  /** out += J direction, for the Jacobian J of the last linearisation. */
  addDerivative(direction: State, out: State): void {
    this.reactions.addDerivative(direction, out);
    for (const term of this.#spatialTerms) term.addDerivative(direction, out);
  }

  /** Takes the Jacobian at this state and time. */
  linearise(state: State, time: number): void {
    const { reactions } = this;
    reactions.differentiate(
      state,
      time,
      reactions.couplings.map(({ values }) => values),
    );
    this.lineariseConduction(state, time);
    this.holdFlowAt(time);
  }

  /** Whether any material or condition changes with the fields. */
  get conductsNonlinearly(): boolean {
    return !!this.conduction || this.#changingCurved.length > 0;
  }

  lineariseConduction(state: State, time: number): void {
    this.conduction?.linearise(state, time);
    for (const diffusion of this.#changingCurved) diffusion.linearise(state, time);
  }

  /** The arrays that that has set. */
  get conductionSlopes(): State {
    return this.conduction?.linearisation ?? this.#changingCurved.flatMap(({ linearisation }) => linearisation);
  }

  /** Moves the fields' bounds with a diffusivity that changes. */
  measureStiffness(state: State, time: number): void {
    this.conduction?.measureStiffness(state, time);
    for (const diffusion of this.#changingCurved) diffusion.measureStiffness(state);
  }

  /** Between outputs: stops a run that has left the range in which a property holds. */
  reviewLimits(state: State, time: number): void {
    this.limits?.review(state, time, false);
    for (const [i, { curved }] of this.fields.entries())
      if (curved?.isLinear === false) reviewCurvedLimits(curved, curved.toValues(copied(state[i])), time, false);
  }

  /** Sets the time of the flow that the terms' matrices describe, until the next evaluation. */
  holdFlowAt(time: number): void {
    for (const { flow } of this.fields) flow?.sampleAt(time);
  }

  /** Whether the spatial terms' matrices change with time, or with the state. */
  get matricesChange(): boolean {
    return this.#movingFlows.length > 0 || this.conductsNonlinearly;
  }

  /** As `addSpatialRates`, but without L y. */
  addSpatialRemainder(state: State, rates: State, at: StageTime): void {
    for (const { diffusion, carriers } of this.fields) {
      diffusion?.addRemainder(state, rates, at);
      for (const term of carriers) term.addRate(state, rates, at);
    }
  }
}
