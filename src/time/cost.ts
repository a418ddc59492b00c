import { sourceArrays } from "../equation/forcing/split-drive.js";
import type { FieldSpace } from "../equation/space.js";
import { expectedWindows, MODAL_COST, modalPlan } from "../linear/modal/plan.js";
import { countPoints } from "../problem/model.js";
import { RK6_REACH } from "../scheme/stability.js";

/** What each stepper would cost, in nanoseconds on one core. Only the ratios matter. */
const COST = { ...MODAL_COST, rk6PointAxis: 3.8, coupledStep: 2e4 };
/** Typical for moving data, with polynomials of the Taylor step's degree. */
const TAYLOR_WINDOWS = 200;

export function rk6Cost({ model, radius }: FieldSpace): number {
  const { start, end, outputs } = model.time;
  const stable = RK6_REACH / radius;
  const { dt } = model.method;
  if (dt !== undefined && dt > stable) return Infinity;
  const steps =
    outputs.length +
    expectedWindows(model) +
    Math.max((end - start) / (dt ?? stable), dt ? 0 : Math.min(30, (end - start) * radius * 20));
  const sources = sourceArrays(model, 7);
  const samples = sources === 7 ? 7 * Math.min(steps, TAYLOR_WINDOWS) : sources;
  return (
    countPoints(model.cells) * (steps * COST.rk6PointAxis * (model.cells.length + sources / 3) + samples * COST.sample)
  );
}

/** For a coupled problem: the cost of RK6 for each unit of time, that of one exponential step, and RK6's own step. */
export function coupledCosts(spaces: readonly FieldSpace[]) {
  let [stableStep, rk6Step, exponentialStep] = [Infinity, COST.coupledStep, 20 * COST.coupledStep];
  for (const space of spaces) {
    const { model, radius, operators } = space;
    const points = countPoints(model.cells);
    const contrast = model.field.varying?.contrast ?? 1;
    stableStep = Math.min(stableStep, (RK6_REACH / radius) * ((1 + contrast) / (2 * contrast)));
    rk6Step +=
      points * COST.rk6PointAxis * (2 + operators.length * (model.field.varying || model.field.velocity ? 8 : 1.2));
    const { longAxis } = modalPlan(space, 1000);
    const transforms =
      2 * COST.multiplyAdd * operators.reduce((sum, one, axis) => sum + (axis === longAxis ? 0 : one.points), 0);
    // About three sweeps through seven nodes, and more where the medium varies.
    exponentialStep +=
      21 * contrast * points * (transforms + (longAxis === undefined ? 8 * COST.modeStep : COST.bandedPoint));
  }
  return { stableStep, rk6Rate: rk6Step / stableStep, exponentialStep };
}
