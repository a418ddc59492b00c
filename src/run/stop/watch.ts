import { SolveError } from "../../errors.js";
import { AT_REST, type Task } from "../../numerics/task.js";
import { resolution } from "../../numerics/window.js";
import { brief } from "../../wording.js";
import type { FieldView } from "../field-view.js";
import type { RunState, WatchMemo } from "../reports.js";
import type { Run } from "../run.js";
import { CLEAR, type Look, lookAt } from "./look.js";

/** The most pauses of the loop between two looks, where steps are short and where they are long. */
const PAUSES = { explicit: 32, other: 4 };
/** After a break in the data, the first look comes this share of the elapsed time later, and none waits longer than this share of the time since. */
const PACE = { first: 1e-4, later: 0.5 };
const MOST_FAILURES = 12;

/**
 * Advances a run until one of its `stop` conditions is met. An exact step could leap over a crossing and its return, so
 * the watch looks between the outputs too, and goes back for a closer look wherever a value bends too much to be sure of.
 */
export class Watch {
  memo: WatchMemo;
  readonly #run: Run;
  readonly #views: readonly FieldView[];
  /** Nothing that the grid resolves is quicker. */
  readonly #shortest: number;
  readonly #firstGaps: readonly number[];
  readonly #failures: SolveError[] = [];

  /** Before the first step. */
  constructor(run: Run, views: readonly FieldView[]) {
    const { start, end } = run.model.time;
    this.#run = run;
    this.#views = views;
    this.#shortest = Math.min(1e-6 * (end - start || 1), ...run.spaces.map(({ radius }) => 1 / radius));
    const { gaps, ranges } = lookAt(run, views);
    this.#firstGaps = gaps;
    this.memo = {
      gaps,
      slopes: gaps.map(() => 0),
      armed: gaps.map((gap, i) => gap > 1e-12 * (ranges[i] + Math.abs(run.model.stops[i].level))),
      interval: this.#shortest,
      stirred: start,
    };
  }

