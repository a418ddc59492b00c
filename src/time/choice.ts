import type { FieldSpace } from "../equation/space.js";
import { ProblemError } from "../errors.js";
import { modalPlan } from "../linear/modal/plan.js";
import { isPlain } from "../problem/model.js";
import { LARGEST_REAL_C } from "../scheme/stability.js";
import { coupledCosts, rk6Cost } from "./cost.js";

export type StepperKind = "taylor" | "modal" | "butcher" | "collocation" | "steady";

/** The exponential method is worth starting if RK6 would cost this many of its steps. */
const LEAST_EXPONENTIAL_STEPS = 60;
/** What a varying medium leaves over is iterated on, which converges only this far. */
const MOST_CONTRAST = 5;

/** Why the exponential integrator does not apply, if it does not. */
export function whyNotExponential({ model: { method, field }, operators }: FieldSpace): string | undefined {
  if ((field.varying?.contrast ?? 1) > MOST_CONTRAST)
    return `the diffusivity varies more than ${MOST_CONTRAST}-fold, and this method needs it nearly constant`;
  if (
    method.closure === "taylor" ||
    method.c <= LARGEST_REAL_C ||
    !operators.some(({ closures, rate }) => closures && rate > 0)
  )
    return undefined;
  return "with extrapolated walls and c above -1/4 the spectrum can be complex, and this method needs it real";
}

/** The stepper asked for, or else the one that looks cheapest. */
export function firstStepper(spaces: readonly FieldSpace[]): StepperKind {
  const [space] = spaces;
  const { method, time, field } = space.model;
  const obstacle = spaces.map(whyNotExponential).find(Boolean);
  const plain = spaces.length === 1 && isPlain(field);
  if (time.steady) return plain && !obstacle ? "modal" : "steady";
  if (method.integrator === "exponential" && obstacle) {
    throw new ProblemError("method.integrator", `"exponential" does not apply: ${obstacle}. Use "rk6" or "auto".`);
  }
  if (method.integrator === "exponential") return plain ? "modal" : "collocation";
  if (method.integrator === "rk6" || obstacle) return plain ? "taylor" : "butcher";
  if (plain) return rk6Cost(space) < modalPlan(space).cost ? "taylor" : "modal";
  const { rk6Rate, exponentialStep, stableStep } = coupledCosts(spaces);
  const duration = time.end - time.start;
  const steps = Math.max(LEAST_EXPONENTIAL_STEPS + time.outputs.length, duration / (method.dt ?? Infinity));
  return (method.dt ?? 0) > stableStep || (steps * exponentialStep) / rk6Rate < duration ? "collocation" : "butcher";
}

/** Estimated nanoseconds for the whole run. */
export function leastCost(spaces: readonly FieldSpace[]): number {
  const kind = firstStepper(spaces);
  if (kind === "taylor") return rk6Cost(spaces[0]);
  if (kind === "modal") return modalPlan(spaces[0]).cost;
  const { rk6Rate, exponentialStep } = coupledCosts(spaces);
  const { start, end } = spaces[0].model.time;
  if (kind === "steady") return 2 * exponentialStep;
  return Math.min(rk6Rate * (end - start), spaces.some(whyNotExponential) ? Infinity : 40 * exponentialStep);
}
