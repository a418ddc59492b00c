import type { Equation } from "../equation/equation.js";
import type { State } from "../equation/state.js";
import { melts } from "../problem/changing/model.js";
import { recipeFor } from "./catalogue.js";
import type { AdaptiveKind, StepperKind } from "./choice.js";
import { ADAPTIVE_KINDS, candidatesFor } from "./choice.js";
import { feedsOnRounding } from "./feeds-on-rounding.js";
import { stableStepOf } from "./steppers/butcher.js";

/**
 * "auto", as the run goes. How long a stepper's steps would be is known only by trying it, so each rival is credited
 * with the best pace that it could have. When the stepper at work has cost a few steps more than a rival would have at
 * that pace, the rival takes over. The loser's pace is then known, and is believed for a while: four times as long
 * after each loss, so that trials are a small share of any run.
 *
 * Costs are estimates from counts of work, never times, so a run has the same bits on any machine.
 */

/** In steps of the dearer of two steppers: the lead that a rival needs if its pace is a hope, and if it was measured. */
const LEAD = { hoped: 6, measured: 3 };
/** In the same units, how long a loser's pace is first believed. */
const FIRST_PATIENCE = 8;
/** Steps this many times longer than when the stepper had found its pace mean that the problem has changed. */
const NEW_REGIME = 8;
/** The steps that a stepper takes to find its pace. */
const FIRST_STEPS = 12;
/** Implicit steps are short for about this many attempts as a front passes a point, and then long again. */
const FRONT_BURST = 50;
/** The attempts in which a stepper builds up its order from one. They count as set-up, and say nothing of its pace. */
const RUN_UP: Partial<Record<StepperKind, number>> = { adams: 18 };
const FAR_FOR_RK6 = 1e5;
/** Collocation iterates on the reactions and the flow, which converges up to this step times their rate. */
const COLLOCATION_REACH = 3;

/** Adams's correction is unstable from a little beyond this step times the reactions' rate. */
const ADAMS_REACH = 0.4;

interface Standing {
  /** What the stepper at work has cost beyond this one's pace, and the cost and time over which that built up. */
  lead: number;
  cost: number;
  time: number;
  /** Its cost for each unit of time when it was last at work, and the run's cost at which that is forgotten. */
  pace: number;
  believedUntil: number;
  losses: number;
  /** Of a recent attempt. */
  stepCost: number;
  /** Zero once it has been paid. */
  setUpCost: number;
}

/** The present stepper's time at work: its steps, and their length once it had found its pace. */
interface Stint {
  steps: number;
  length: number;
}

export interface SwitchingMemo {
  readonly spent: number;
  readonly reactionRate: number;
  readonly stint: Stint;
  readonly standings: Partial<Record<AdaptiveKind, Standing>>;
}

/** One attempt, and what lies ahead of it. */
export interface Turn {
  readonly cost: number;
  /** The time that it gained: zero if it failed. */
  readonly gained: number;
  /** The longest that the data, the outputs and `dt` let any step be here. */
  readonly room: number;
  readonly remaining: number;
  readonly knowsRanges: boolean;
}

export class Switching {
  readonly #equation: Equation;
  #standings: SwitchingMemo["standings"] = {};
  readonly #burst: number;
  #spent = 0;
  #stint: Stint = { steps: 0, length: 0 };
  /** How fast the reactions are, as of the last Jacobian. Zero if that is not known. */
  #reactionRate = 0;

