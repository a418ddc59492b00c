import { TooCoarse } from "../../equation/medium.js";
import { makeSpaces } from "../../equation/space.js";
import { ProblemError, SolveError } from "../../errors.js";
import { widthOf } from "../../formula/enclose.js";
import { extent } from "../../numerics/vectors.js";
import { findCorners } from "../../problem/body/corners.js";
import { melts } from "../../problem/changing/model.js";
import type { Accuracy, Model } from "../../problem/model.js";
import { countPoints } from "../../problem/model.js";
import { cheapestStepper } from "../../time/choice.js";
import type { Warning } from "../../warnings.js";
import { messagesOf } from "../../warnings.js";
import { brief } from "../../wording.js";
import { viewsOf } from "../field-view.js";
import type { Frame, GridOutcome, Job, Outcome } from "../reports.js";
import { makeSnapshot } from "../snapshot.js";
import type { Stats } from "../types.js";
import { ErrorEstimate, REFINEMENT } from "./estimate.js";
import type { Refinement } from "./finer-grid.js";
import { finerGrid, withCells } from "./finer-grid.js";
import type { Goal, Rung } from "./goals.js";
import { goalsOf } from "./goals.js";

/** `accuracy` in place of `cells`: solves on finer and finer grids, until their differences show the error small. */

/** Estimated nanoseconds for a grid: if the error falls quickly, if slowly, and if the accuracy looks out of reach. */
const PATIENCE = { hopeful: 100e9, slow: 5e9, doubtful: 0.5e9 };

const MOST_FAILURES = 10;

export interface Refined {
  readonly model: Model;
  readonly frames: Frame[];
  readonly outcome: Outcome;
}

type Solver = (model: Model) => Job<GridOutcome>;

function* solveRung(model: Model, depth: number, solver: Solver): Job<Rung> {
  const frames: Frame[] = [];
  const running = solver(model);
  try {
    for (;;) {
      const step = running.next();
      if (step.done) {
        const views = viewsOf(model);
        const grids = views.map(({ grid }) => grid);
        const later = frames
          .filter(({ time }) => time !== model.time.start)
          .map((frame) => ({ frame, snapshot: makeSnapshot(frame, views) }));
        const extents = grids.map((_, i) => extent(frames.flatMap(({ fields }) => extent(fields[i].values))));
        return { model, grids, frames, later, extents, outcome: step.value };
      }
      if ("frame" in step.value) frames.push(step.value.frame);
      // How many grids it takes is not known, so each fills a share of what is left.
      else if ("progress" in step.value)
        yield {
          progress: { ...step.value.progress, fraction: 1 - 0.8 ** depth * (1 - 0.2 * step.value.progress.fraction) },
        };
    }
  } finally {
    running.return(undefined as never);
  }
}

function costOf(model: Model): number {
  try {
    const snapshots = model.time.outputs.length * model.fields.length * countPoints(model.cells);
    return 32 * snapshots > 2 ** 32 ? Infinity : cheapestStepper(makeSpaces(model)).cost + 100 * snapshots;
  } catch (error) {
    if (error instanceof ProblemError) return Infinity;
    throw error;
  }
}

/** The first grid from this one on that resolves the material, and on which the run does not fail for being coarse. */
function* firstThatResolves(first: Model, depth: number, solver: Solver): Job<Rung> {
  const failures: (number | undefined)[] = [];
  for (let model = first; ; model = withCells(model, REFINEMENT)) {
    try {
      return yield* solveRung(model, depth, solver);
    } catch (error) {
      if (error instanceof SolveError) {
        // A failure of the problem itself comes at the same time on each grid.
        const [time, last] = [error.time, failures.at(-1)];
        const repeats =
          time === undefined || last === undefined
            ? failures.length > (model.cells.length > 1 ? 1 : MOST_FAILURES)
            : Math.abs(time - last) <= 1e-3 * (time - model.time.start);
        if (repeats || failures.push(time) > MOST_FAILURES || costOf(model) > PATIENCE.doubtful) throw error;
      } else if (!(error instanceof TooCoarse) || costOf(model) > PATIENCE.slow) throw error;
    }
  }
}

/** The cost of the grid that lies this many refinements on, if they all go as the next does. */
function costAhead(model: Model, next: Refinement, grids: number): number {
  if (!model.layout) return costOf(withCells(model, REFINEMENT ** grids));
  const ahead = model.cells.map((now, axis) =>
    next.addsLevels ? now + grids * (next.model.cells[axis] - now) : now * (next.model.cells[axis] / now) ** grids,
  );
  return (costOf(next.model) * countPoints(ahead)) / countPoints(next.model.cells);
}

