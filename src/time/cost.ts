import { COEFFICIENTS } from "../engine/constants.js";
import { rateCost } from "../equation/cost.js";
import { sourceArrays } from "../equation/forcing/split-drive.js";
import type { FieldSpace } from "../equation/space.js";
import { expectedWindows, MODAL_COST, planForManySteps, transformDepth } from "../linear/modal/plan.js";
import { countPoints } from "../problem/model.js";
import { RK6_REACH } from "../scheme/stability.js";
import { RADAU_STAGES } from "./steppers/radau.js";

/** What each stepper would cost, in nanoseconds on one core. Only the ratios matter. */
const COST = { ...MODAL_COST, rk6PointAxis: 3.8, loop: 2500, window: 3e4, stageSum: 0.55, call: 350 };
/** Typical for moving data, with polynomials of the Taylor step's degree. */
const TAYLOR_WINDOWS = 200;
const TAYLOR_WINDOWS_PER_RADIAN = 10;

export function taylorCost({ model, radius }: FieldSpace): number {
  const { start, end, outputs } = model.time;
  const stable = RK6_REACH / radius;
  const { dt } = model.method;
  if (dt !== undefined && dt > stable) return Infinity;
  const windows = expectedWindows(model, undefined, TAYLOR_WINDOWS_PER_RADIAN);
  const steps =
    outputs.length +
    windows +
    Math.max((end - start) / (dt ?? stable), dt ? 0 : Math.min(30, (end - start) * radius * 20));
  const sources = sourceArrays(model, COEFFICIENTS);
  const samples = sources === COEFFICIENTS ? COEFFICIENTS * Math.min(steps, TAYLOR_WINDOWS) : sources;
  return (
    Math.max(0, windows - expectedWindows(model)) * COST.window +
    countPoints(model.cells) * (steps * COST.rk6PointAxis * (model.cells.length + sources / 3) + samples * COST.sample)
  );
}

const valuesOf = (spaces: readonly FieldSpace[]) => spaces.length * countPoints(spaces[0].model.cells);

export function butcherCost(spaces: readonly FieldSpace[]): number {
  return COST.loop + 7 * (rateCost(spaces).whole + COST.stageSum * valuesOf(spaces));
}

/** Of one evaluation with its two transforms and its step, and of finding the modes. */
function modalCosts(spaces: readonly FieldSpace[], modeSteps: number): { node: number; setUp: number } {
  let [node, setUp] = [rateCost(spaces).whole, COST.setUp];
  for (const space of spaces) {
    const { longAxis, basisCost } = planForManySteps(space);
    const depth = transformDepth(space.operators, longAxis);
    const step = longAxis === undefined ? modeSteps * COST.modeStep : COST.bandedPoint;
    node += 20 * COST.call + countPoints(space.model.cells) * (2 * COST.multiplyAdd * depth + step);
    setUp += basisCost;
  }
  return { node, setUp };
}

/** Of one sweep through the nodes. */
export function collocationCosts(spaces: readonly FieldSpace[]): { sweep: number; setUp: number } {
  const { node, setUp } = modalCosts(spaces, 8);
  return { sweep: 7 * node, setUp };
}

export function adamsCosts(spaces: readonly FieldSpace[]): { step: number; setUp: number } {
  const { node, setUp } = modalCosts(spaces, 2);
  return { step: 2 * node, setUp };
}

/** Typical figures for an implicit step, and for building its solver. */
export function radauCosts(spaces: readonly FieldSpace[]): { step: number; setUp: number } {
  const stages = RADAU_STAGES;
  const { cells, fields } = spaces[0].model;
  const { whole, spatial } = rateCost(spaces);
  const [values, count] = [valuesOf(spaces), fields.length];
  const iterations = fields.some(({ reaction }) => reaction) ? 2.5 : 1.5;
  const evaluations = iterations * stages * (whole + 2 * count * COST.call + 5 * values);
  const [solves, shifts] = [(iterations * (stages + 1)) / 2 + 1, (stages + 1) / 2];
  if (cells.length === 1) {
    const solving = values * count * (12 * solves + shifts * (12 + 24 * count));
    return { step: 4 * COST.loop + evaluations + solving, setUp: COST.setUp + 1000 * values };
  }
  const iteration = 2 * spatial + values * (15 + 12 * cells.length + 5 * count);
  return { step: 4 * COST.loop + evaluations + 6 * solves * iteration, setUp: COST.setUp + 500 * values };
}
