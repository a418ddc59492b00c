import { TooCoarse } from "../equation/medium.js";
import { makeSpaces } from "../equation/space.js";
import { ProblemError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import { resample } from "../mesh/resample.js";
import { extent } from "../numerics/vectors.js";
import { countPoints, type Model } from "../problem/model.js";
import { cheapestStepper } from "../time/choice.js";
import { brief } from "../wording.js";
import type { Frame, Job, Outcome } from "./reports.js";
import { gridsOf } from "./snapshot.js";

/** `accuracy` in place of `cells`: solves on finer and finer grids, until their differences show the error small. */

const REFINEMENT = 1.5;
/** The estimate never counts on more than this order, which leaves it a few times too large on a smooth problem. */
const TRUSTED_ORDER = 4;
const SLOWEST_RATIO = 0.8;
const SAFETY = 2;
/** Differences stop falling near this share of the solution's size. */
const ROUNDING = 1e-11;
/** Estimated nanoseconds for a grid: if the error falls quickly, if slowly, and if the accuracy looks out of reach. */
const PATIENCE = { hopeful: 100e9, slow: 5e9, doubtful: 0.5e9 };

interface Level {
  readonly model: Model;
  readonly grids: Grid[];
  readonly frames: Frame[];
  readonly outcome: Outcome;
  readonly resolved: boolean;
  /** The size and the range of the solution. */
  readonly size: number;
  readonly range: number;
}

export interface Refined {
  readonly model: Model;
  readonly frames: Frame[];
  readonly outcome: Outcome;
}

type Solver = (model: Model) => Job<Outcome & { resolved: boolean }>;

function* solveLevel(model: Model, depth: number, solver: Solver): Job<Level> {
  const frames: Frame[] = [];
  const running = solver(model);
  try {
    for (;;) {
      const step = running.next();
      if (step.done) {
        const { resolved, ...outcome } = step.value;
        const [low, high] = extent(frames.flatMap(({ fields }) => fields.flatMap(({ values }) => extent(values))));
        const grids = gridsOf(model, model.cells);
        return { model, grids, frames, outcome, resolved, size: Math.max(-low, high), range: high - low };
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

/** The largest difference at any output but the start, on the finer points and on the walls. */
function difference(coarse: Level, fine: Level): number {
  const lattice = fine.grids[0].map(({ min, max, coordinates }) => Float64Array.from([min, ...coordinates, max]));
  let largest = 0;
  for (const [i, { time, fields }] of fine.frames.entries()) {
    if (time === fine.model.time.start) continue;
    for (const [field, { values }] of fields.entries()) {
      const [a, b] = [
        resample(fine.grids[field], values, lattice),
        resample(coarse.grids[field], coarse.frames[i].fields[field].values, lattice),
      ];
      for (let k = 0; k < a.length; k++) largest = Math.max(largest, Math.abs(a[k] - b[k]));
    }
  }
  return largest;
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

function withCells(model: Model, factor: number): Model {
  return { ...model, cells: model.cells.map((count) => Math.ceil(count * factor)) };
}

/** The coarsest grid that resolves the material. */
function* firstLevel(first: Model, solver: Solver): Job<Level> {
  for (let model = first; ; model = withCells(model, REFINEMENT)) {
    try {
      return yield* solveLevel(model, 0, solver);
    } catch (error) {
      if (!(error instanceof TooCoarse) || costOf(model) > PATIENCE.slow) throw error;
    }
  }
}

export function* refine(first: Model, accuracy: number, solver: Solver): Job<Refined> {
  let level = yield* firstLevel(first, solver);
  let [change, estimate] = [Infinity, Infinity];
  let obstacle: string | undefined;
  for (let depth = 1; ; depth++) {
    const tolerance = Math.max(1e-14, Math.min(first.method.tolerance, accuracy / level.range / 100));
    const coarse = level;
    try {
      level = yield* solveLevel(
        { ...withCells(coarse.model, REFINEMENT), method: { ...first.method, tolerance } },
        depth,
        solver,
      );
    } catch (error) {
      if (!(error instanceof ProblemError) || depth < 3 || !["cells", "time", "method.dt"].includes(error.path))
        throw error;
      obstacle = `a finer grid is refused (${error.message})`;
      break;
    }
    const before = change;
    change = difference(coarse, level);
    if (depth < 2) continue;

    const rounding = 200 * Number.EPSILON * level.size;
    const noisy = change <= ROUNDING * level.size;
    const observed = change / before || 0;
    // The changes still to come are a geometric series. Noise is not one, and is as large as it looks.
    const ratio = Math.min(noisy ? 0.5 : SLOWEST_RATIO, Math.max(observed, REFINEMENT ** -TRUSTED_ORDER));
    estimate = (SAFETY * change * ratio) / (1 - ratio) + rounding + tolerance * level.range;
    // A change can be small by luck, so it counts only as far as sixth order could have brought it from the last.
    if (!noisy) estimate = Math.max(estimate, (before * REFINEMENT ** -12) / 2);
    if (estimate <= accuracy && level.resolved) break;
    const looksMet = estimate <= accuracy;
    // Samples that miss part of the data can agree from grid to grid, and still be wrong at first order.
    if (!level.resolved) estimate = Math.max(estimate, level.range / Math.min(...level.model.cells));

    const gridsToGo = Math.log(accuracy / estimate) / Math.log(observed);
    const hopeful =
      observed < 0.5 &&
      !looksMet &&
      costOf(withCells(level.model, REFINEMENT ** Math.min(gridsToGo, 20))) <
        (observed < REFINEMENT ** -3 ? PATIENCE.hopeful : PATIENCE.slow);
    if (level.resolved && noisy && (observed > 0.5 || change <= rounding)) obstacle = "rounding stops it. Ask for less";
    else if (costOf(withCells(level.model, REFINEMENT)) > (hopeful ? PATIENCE.hopeful : PATIENCE.doubtful))
      obstacle = slowReason(observed, looksMet);
    if (obstacle) break;
  }
  const { model, frames, outcome } = level;
  const reached = `accuracy ${accuracy} is not assured: the estimated error is ${brief(estimate, 2)} at ${model.cells.join(" × ")} cells`;
  const warnings = obstacle ? [`${reached}, and ${obstacle}.`, ...outcome.warnings] : outcome.warnings;
  return { model, frames, outcome: { stats: { ...outcome.stats, estimatedError: estimate }, warnings } };
}

function slowReason(observed: number, looksMet: boolean): string {
  if (looksMet) return "the grid still misses some of the data. Give cells yourself";
  const order = Math.max(0, -Math.log(observed) / Math.log(REFINEMENT));
  if (order > 3) return "a fine enough grid would take too much time or memory. Ask for less, or give cells yourself";
  const cause = "as at a singular corner, a jump in the data, or a very thin layer";
  return `it falls only at order ${order.toFixed(1)}, ${cause}. Values away from there may be better: give cells, and compare them on two grids`;
}
