import type { FieldSpace } from "../equation/space.js";
import { busiestPoints } from "../equation/space.js";
import { ProblemError } from "../errors.js";
import { LIMITS } from "../limits.js";
import type { Model } from "../problem/model.js";
import { brief } from "../wording.js";

export function refuseUnstableStep({ method }: Model, stable: number): void {
  const { dt = stable } = method;
  if (dt <= stable * (1 + 1e-9)) return;
  const advice = `Use at most ${brief(stable * 0.995)}, leave dt out, or use integrator "auto".`;
  throw new ProblemError("method.dt", `${dt} is beyond the stable step of RK6 on this grid. ${advice}`);
}

export const mostSteps = (space: FieldSpace) => Math.min(LIMITS.steps, LIMITS.pointSteps / busiestPoints(space));

export function refuseEndlessRun(space: FieldSpace, duration: number, stable = Infinity): void {
  const { method } = space.model;
  const steps = duration / Math.min(stable, method.dt ?? Infinity);
  const limit = mostSteps(space);
  if (steps <= limit) return;
  const reason = `the run would need ${brief(steps)} steps, and the limit on this grid is ${brief(limit)}.`;
  if (duration / stable <= limit) throw new ProblemError("method.dt", `${reason} Raise dt, or leave it out.`);
  throw new ProblemError("time", `${reason} Shorten the time, use fewer cells, or use integrator "auto".`);
}