  constructor(equation: Equation, first: StepperKind) {
    const spaces = equation.fields.map(({ space }) => space);
    const unstable = (equation.model.method.dt ?? 0) > stableStepOf(equation) * (1 + 1e-9);
    this.#equation = equation;
    this.#burst = equation.model.fields.some(melts) ? FRONT_BURST : 0;
    for (const { kind, stepCost, setUpCost } of candidatesFor(spaces)) {
      if ((kind === "adams" || kind === "collocation") && feedsOnRounding(equation)) continue;
      const fits = kind === first || equation.arena.allHaveRoom(recipeFor(kind, spaces).bytes);
      if (!fits || (kind === "butcher" && unstable)) continue;
      this.#standings[kind] = {
        lead: 0,
        cost: 0,
        time: 0,
        pace: 0,
        believedUntil: 0,
        losses: 0,
        stepCost,
        setUpCost: kind === first ? 0 : setUpCost,
      };
    }
  }

  offers(kind: AdaptiveKind): boolean {
    return kind in this.#standings;
  }

  /**
   * The stepper to start with, as the first choice was made before the equation was known. A run-up's first steps are
   * so short that a flat field would take its range from rounding, so such a stepper waits, with a lead in hand.
   */
  starter(first: StepperKind, knowsRanges: boolean): StepperKind {
    const standing = this.#standings[first as AdaptiveKind];
    if (standing && (knowsRanges || !RUN_UP[first])) return first;
    if (standing) standing.lead = Number.MAX_SAFE_INTEGER;
    return (["radau", "butcher"] as const).find((kind) => this.offers(kind)) ?? first;
  }

  #longestStep(kind: AdaptiveKind): number {
    if (kind === "radau") return Infinity;
    if (kind === "butcher") return stableStepOf(this.#equation, this.#reactionRate);
    return (
      (kind === "adams" ? ADAMS_REACH : COLLOCATION_REACH) /
      Math.max(...this.#equation.fields.map(({ bound }) => bound.frequency + this.#reactionRate))
    );
  }

  /** Adams's method gives way where a reaction is stiff, and its successor should know that. */
  measureReactions(state: State, time: number): void {
    this.#equation.linearise(state, time);
    this.#reactionRate = this.#equation.reactions.bound.decay;
  }

  /** In 2D and 3D fronts pass points all the time, so a burst is worth waiting out only if RK6 has very far to go. */
  #isFarForRk6(remaining: number): boolean {
    return this.#equation.model.cells.length === 1 || remaining > FAR_FOR_RK6 * this.#longestStep("butcher");
  }

  /** What the rivals did in a burst of fast change says nothing of the calm after it. */
  #noticeNewRegime(current: StepperKind, gained: number): void {
    const stint = this.#stint;
    if (++stint.steps <= FIRST_STEPS + (RUN_UP[current] ?? 0)) stint.length = Math.max(stint.length, gained);
    else if (gained > NEW_REGIME * stint.length) {
      stint.length = gained;
      for (const standing of Object.values(this.#standings)) Object.assign(standing, { believedUntil: 0, losses: 0 });
    }
  }

  /** The stepper to go on with, and how much longer its first step must be to cost the same for its time. */
  review(
    current: StepperKind,
    { cost, gained, room, remaining, knowsRanges }: Turn,
  ): { kind: AdaptiveKind; growth: number } | undefined {
    const own = this.#standings[current as AdaptiveKind];
    if (!own) return undefined;
    this.#spent += cost;
    // A step that fails can cost a hundred that pass, and would make every later trial look too dear.
    if (gained > 0) own.stepCost += (Math.min(cost, 2 * own.stepCost) - own.stepCost) / 4;
    if (current === "radau") this.#reactionRate = this.#equation.reactions.bound.decay;
    this.#noticeNewRegime(current, gained);
    if (this.#stint.steps <= (RUN_UP[current] ?? 0)) return undefined;
    const burst = current === "radau" && this.#isFarForRk6(remaining) ? this.#burst : 0;
    let best: { kind: AdaptiveKind; rival: Standing; pace: number } | undefined;
    for (const kind of ADAPTIVE_KINDS) {
      const rival = this.#standings[kind];
      if (!rival || rival === own || (RUN_UP[kind] && !knowsRanges)) continue;
      const measured = this.#spent < rival.believedUntil;
      const pace = Math.max(measured ? rival.pace : 0, rival.stepCost / Math.min(room, this.#longestStep(kind)));
      rival.lead = Math.max(0, rival.lead + cost - pace * gained);
      [rival.cost, rival.time] = rival.lead > 0 ? [rival.cost + cost, rival.time + gained] : [0, 0];
      const steps = (measured ? LEAD.measured : LEAD.hoped) + burst;
      const needed =
        rival.setUpCost + (RUN_UP[kind] ?? 0) * rival.stepCost + steps * Math.max(own.stepCost, rival.stepCost);
      // Near the end of a run there is too little left to win.
      const pays = rival.lead > needed && (rival.cost / rival.time - pace) * remaining > (measured ? 0 : needed);
      if (pays && pace < (best?.pace ?? Infinity)) best = { kind, rival, pace };
    }
    if (!best) return undefined;
    const { kind, rival } = best;
    // It may have gained no time at all, and a pace must stay a number.
    own.pace = rival.cost / Math.max(rival.time, 1e-200);
    own.believedUntil =
      this.#spent + (FIRST_PATIENCE + 2 * burst) * 4 ** own.losses++ * Math.max(own.stepCost, rival.stepCost);
    rival.setUpCost = 0;
    this.#stint = { steps: 0, length: 0 };
    // A third keeps its lead, or two cheap steppers could take turns for ever at a stiff reaction.
    for (const standing of [own, rival]) Object.assign(standing, { lead: 0, cost: 0, time: 0 });
    return { kind, growth: Math.max(1, rival.stepCost / own.stepCost) };
  }

  memo(): SwitchingMemo {
    return structuredClone({
      spent: this.#spent,
      reactionRate: this.#reactionRate,
      stint: this.#stint,
      standings: this.#standings,
    });
  }

  restore(memo: SwitchingMemo): void {
    ({
      spent: this.#spent,
      reactionRate: this.#reactionRate,
      stint: this.#stint,
      standings: this.#standings,
    } = structuredClone(memo));
  }
}
