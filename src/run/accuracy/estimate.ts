import { melts } from "../../problem/changing/model.js";
import type { Warning } from "../../warnings.js";
import type { Goal, Rung } from "./goals.js";

export const REFINEMENT = 1.5;
/** The estimate never counts on more than this order, which leaves it a few times too large on a smooth problem. */
const TRUSTED_ORDER = 4;
const SLOWEST_RATIO = 0.85;
const SAFETY = 2;
/** Differences stop falling near this share of the solution's size. */
const ROUNDING = 1e-11;
/**
 * Beside an edge the error is of second order, but its sign and size change with where the edge falls. Two grids can
 * then agree by luck, so the last three differences all count, with these weights from the latest back.
 */
const UNEVEN = [2, 0.9, 0.4];

/** The same at a melting front, whose error is of first order. */
const FIRST_ORDER = [2.5, 1.6, 1];

/** At a singular corner every grid rings, and yet each level of grading leaves a steady share of the error. Less than this is luck. */
const LUCKY_RATIO = 0.08;

/** A miss at a wall that keeps this share from grid to grid may hide a layer. At the end of a patch it keeps a half, and hides none. */
const STAYING = { usual: 0.25, atCorners: 0.6 };

/** Both grids stop with the watched value at its level, so its error shows only in the time. */
function differenceAtStop({ key, field }: Goal, coarse: Rung, { frames, model }: Rung): number {
  const { time, halt } = frames[frames.length - 1];
  const counts = halt && key !== "heatFlow" && model.stops[halt.index].field === field;
  return counts ? Math.abs(halt.rate * (time - coarse.frames[coarse.frames.length - 1].time)) : 0;
}

/** What is known of one goal's error, from the grids so far. */
export class ErrorEstimate {
  readonly goal: Goal;
  error = Infinity;
  /** The last difference over the one before. */
  observed = Number.NaN;
  /** Whether the differences have sunk into rounding. */
  atRounding = false;
  /** Whether a warning makes the differences untrustworthy, and whether they alone would meet the goal. */
  blocked = false;
  looksMet = false;
  /** The latest first. */
  readonly #changes: number[] = [];
  readonly #hasCorners: boolean;

  constructor(goal: Goal, hasCorners = false) {
    this.goal = goal;
    this.#hasCorners = hasCorners;
  }

  get isMet(): boolean {
    return this.looksMet && !this.blocked;
  }

  add(coarse: Rung, fine: Rung): void {
    const { goal } = this;
    this.#changes.unshift(Math.max(goal.difference(coarse, fine), differenceAtStop(goal, coarse, fine)));
    const [change, before] = this.#changes;
    if (before === undefined) return;
    const [low, high] = fine.extents[goal.field].map((value) => value * goal.gain(fine));
    const [size, range] = [Math.max(-low, high), high - low];
    const rounding = 200 * Number.EPSILON * size;
    const noisy = change <= ROUNDING * size;
    this.observed = change / before || 0;
    // The changes still to come are a geometric series. Noise is not one, and is as large as it looks.
    const ratio = Math.min(noisy ? 0.5 : SLOWEST_RATIO, Math.max(this.observed, REFINEMENT ** -TRUSTED_ORDER));
    let error = (SAFETY * change * ratio) / (1 - ratio) + rounding + fine.model.method.tolerance * range;
    // A change can be small by luck, so it counts only as far as sixth order could have brought it from the last.
    // Luck is common in a few numbers, and most of all on a grid that does not resolve the field.
    const { name } = fine.model.fields[goal.field];
    const isFew = goal.key !== "fields";
    const isCoarse =
      isFew &&
      !(this.#hasCorners && this.observed > LUCKY_RATIO) &&
      coarse.outcome.warnings.some(({ kind, subject }) => kind === "unresolved-field" && subject === name);
    if (!noisy)
      error = Math.max(error, isFew ? before * REFINEMENT ** -TRUSTED_ORDER : (before * REFINEMENT ** -12) / 2);
    if (!noisy && (fine.outcome.hasRoughData || isCoarse))
      error = Math.max(error, ...UNEVEN.map((weight, i) => weight * (this.#changes[i] ?? 3 * before)));
    if (!noisy && !fine.model.time.steady && fine.model.fields.some(melts))
      error = Math.max(error, ...FIRST_ORDER.map((weight, i) => weight * (this.#changes[i] ?? REFINEMENT * before)));
    // A miss at a wall that falls quickly is in the differences already.
    const hidden = goal.hidden(fine);
    const stays =
      hidden > goal.hidden(coarse) * (this.#hasCorners ? STAYING.atCorners : STAYING.usual) && hidden > ROUNDING * size;
    if (stays) error = Math.max(error, SAFETY * hidden);
    this.looksMet = error <= goal.allowed;

    const isOwn = ({ kind, subject }: Warning) => kind !== "unresolved-field" || subject === name;
    this.blocked = fine.outcome.warnings.some((warning) => goal.blockedBy.includes(warning.kind) && isOwn(warning));
    // Samples that miss part of the data can agree from grid to grid, and still be wrong at first order.
    this.error = this.blocked ? Math.max(error, range / Math.min(...fine.model.cells)) : error;
    this.atRounding = !this.blocked && !stays && noisy && (this.observed > 0.5 || change <= rounding);
  }
}
