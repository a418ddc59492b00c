import type { Interval } from "../../formula/enclose.js";
import { widthOf } from "../../formula/enclose.js";
import { extent } from "../../numerics/vectors.js";
import { FAULTS } from "../../problem/changing/exchange.js";
import type { FieldFunction, PhaseChange } from "../../problem/changing/model.js";
import { isSound } from "../../problem/changing/model.js";
import type { FieldBody } from "../../problem/model.js";
import { dataTime } from "../../problem/schedule.js";
import { brief } from "../../wording.js";
import type { BodyTerms } from "../body/body-terms.js";
import { MARGIN, warnOfTableEnd, wordsAt } from "../checks/out-of-range.js";
import { errorAt } from "../failure.js";
import type { FieldEquation } from "../field-equation.js";
import type { FieldSpace } from "../space.js";
import { fillStart } from "../start.js";
import type { State } from "../state.js";
import { instantAt } from "../term.js";
import type { Conduction } from "./conduction.js";
import { FactorSigns } from "./factor-signs.js";
import { findWallFault } from "./wall-faults.js";

/** Stops a run that has left the range in which a property holds, and warns of one that has left a table. */
export class PropertyLimits {
  readonly #equations: readonly FieldEquation[];
  readonly #conduction: Conduction;
  /** For each field and part, its least and greatest value at the start. */
  readonly #starts: Interval[][];
  /** The same on the grid, where a jump that has been integrated overshoots. */
  readonly #overshoots: Interval[][];
  /** For each function, the values that it is known to hold between. */
  readonly #sound = new Map<FieldFunction, Interval>();
  readonly #signs: FactorSigns;
  #isStart = true;