  /** The least gap of an armed condition. At zero the run stops. */
  #leastOf(gaps: readonly number[]): number {
    return Math.min(...gaps.filter((_, i) => this.memo.armed[i]));
  }

  /** The shortest time that is worth telling apart, for this share of the elapsed time. */
  #finest(time: number, share: number): number {
    const elapsed = Math.max(time - this.#run.model.time.start, this.#shortest);
    return Math.max(share * elapsed, 4 * resolution({ from: time, to: time }));
  }

  /** Towards `to`, but only as far as a break or a few pauses. It rests nowhere, as it may have passed a crossing. */
  *#probe(to: number, goal: number): Task<Look> {
    const { loop } = this.#run;
    const from = loop.time;
    let pauses = 0;
    // The data is fitted to a share of the most that has been seen of it, so a faint start needs a view ahead.
    if (loop.steps === 0 && this.#failures.length === 0) yield* loop.equation.fitData(from, goal);
    for (const pause of loop.advance(to, goal)) {
      const most = loop.isExplicit ? PAUSES.explicit : PAUSES.other;
      if (pause === AT_REST && (loop.isAtBreak || ++pauses >= most) && loop.time > from) break;
      yield;
    }
    return lookAt(this.#run, this.#views, this.memo, this.#firstGaps);
  }

  /** How far the values left the straight lines that they were on, over how far they safely could. */
  #excess({ gaps, ranges, noises }: Look, duration: number): number {
    const { gaps: before, slopes, armed } = this.memo;
    const excesses = gaps.map((gap, i) => {
      const change = gap - before[i];
      const room = Math.max(
        Math.min(Math.abs(gap), Math.abs(before[i])),
        Math.abs(change),
        armed[i] ? 0 : CLEAR * ranges[i],
      );
      return Math.abs(change - slopes[i] * duration) / (room / 2 + 10 * noises[i]) || 0;
    });
    return Math.max(...excesses);
  }

  /** Lands on `target`, or on a crossing before it. */
  *advance(target: number): Task {
    const { loop, model, spaces } = this.#run;
    const { memo } = this;
    memo.halt = undefined;
    while (loop.time < target) {
      const [saved, from] = [this.#run.save(), loop.time];
      const longest = Math.max(this.#shortest, this.#finest(from, PACE.first), PACE.later * (from - memo.stirred));
      const least = this.#finest(from, 1e-7);
      const to = Math.min(target, from + Math.max(least, Math.min(memo.interval, longest)));
      let look: Look;
      try {
        look = yield* this.#probe(to, Math.max(target, model.time.end));
      } catch (error) {
        // The failure may lie beyond the crossing, as an explosion does. Several processes cannot go back together.
        if (!(error instanceof SolveError) || spaces[0].partition.largestShare < 1) throw error;
        if (this.#failures.push(error) > MOST_FAILURES || to - from < 4 * least) throw this.#failures.splice(0)[0];
        memo.interval = ((loop.time > from ? loop.time : to) - from) / 2;
        yield* this.#run.rewind(saved);
        continue;
      }
      const duration = look.time - from;
      const excess = this.#excess(look, duration);
      const next = duration * Math.max(0.25, Math.min(look.time < to ? 4 : 2, 0.7 / Math.sqrt(excess)));
      memo.interval = look.time < target || excess > 1 ? next : Math.max(next, memo.interval);
      if (excess > 1 && duration > 2 * least) {
        yield* this.#run.rewind(saved);
        continue;
      }
      if (this.#leastOf(look.gaps) <= 0) return yield* this.#closeIn(saved, look);
      if (look.unseen >= 0) {
        const { path } = model.stops[look.unseen];
        const what = `it may have been met unseen at t = ${brief(look.time, 6)}, in a layer at a wall that is thinner than a cell`;
        spaces[0].warnings.add("unresolved-data", path, `${path}: ${what}. Use more cells there.`);
      }
      memo.slopes = look.gaps.map((gap, i) => (gap - memo.gaps[i]) / duration);
      memo.gaps = look.gaps;
      memo.armed = look.gaps.map((gap, i) => memo.armed[i] || gap > CLEAR * look.ranges[i] + look.noises[i]);
      if (loop.equation.fields.some(({ data: { window } }) => window.endsAtEvent && window.to === look.time))
        memo.stirred = look.time;
      yield AT_REST;
    }
  }

  /** Finds the crossing between a saved state and a look, by the Illinois form of false position, and lands just past it. */
  *#closeIn(state: RunState, passed: Look): Task {
    const { loop, model, spaces } = this.#run;
    const { memo } = this;
    let [saved, past] = [state, passed];
    const heights = [memo.gaps, past.gaps].map((gaps) => this.#leastOf(gaps));
    let rates: number[] | undefined;
    for (let turn = 1, lastSide = -1; ; turn++) {
      const width = past.time - saved.time;
      if (!rates || width > this.#finest(past.time, 1e-4))
        rates = past.gaps.map((gap, i) => (memo.gaps[i] - gap) / width);
      const finest = this.#finest(past.time, model.method.tolerance);
      if (width <= finest) break;
      // Every fourth turn bisects, as a jump or a level stretch would stall it.
      const step = width * (turn % 4 ? heights[0] / (heights[0] - heights[1]) : 0.5);
      if (loop.time > saved.time) yield* this.#run.rewind(saved);
      const look = yield* this.#probe(saved.time + Math.max(finest / 2, Math.min(width - finest / 2, step)), past.time);
      const side = +(this.#leastOf(look.gaps) <= 0);
      if (side) past = look;
      else [saved, memo.gaps] = [this.#run.save(), look.gaps];
      heights[side] = this.#leastOf(look.gaps);
      if (side === lastSide) heights[1 - side] /= 2;
      lastSide = side;
    }
    for (const _ of loop.advance(past.time)) yield;
    const index = past.gaps.findIndex((gap, i) => memo.armed[i] && gap <= 0);
    const { path } = model.stops[index];
    memo.halt = { time: past.time, index, rate: rates[index] };
    memo.gaps = past.gaps;
    memo.armed = past.gaps.map((gap, i) => memo.armed[i] && gap > 0);
    if (past.noises[index] > 1e-3 * rates[index] * (past.time - model.time.start))
      spaces[0].warnings.add(
        "assumed",
        path,
        `${path}: the value creeps up to its level, and is within its own error of it, so the time is not sure. Choose a level that it clearly passes.`,
      );
  }

  /** What to say at the end of a run that did not stop. */
  get whyNoStop(): string {
    const { gaps, armed } = this.memo;
    const notes = this.#run.model.stops.map(({ path, level, sign }, i) => {
      const how = armed[i] ? "" : `, and was never ${sign > 0 ? "below" : "above"} that`;
      return `${path} waits for ${brief(level, 6)}, but the value is ${brief(level - sign * gaps[i], 6)} at the end${how}`;
    });
    const remedy = armed.includes(true)
      ? "Lengthen the time, or change the level"
      : "Check the level, and risesTo or fallsTo";
    return `the run did not stop: ${notes.slice(0, 3).join("; ")}. ${remedy}.`;
  }
}
