import { largestOver } from "../engine/partition.js";
import type { Equation } from "../equation/equation.js";
import type { State } from "../equation/state.js";
import { SolveError } from "../errors.js";
import { Pace } from "../numerics/step-size.js";
import { brief, describePoint } from "../wording.js";
import { ChatterProbe, SMOOTH_THE_SWITCH } from "./chatter.js";
import type { Controller } from "./controller.js";
import { mostSteps } from "./step-limits.js";
import type { Estimate, Stepper } from "./stepper.js";

/** Attempts between two looks for a known cause, and steps between two checks against the limit on steps. */
const REVIEW_EVERY = { cause: 200, limit: 20_000 };
/** A run is stalled if what is left would cost this many times what it has so far, and this many estimated nanoseconds. */
const STALLED = { times: 20, chatter: 2e9, stiff: 60e9 };
/** Steps this far under the stable one are the reactions' doing. */
const SHORT_STEP = 0.05;

/** Ends a run that would not end, and says why. */
export class Stalls {
  readonly #equation: Equation;
  readonly #recent: Pace;
  readonly #overall: Pace;
  #probe: ChatterProbe | undefined;
  #spent = 0;
  /** How many reviews in a row have found stiffness, and have found the limit passed. A burst of short steps passes. */
  #stiffReviews = 0;
  #limitReviews = 0;

  constructor(equation: Equation, time: number) {
    this.#equation = equation;
    this.#recent = new Pace(time);
    this.#overall = new Pace(time);
  }

  /** After an attempt. `explicit` says that no implicit stepper is at work, or can take over. */
  review(
    stepper: Stepper,
    controller: Controller,
    { time, target, cost, explicit }: { time: number; target: number; cost: number; explicit: boolean },
  ): void {
    const { fields, reactions } = this.#equation;
    const { length } = controller.size;
    this.#spent += cost;
    const left = this.#recent.stepsLeft(time, target, REVIEW_EVERY.cause);
    if (left !== undefined) {
      const stalled = (least: number) => left * cost > Math.max(least, STALLED.times * this.#spent);
      const usual = (target - time) / left;
      if (reactions.jumpingPaths.length > 0 && stalled(STALLED.chatter))
        this.#refuseChatter(stepper.state, time, 30 * Math.max(length, usual), controller.allowed);
      const suspect = explicit && stalled(STALLED.stiff) && usual < SHORT_STEP * stepper.traits.stableStep;
      this.#stiffReviews = suspect ? this.#stiffReviews + 1 : 0;
      if (this.#stiffReviews >= 10) this.#refuseStiffness(stepper, time, usual, left);
    }
    const needed = this.#overall.stepsLeft(
      time,
      target,
      stepper.traits.quick ? REVIEW_EVERY.limit : REVIEW_EVERY.limit / 4,
    );
    if (needed === undefined) return;
    this.#limitReviews = needed > mostSteps(fields[0].space) ? this.#limitReviews + 1 : 0;
    if (this.#limitReviews < 2) return;
    const cause =
      "A source changes too fast for so long a run, is about to blow up, or is at the edge of where it is defined";
    throw new SolveError(
      `steps have shrunk to ${brief(length, 2)} by t = ${brief(time, 6)}, so the run would not end. ${cause}: check it, raise method.tolerance, or shorten the time.`,
      { time },
    );
  }

  #refuseChatter(state: State, time: number, horizon: number, scales: readonly number[]): void {
    const { model } = this.#equation;
    this.#probe ??= new ChatterProbe(this.#equation);
    const found = this.#probe.find(state, time, horizon, scales);
    if (!found) return;
    const place = describePoint(found.place, model.axes, 3);
    const values = model.fields.slice(0, 4).map(({ name }, i) => `${name} = ${brief(found.values[i], 6)}`);
    const what = `it switches back and forth without end from t = ${brief(time, 6)}, at ${place}, where ${values.join(", ")}`;
    const why = "On each side of its jump the field is driven back to it, as by a thermostat, so the run would not end";
    throw new SolveError(`${model.fields[found.field].reaction?.path}: ${what}. ${why}. ${SMOOTH_THE_SWITCH}`, {
      time,
    });
  }

  #refuseStiffness(stepper: Stepper, time: number, step: number, left: number): void {
    const { model, reactions } = this.#equation;
    this.#stiffReviews = 0;
    this.#equation.linearise(stepper.state, time);
    const rate = reactions.bound.decay;
    if (!(rate * step > 0.3)) return;
    const what = `a source is too stiff for "${stepper.name}": it acts within ${brief(1 / rate, 2)} at t = ${brief(time, 6)}, so the run would not end for ${brief(left, 2)} more steps`;
    const advice =
      model.method.integrator === "auto"
        ? "Use fewer cells, so that the implicit method fits in memory"
        : 'Use integrator "implicit" or "auto"';
    throw new SolveError(`${what}. ${advice}.`, { time });
  }
}

const BLOWS_UP = "the solution blows up";

export const isBreakdown = ({ message }: SolveError) => message.startsWith(BLOWS_UP);

/** The error for a step that fails however short it is. */
export function breakdown(
  { model, arena }: Equation,
  state: State,
  { errors }: Estimate,
  allowed: readonly number[],
  time: number,
): SolveError {
  // A step can also fail on the range that it leads to, with every error allowed.
  const field = Math.max(
    0,
    errors.findIndex((error, i) => !(error <= allowed[i])),
  );
  const size = largestOver(arena.partition, state[field]);
  const what = `${BLOWS_UP}, or its source stops being finite, near t = ${brief(time, 9)}, where |${model.fields[field].name}| reaches ${brief(size)}.`;
  const stiff = ["rk6", "exponential"].includes(model.method.integrator)
    ? ' If a reaction is only very fast, use integrator "implicit".'
    : "";
  return new SolveError(
    `${what} Check the source's sign and where it is defined, or end the run earlier. If it should stay bounded, use more cells.${stiff}`,
    {
      time,
    },
  );
}
