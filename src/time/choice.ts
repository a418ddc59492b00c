import type { FieldSpace } from "../equation/space.js";
import { hasRealModes } from "../equation/space.js";
import { SLOPE_RADIUS } from "../equation/terms/slopes.js";
import { ProblemError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { exactPlan } from "../linear/modal/exact-plan.js";
import { expectedWindows } from "../linear/modal/plan.js";
import { largestMagnitude, range } from "../numerics/vectors.js";
import { directAxis } from "../problem/body/layered.js";
import { latticeSize } from "../problem/datum.js";
import { isPlain } from "../problem/model.js";
import { recipeFor } from "./catalogue.js";
import { adamsCosts, butcherCost, collocationCosts, radauCosts, taylorCost } from "./cost.js";
import { stableStepFor } from "./steppers/butcher.js";

export const ADAPTIVE_KINDS = ["butcher", "adams", "collocation", "radau"] as const;
export type AdaptiveKind = (typeof ADAPTIVE_KINDS)[number];
export type StepperKind = AdaptiveKind | "taylor" | "modal" | "steady";

/** What a varying medium leaves over is iterated on, which converges only this far. */
const MOST_CONTRAST = 5;
/** Steps that a method with no step limit is expected to take: in a run, and after each kink in the data. */
const USUAL_STEPS = { run: 15, kink: 3 };
const ADAMS_STEPS = { run: 80, kink: 25 };

/** Nanoseconds to compile the kernels of an explicit stepper, for each field and once more. */
const COMPILING = 1e6;

/** An adaptive stepper that could take a problem, with its estimated nanoseconds. */
export interface Candidate {
  readonly kind: AdaptiveKind;
  readonly stepCost: number;
  readonly setUpCost: number;
}

/** Why the exponential integrator does not apply, if it does not. */
function whyNotExponential(space: FieldSpace): string | undefined {
  if (space.model.field.curved) return "a curved body has no modes along its axes";
  if (space.model.field.body)
    return "in a body, or with materials or conditions that change, it takes one field of plain diffusion, in constant materials, with nothing that changes along more than one axis";
  if ((space.model.field.varying?.contrast ?? 1) > MOST_CONTRAST)
    return `the diffusivity varies more than ${MOST_CONTRAST}-fold, and this method needs it nearly constant`;
  if (hasRealModes(space)) return undefined;
  return "with extrapolated walls and c above -1/4 the spectrum can be complex, and this method needs it real";
}

const isOnePlainField = (spaces: readonly FieldSpace[]) => spaces.length === 1 && isPlain(spaces[0].model.field);

const hasExactSteps = (spaces: readonly FieldSpace[]) =>
  directAxis(spaces[0].model) !== undefined || (isOnePlainField(spaces) && !whyNotExponential(spaces[0]));

export function candidatesFor(spaces: readonly FieldSpace[]): Candidate[] {
  const { model } = spaces[0];
  const radau = radauCosts(spaces);
  const compiling = COMPILING * (1 + spaces.length);
  const candidates: Candidate[] = [
    { kind: "butcher", stepCost: butcherCost(spaces), setUpCost: compiling },
    { kind: "radau", stepCost: radau.step, setUpCost: radau.setUp },
  ];
  if (spaces.some(whyNotExponential)) return candidates;
  // What a varying medium or a flow leaves over is too stiff for a method that does not iterate.
  if (model.fields.every(({ varying, velocity }) => !varying && !velocity)) {
    const { step, setUp } = adamsCosts(spaces);
    return [...candidates, { kind: "adams", stepCost: step, setUpCost: compiling + setUp }];
  }
  const { sweep, setUp } = collocationCosts(spaces);
  const contrast = Math.max(...model.fields.map(({ varying }) => varying?.contrast ?? 1));
  return [...candidates, { kind: "collocation", stepCost: 3.5 * contrast * sweep, setUpCost: compiling + setUp }];
}

/** RK6's stable step, as far as it is known before the medium and the flow are on the grid. */
function roughStableStep({ model, radius, grid }: FieldSpace): number {
  const { varying, velocity = [] } = model.field;
  const contrast = varying?.contrast ?? 1;
  const survey = grid.map(({ min, max }) => range(5).map((i) => min + ((i + 0.5) / 5) * (max - min)));
  const frequency = velocity.reduce((sum, part, axis) => {
    const speeds = new Float64Array(latticeSize(survey));
    part?.sample(survey, model.time.start, speeds);
    return sum + ((SLOPE_RADIUS * largestMagnitude(speeds)) / grid[axis].finestSpacing || 0);
  }, 0);
  return stableStepFor({ decay: (radius * 2 * contrast) / (1 + contrast), frequency });
}

/** The adaptive stepper that looks cheapest for the whole run. The estimate is rough, as the loop can change its mind. */
function cheapestAdaptive(spaces: readonly FieldSpace[]): { kind: AdaptiveKind; cost: number } {
  const { time, method } = spaces[0].model;
  const duration = time.end - time.start;
  const stable = Math.min(...spaces.map(roughStableStep));
  const kinks = Math.max(...spaces.map(({ model }) => expectedWindows(model, 0)));
  const least = Math.max(time.outputs.length, duration / (method.dt ?? Infinity));
  const costs = candidatesFor(spaces).map(({ kind, stepCost, setUpCost }) => {
    if (recipeFor(kind, spaces).bytes > LIMITS.workingBytes) return { kind, cost: Infinity };
    if (kind !== "butcher") {
      const usual = kind === "adams" ? ADAMS_STEPS : USUAL_STEPS;
      return { kind, cost: setUpCost + stepCost * (Math.max(least, usual.kink * kinks) + usual.run) };
    }
    const steps = Math.max(least, kinks, duration / stable) + USUAL_STEPS.run;
    return { kind, cost: (method.dt ?? 0) > stable ? Infinity : setUpCost + stepCost * steps };
  });
  return costs.reduce((best, one) => (one.cost < best.cost ? one : best));
}

/** What "auto" starts with, and the estimated nanoseconds of the whole run. */
export function cheapestStepper(spaces: readonly FieldSpace[]): { kind: StepperKind; cost: number } {
  const [space] = spaces;
  const { time } = space.model;
  const plain = isOnePlainField(spaces);
  const modal = hasExactSteps(spaces) ? ({ kind: "modal", cost: exactPlan(space).cost } as const) : undefined;
  if (time.steady) return modal ?? { kind: "steady", cost: 2 * radauCosts(spaces).step };
  if (!plain) {
    const adaptive = cheapestAdaptive(spaces);
    // The estimate for an adaptive stepper is a hope, and that for exact steps is not.
    return modal && (adaptive.kind !== "butcher" || modal.cost < 3 * adaptive.cost) ? modal : adaptive;
  }
  const taylor = { kind: "taylor", cost: taylorCost(space) } as const;
  if (modal) return taylor.cost < modal.cost ? taylor : modal;
  // The Taylor step cannot be left once it is taken, but the implicit method can give way to RK6.
  const adaptive = cheapestAdaptive(spaces);
  return adaptive.kind === "radau" && 3 * adaptive.cost < taylor.cost ? adaptive : taylor;
}

/** The stepper asked for, or else the one that looks cheapest. */
export function firstStepper(spaces: readonly FieldSpace[]): StepperKind {
  const { method, time } = spaces[0].model;
  if (time.steady || method.integrator === "auto") return cheapestStepper(spaces).kind;
  if (method.integrator === "implicit") return "radau";
  if (method.integrator === "rk6") return isOnePlainField(spaces) ? "taylor" : "butcher";
  if (hasExactSteps(spaces)) return "modal";
  const obstacle = spaces.map(whyNotExponential).find(Boolean);
  if (!obstacle) return "collocation";
  throw new ProblemError(
    "method.integrator",
    `"exponential" does not apply: ${obstacle}. Use "implicit", "rk6" or "auto".`,
  );
}
