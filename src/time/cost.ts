import { sourceArrays } from "../equation/forcing/split-drive.js";
import type { FieldSpace } from "../equation/space.js";
import { ProblemError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { type Datum, moves } from "../problem/datum.js";
import { countPoints, type FieldModel, isPlain, type Model } from "../problem/model.js";
import { LARGEST_REAL_C, RK6_REACH } from "../scheme/stability.js";
import { brief } from "../wording.js";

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
  coupledStep: 2e4,
};
/** How many windows moving data takes is not known beforehand. These are typical. */
const WINDOWS = { rk6: 200, exponential: 20 };
/** Eigenvectors may take this much, or else this much for each point. */
const BASIS_BYTES = { fixed: 8 * 2 ** 20, perPoint: 42 };
/** Up to here modes are cheap, and unlike banded solves they follow a long decay to full relative accuracy. */
const ALWAYS_DIAGONAL = 160;

/** What a varying medium leaves over is iterated on, which converges only this far. */
const MOST_CONTRAST = 5;

function expectedWindows({ field, time }: FieldModel): number {
  const data = [field.source, ...field.walls.flatMap((walls) => walls?.map(({ data }) => data) ?? [])];
  const windows = (datum: Datum) =>
    datum.table?.times?.filter((knot) => knot > time.start && knot <= time.end).length ?? WINDOWS.exponential;
  return time.steady ? 0 : Math.max(0, ...data.filter(moves).map(windows));
}

/** The longest step of RK6: the user's, if it is stable. */
export function longestStep({ method }: Model, stable: number): number {
  const { dt = stable } = method;
  if (dt <= stable * (1 + 1e-9)) return dt;
  const advice = `Use at most ${brief(stable * 0.995)}, leave dt out, or use integrator "exponential".`;
  throw new ProblemError("method.dt", `${dt} is beyond the stable step of RK6 on this grid. ${advice}`);
}

export function refuseEndlessRun({ method, cells }: Model, duration: number, stable = Infinity): void {
  const steps = duration / Math.min(stable, method.dt ?? Infinity);
  const limit = Math.min(LIMITS.steps, LIMITS.pointSteps / countPoints(cells));
  if (steps <= limit) return;
  const reason = `the run would need ${brief(steps)} steps, and the limit on this grid is ${brief(limit)}.`;
  if (duration / stable <= limit) throw new ProblemError("method.dt", `${reason} Raise dt, or leave it out.`);
  throw new ProblemError("time", `${reason} Shorten the time, use fewer cells, or use integrator "exponential".`);
}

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

/** The cheaper of diagonalising every axis, and leaving the longest to banded solves. */
export function exponentialPlan({ model, operators }: FieldSpace, leastSteps = 0) {
  const points = countPoints(model.cells);
  const { start, end, outputs, steady } = model.time;
  const forced = steady ? 0 : (end - start) / (model.method.dt ?? Infinity);
  const windows = expectedWindows(model);
  const steps = Math.max(outputs.length + windows, forced, leastSteps);

  const plan = (longAxis: number | undefined) => {
    const diagonal = operators.filter(({ rate }, axis) => axis !== longAxis && rate > 0);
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

  const lengths = operators.map(({ points: n, rate }) => (rate > 0 ? n : 0));
  const longest = lengths.indexOf(Math.max(...lengths));
  const [whole, banded] = [plan(undefined), plan(longest)];
  if (lengths[longest] <= ALWAYS_DIAGONAL) return whole;
  const fits = whole.bytes <= Math.max(BASIS_BYTES.fixed, BASIS_BYTES.perPoint * points);
  return fits && whole.cost < banded.cost ? whole : banded;
}

function rk6Cost({ model, radius }: FieldSpace): number {
  const { start, end, outputs } = model.time;
  const stable = RK6_REACH / radius;
  const { dt } = model.method;
  if (dt !== undefined && dt > stable) return Infinity;
  const steps =
    outputs.length +
    expectedWindows(model) +
    Math.max((end - start) / (dt ?? stable), dt ? 0 : Math.min(30, (end - start) * radius * 20));
  const sources = sourceArrays(model, 7);
  const samples = sources === 7 ? 7 * Math.min(steps, WINDOWS.rk6) : sources;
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
    const { longAxis } = exponentialPlan(space, 1000);
    const transforms =
      2 * COST.multiplyAdd * operators.reduce((sum, one, axis) => sum + (axis === longAxis ? 0 : one.points), 0);
    // About three sweeps through seven nodes, and more where the medium varies.
    exponentialStep +=
      21 * contrast * points * (transforms + (longAxis === undefined ? 8 * COST.modeStep : COST.bandedPoint));
  }
  return { stableStep, rk6Rate: rk6Step / stableStep, exponentialStep };
}

/** The integrator asked for, or else the cheaper one. A coupled problem makes its own choice as it goes. */
export function chooseIntegrator(spaces: readonly FieldSpace[]): "rk6" | "exponential" | "coupled" | "newton" {
  const [space] = spaces;
  const { method, time, field } = space.model;
  const obstacle = spaces.map(whyNotExponential).find(Boolean);
  const linear = spaces.length === 1 && isPlain(field);
  if (time.steady) return linear && !obstacle ? "exponential" : "newton";
  if (method.integrator === "exponential" && obstacle) {
    throw new ProblemError("method.integrator", `"exponential" does not apply: ${obstacle}. Use "rk6" or "auto".`);
  }
  if (!linear) return "coupled";
  if (method.integrator !== "auto") return method.integrator;
  return obstacle || rk6Cost(space) < exponentialPlan(space).cost ? "rk6" : "exponential";
}

/** Estimated nanoseconds for the whole run. */
export function leastCost(spaces: readonly FieldSpace[]): number {
  const choice = chooseIntegrator(spaces);
  if (choice === "rk6" || choice === "exponential")
    return choice === "rk6" ? rk6Cost(spaces[0]) : exponentialPlan(spaces[0]).cost;
  const { rk6Rate, exponentialStep } = coupledCosts(spaces);
  const { start, end } = spaces[0].model.time;
  if (choice === "newton") return 2 * exponentialStep;
  return Math.min(rk6Rate * (end - start), spaces.some(whyNotExponential) ? Infinity : 40 * exponentialStep);
}
