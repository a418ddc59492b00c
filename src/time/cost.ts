import { ProblemError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { moves } from "../problem/datum.js";
import { countPoints, type Model } from "../problem/model.js";
import { LARGEST_REAL_C, RK6_REACH } from "../scheme/stability.js";
import { brief } from "../wording.js";
import { sourceArrays } from "./forcing/sources.js";
import type { System } from "./system.js";

/** What each integrator would cost. Only the ratios matter; the figures are nanoseconds on one core. */
const COST = {
  rk6PointAxis: 3.8,
  multiplyAdd: 0.12,
  modeStep: 15,
  wallBasisEntry: 300,
  waveBasisEntry: 8,
  bandedPoint: 1500,
  sample: 40,
  setUp: 1e5,
};
/** How many windows moving data takes is not known beforehand. These are typical. */
const WINDOWS = { rk6: 200, exponential: 20 };
/** Eigenvectors may take this much, or else this much for each point. */
const BASIS_BYTES = { fixed: 8 * 2 ** 20, perPoint: 42 };
/** Up to here modes are cheap, and unlike banded solves they follow a long decay to full relative accuracy. */
const ALWAYS_DIAGONAL = 160;

function dataMoves({ field, time }: Model): boolean {
  return (
    !time.steady && [field.source, ...field.walls.flatMap((walls) => walls?.map(({ data }) => data) ?? [])].some(moves)
  );
}

/** The longest step of RK6: the user's, if it is stable. */
export function longestStep({ model, radius }: System): number {
  const stable = RK6_REACH / radius;
  const { dt = stable } = model.method;
  if (dt <= stable * (1 + 1e-9)) return dt;
  const advice = `Use at most ${brief(stable * 0.995)}, leave dt out, or use integrator "exponential".`;
  throw new ProblemError("method.dt", `${dt} is beyond the stable step of RK6 on this grid. ${advice}`);
}

export function refuseEndlessRun(system: System, integrator: "rk6" | "exponential", duration: number): void {
  const { dt = Infinity } = system.model.method;
  const steps = duration / (integrator === "rk6" ? longestStep(system) : dt);
  const limit = Math.min(LIMITS.steps, LIMITS.pointSteps / countPoints(system.model.cells));
  if (steps <= limit) return;
  const reason = `the run would need ${brief(steps)} steps, and the limit on this grid is ${brief(limit)}.`;
  if (integrator === "exponential" || (duration * system.radius) / RK6_REACH <= limit) {
    throw new ProblemError("method.dt", `${reason} Raise dt, or leave it out.`);
  }
  throw new ProblemError("time", `${reason} Shorten the time, use fewer cells, or use integrator "exponential".`);
}

/** Why the exponential integrator does not apply, if it does not. */
function whyNotExponential({ model: { method }, operators }: System): string | undefined {
  if (method.closure === "taylor" || method.c <= LARGEST_REAL_C || !operators.some(({ closures }) => closures))
    return undefined;
  return "with extrapolated walls and c above -1/4 the spectrum can be complex, and this method needs it real";
}

/** The cheaper of diagonalising every axis, and leaving the longest to banded solves. */
export function exponentialPlan({ model, operators }: System) {
  const points = countPoints(model.cells);
  const { start, end, outputs, steady } = model.time;
  const forced = steady ? 0 : (end - start) / (model.method.dt ?? Infinity);
  const windows = dataMoves(model) ? WINDOWS.exponential : 0;
  const steps = Math.max(outputs.length + windows, forced);

  const plan = (longAxis: number | undefined) => {
    const diagonal = operators.filter((_, axis) => axis !== longAxis);
    const total = (of: (operator: (typeof operators)[number]) => number) =>
      diagonal.reduce((sum, operator) => sum + of(operator), 0);
    // The contour loses accuracy on high degrees, and each degree of a moving source takes an array.
    const nodes = longAxis === undefined && points <= 2 ** 22 ? 17 : 9;
    const sources = sourceArrays(model, nodes);
    const samples = sources === nodes && windows > 0 ? nodes * Math.max(windows, forced) : sources;
    const cost =
      COST.setUp +
      total(
        ({ points: n, closures }) =>
          n * n * (closures && model.method.closure !== "taylor" ? COST.wallBasisEntry : COST.waveBasisEntry),
      ) +
      points *
        (total(({ points: n }) => n) * COST.multiplyAdd * (1 + outputs.length + samples) + samples * COST.sample) +
      points * steps * (longAxis === undefined ? COST.modeStep : COST.bandedPoint / (steady ? 10 : 1)) +
      (longAxis === undefined ? 0 : operators[longAxis].points * COST.bandedPoint);
    const bytes =
      total(({ points: n }) => 16 * n * n) + (longAxis === undefined ? 0 : 400 * operators[longAxis].points);
    return { longAxis, nodes, cost, bytes };
  };

  const longest = operators.reduce((best, { points: n }, axis) => (n > operators[best].points ? axis : best), 0);
  const [whole, banded] = [plan(undefined), plan(longest)];
  if (operators[longest].points <= ALWAYS_DIAGONAL) return whole;
  const fits = whole.bytes <= Math.max(BASIS_BYTES.fixed, BASIS_BYTES.perPoint * points);
  return fits && whole.cost < banded.cost ? whole : banded;
}

function rk6Cost({ model, radius }: System): number {
  const { start, end, outputs } = model.time;
  const stable = RK6_REACH / radius;
  const { dt } = model.method;
  if (dt !== undefined && dt > stable) return Infinity;
  const steps =
    outputs.length + Math.max((end - start) / (dt ?? stable), dt ? 0 : Math.min(30, (end - start) * radius * 20));
  const sources = sourceArrays(model, 7);
  const samples = sources === 7 ? 7 * Math.min(steps, WINDOWS.rk6) : sources;
  return (
    countPoints(model.cells) * (steps * COST.rk6PointAxis * (model.cells.length + sources / 3) + samples * COST.sample)
  );
}

/** The integrator asked for, or else the cheaper one. */
export function chooseIntegrator(system: System): "rk6" | "exponential" {
  const { method, time } = system.model;
  const obstacle = whyNotExponential(system);
  if (time.steady && obstacle)
    throw new ProblemError(
      "method.c",
      `a steady state is solved in the operator's modes, but ${obstacle}. Leave c out.`,
    );
  if (method.integrator === "exponential" && obstacle) {
    throw new ProblemError(
      "method.integrator",
      `"exponential" does not apply: ${obstacle}. Use "rk6", or leave c out.`,
    );
  }
  if (time.steady) return "exponential";
  if (method.integrator !== "auto") return method.integrator;
  return obstacle || rk6Cost(system) < exponentialPlan(system).cost ? "rk6" : "exponential";
}

/** Estimated nanoseconds for the whole run. */
export function leastCost(system: System): number {
  return chooseIntegrator(system) === "rk6" ? rk6Cost(system) : exponentialPlan(system).cost;
}