  constructor(equations: readonly FieldEquation[], conduction: Conduction, start: State) {
    const { time } = equations[0].space.model;
    this.#equations = equations;
    this.#conduction = conduction;
    this.#signs = new FactorSigns(conduction, equations);
    conduction.measureStiffness(start, time.start);
    this.#overshoots = equations.map((_, field) => this.#extents(field, false));
    this.#starts = equations.map(({ space, start: { datum } }, field) => {
      if (!datum?.edges) return this.#overshoots[field];
      const given = new Float64Array(start[field].length);
      fillStart(space, given, true);
      return this.#extents(field, false, given);
    });
    this.#checkStart(time.start);
    // A steady solve's start is only a guess.
    if (time.steady) conduction.read(start, instantAt(0));
    else this.review(start, time.start, false);
    this.#isStart = false;
  }

  /** For each field. */
  get startRanges(): Interval[] {
    return this.#starts.map((parts) => extent(parts.flat().filter(Number.isFinite)));
  }

  #checkStart(time: number): void {
    for (const [field, { space, body }] of this.#equations.entries()) {
      const { values } = this.#conduction.unknowns[field];
      for (const {
        surface: { exchange },
        ends,
      } of (body as BodyTerms).ends.walls) {
        if (!exchange?.radiation) continue;
        const [low] = extent(ends.flatMap(({ end }) => extent(Array.from(end.nearest, (point) => values[point]))));
        const fault = FAULTS.radiating(Math.max(low, this.startRanges[field][0]) + 1e-9, exchange.absoluteZero);
        if (fault)
          this.#stop("initial", `is ${brief(low, 6)} beside ${exchange.path}, which radiates. ${fault}.`, time, space);
      }
    }
  }

  #stop(path: string, reason: string, time: number, { model }: FieldSpace): never {
    throw errorAt(path, reason, model.time.steady ? Infinity : time, this.#isStart);
  }

  /** For each part. */
  #extents(field: number, withEnds: boolean, values = this.#conduction.unknowns[field].values): Interval[] {
    const { blocks } = (this.#equations[field].body as BodyTerms).ends;
    const extents = blocks.extentsByPart(values);
    for (const { end, values: onEnd } of withEnds ? this.#conduction.junctions.ports[field].values() : [])
      extents[end.block.part] = extent([...extents[end.block.part], ...extent(onEnd)].filter(Number.isFinite));
    const { partition } = this.#equations[field].space;
    return extents.map(([low, high]) => [-partition.max(-low), partition.max(high)]);
  }

  /** After a step. It leaves the conduction as read at this state. */
  review(state: State, time: number, isOutput: boolean): void {
    const now = dataTime(this.#equations[0].space.model.time, time);
    this.#conduction.read(state, instantAt(now));
    for (const [field, { space }] of this.#equations.entries()) {
      const extents = this.#extents(field, !this.#isStart);
      const spread = widthOf(
        extent([...extents, ...(space.model.time.steady ? [] : this.#starts[field])].flat().filter(Number.isFinite)),
      );
      const when = wordsAt(space, time);
      /** Whether the values of a part pass a limit on their low side (0) or their high one. */
      const passes = (part: number, side: number, limit: number, isFatal: boolean) => {
        const isNear =
          Math.abs(this.#starts[field][part][side] - limit) < MARGIN.overshoot * spread &&
          !this.#isStart &&
          time < Infinity;
        const margin = !isNear ? MARGIN.usual : isOutput && !isFatal ? MARGIN.atOutput : MARGIN.overshoot;
        const [sign, start] = [2 * side - 1, this.#starts[field][part][side]];
        const overshoot = time < Infinity ? Math.max(0, sign * (this.#overshoots[field][part][side] - start)) : 0;
        return sign * (extents[part][side] - limit) > margin * spread + overshoot + 1e-12 * Math.abs(limit);
      };
      for (const [part, filling] of (space.model.field.body as FieldBody).fillings.entries()) {
        if (!filling?.changes) continue;
        const { functions, origin, conductivityFactors = [], melting } = filling.changes;
        for (const side of [0, 1]) {
          for (const own of functions) {
            const limit = this.#limitOf(own, origin, side, extents[part][side]);
            if (limit === undefined || !passes(part, side, limit, true)) continue;
            const kind = own.formula.at(extents[part][side]) < 0 ? "turns negative" : "stops being finite or positive";
            const reached = `${kind} ${side ? "above" : "below"} ${space.model.field.name} = ${brief(limit, 6)}, and the run has reached ${when(extents[part][side])}`;
            this.#stop(own.path, `${reached}. Give a form that holds that far, such as a table.`, time, space);
          }
          for (const { path, knots } of [...functions, ...conductivityFactors]) {
            const end = knots?.[side * (knots.length - 1)];
            if (end !== undefined && passes(part, side, end, false))
              warnOfTableEnd(space, path, end, when(extents[part][side]));
          }
        }
        if (melting && isOutput)
          this.#warnOfUnclearPhase(space, melting, this.#starts[field][part], extents[part], spread);
      }
      const tableMargin = (isOutput ? MARGIN.atOutput : MARGIN.overshoot) * spread;
      // The start has been checked as it was given.
      const coldMargin = this.#isStart ? Infinity : MARGIN.usual * spread;
      const fault =
        this.#signs.findFault(field, now, when) ??
        findWallFault(this.#conduction.junctions.walls, field, space, { time: now, when, tableMargin, coldMargin });
      if (fault) this.#stop(fault.path, fault.reason, time, space);
    }
  }

  /** The first value from the origin outwards, up to `reached`, at which a function is negative or not finite. */
  #limitOf(own: FieldFunction, origin: number, side: number, reached: number): number | undefined {
    const sound = this.#sound.get(own) ?? [origin, origin];

    for (let from = sound[side], looks = 0; (2 * side - 1) * (reached - from) > 0 && looks < 1000; looks++) {
      const next = own.formula.breakBetween(from, reached) ?? reached;
      if (!isSound(own.formula.at(next))) return Math.abs(next) < 1e-12 * Math.abs(reached - origin) ? 0 : next;
      from = next;
      this.#sound.set(own, side ? [sound[0], from] : [from, sound[1]]);
    }
    return undefined;
  }

  #warnOfUnclearPhase(
    { warnings, model }: FieldSpace,
    { path, solidus, liquidus }: PhaseChange,
    start: Interval,
    now: Interval,
    spread: number,
  ): void {
    if (
      model.time.steady ||
      liquidus > solidus ||
      start[0] !== solidus ||
      start[1] !== solidus ||
      !(now[0] < solidus - MARGIN.overshoot * spread)
    )
      return;
    warnings.add(
      "assumed",
      path,
      `initial is at ${path}.temperature, and was taken to be solid. For a liquid, start just above it; for a solid, start just below to clear this warning.`,
    );
  }
}