/** Why a goal that is not met should be given up, if it should. */
function obstacleTo(
  { goal, error, observed, atRounding, looksMet }: ErrorEstimate,
  { model, outcome }: Rung,
  next: Refinement,
): string | undefined {
  if (atRounding) return "rounding stops it. Ask for less";
  const gridsToGo = Math.min(20, Math.log(goal.allowed / error) / Math.log(observed));
  const patience = observed < REFINEMENT ** -3 ? PATIENCE.hopeful : PATIENCE.slow;
  // Where a jump is only sampled, the differences fall and rise by chance.
  const isMisread = outcome.warnings.some(({ kind }) => kind === "unresolved-data");
  const hopeful = !isMisread && observed < 0.7 && !looksMet && costAhead(model, next, gridsToGo) < patience;
  if (costOf(next.model) <= (hopeful ? PATIENCE.hopeful : PATIENCE.doubtful)) return undefined;
  if (looksMet) return "the grid still misses some of the data. Give cells yourself";
  const order = Math.max(0, -Math.log(observed) / Math.log(REFINEMENT));
  if (order > 3) return "a fine enough grid would take too much time or memory. Ask for less, or give cells yourself";
  const cause = model.fields.some(melts)
    ? "as a melting front is first order"
    : "as at a singular corner, a jump in the data, or a very thin layer";
  const advice =
    goal.key === "fields" ? "Values away from there may be better: ask for accuracy at probes" : "Ask for less";
  return `it falls only at order ${order.toFixed(1)}, ${cause}. ${advice}`;
}

/** The estimates under the keys that `accuracy` has. */
function estimatesByKey({ fields }: Model, estimates: readonly ErrorEstimate[]): Stats["estimatedErrors"] {
  const of = (key: Goal["key"]) => estimates.filter(({ goal }) => goal.key === key);
  const largest = (["probes", "heatFlow"] as const).flatMap((key) =>
    of(key).length > 0 ? [[key, Math.max(...of(key).map(({ error }) => error))]] : [],
  );
  const byField = of("fields").map(({ goal, error }) => [fields[goal.field].name, error]);
  return Object.fromEntries([...largest, ...(byField.length > 0 ? [["fields", Object.fromEntries(byField)]] : [])]);
}

export function* refine(first: Model, accuracy: Accuracy, solver: Solver): Job<Refined> {
  const hasCorners =
    !!first.layout &&
    findCorners(first.fields, first.time.start)
      .flat()
      .some((corner) => corner?.isStrong);
  const estimates = goalsOf(first, accuracy).map((goal) => new ErrorEstimate(goal, hasCorners));
  const worst = (among: ErrorEstimate[]) =>
    among.reduce((a, b) => (b.error / b.goal.allowed > a.error / a.goal.allowed ? b : a));
  let rung = yield* firstThatResolves(first, 0, solver);
  const goals = estimates.map(({ goal }) => goal);
  let next = finerGrid(rung, goals);
  let obstacle: string | undefined;
  for (let depth = 1; !obstacle; depth++) {
    let coarse = rung;
    const needed = estimates.map(
      ({ goal }) => goal.allowed / (widthOf(coarse.extents[goal.field]) * goal.gain(coarse)) / 100,
    );
    const method = { ...first.method, tolerance: Math.max(1e-14, Math.min(first.method.tolerance, ...needed)) };
    try {
      rung = yield* firstThatResolves({ ...next.model, method }, depth, solver);
    } catch (error) {
      if (!(error instanceof ProblemError) || depth < 3 || !["cells", "time", "method.dt"].includes(error.path))
        throw error;
      obstacle = `a finer grid is refused (${error.message})`;
      break;
    }
    // Two grids stop at different times, so an output may come on one alone. It is then compared with the other's last.
    const { later } = coarse;
    coarse = {
      ...coarse,
      later: rung.later.map(({ frame }, i) =>
        later[i]?.frame.time === frame.time ? later[i] : later[later.length - 1],
      ),
    };
    for (const estimate of estimates) estimate.add(coarse, rung);
    const open = estimates.filter(({ isMet }) => !isMet);
    if (open.length === 0) break;
    next = finerGrid(rung, goals);
    // One goal that is out of reach does not stop the others.
    const obstacles = open.map((estimate) => (depth < 2 ? undefined : obstacleTo(estimate, rung, next)));
    if (obstacles.every(Boolean)) obstacle = obstacles[open.indexOf(worst(open))];
  }

  const { model, frames, outcome } = rung;
  const open = estimates.filter(({ isMet }) => !isMet);
  const { goal, error } = worst(open.length > 0 ? open : estimates);
  const stats = {
    ...outcome.stats,
    estimatedError: error,
    ...(accuracy.overall ? {} : { estimatedErrors: estimatesByKey(model, estimates) }),
  };
  // Goals that are met leave nothing to say of the parts of the field that they do not cover.
  const isLocal = ({ kind }: Warning) => kind === "unresolved-field" || kind === "narrow-peak";
  const warnings = messagesOf(outcome.warnings.filter((warning) => obstacle || !isLocal(warning)));
  if (!obstacle) return { model, frames, outcome: { ...outcome, stats, warnings } };
  const key = accuracy.overall ? "" : `.${goal.key}${goal.key === "fields" ? `.${model.fields[goal.field].name}` : ""}`;
  const reached = `accuracy${key} ${goal.allowed} is not assured: the estimated error is ${brief(error, 2)} at ${model.cells.join(" × ")} cells`;
  return { model, frames, outcome: { ...outcome, stats, warnings: [`${reached}, and ${obstacle}.`, ...warnings] } };
}
