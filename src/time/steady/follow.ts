import { largestOver } from "../../engine/partition.js";
import type { Equation } from "../../equation/equation.js";
import { crossingRates } from "../../equation/space.js";
import type { State } from "../../equation/state.js";
import { assign, copyOf } from "../../equation/state.js";
import { SolveError } from "../../errors.js";
import type { Newton } from "../../linear/newton.js";
import type { Task } from "../../numerics/task.js";
import { melts } from "../../problem/changing/model.js";
import { brief } from "../../wording.js";
import { isBreakdown } from "../stalls.js";

/** The same equation, stepped in time. */
interface Follower {
  readonly time: number;
  readonly steps: number;
  advance(target: number): Task;
  scale(field: number): number;
  restart(): void;
}

export type InTime = (tolerance: number, firstStep: number) => Follower;

/** Enough to tell which state the start leads to. */
const FOLLOWING_TOLERANCE = 1e-6;
/** Each leg in time ends this many times later than the last. */
const LEG = { growth: 4, most: 60, mostSteps: 1000 };
const STEPS_PER_CELL_MELTED = 60;
/** Shares of a field's range: near enough for Newton's method to finish, and so near that time would stay. */
const NEAR = { newton: 1e-3, rest: 1e-7 };

interface Outcome {
  readonly steps: number;
  /** How fast a disturbance of the state that it came to grows. */
  readonly growth?: number;
  /** What happened in place of coming to rest. */
  readonly failure?: string;
}

/** Steps the equation's start in time, in place, until Newton's method has little left to do. */
export function* follow(equation: Equation, newton: Newton, inTime: InTime, startMatters: boolean): Task<Outcome> {
  const { model, fields, reactions, arena, start: state } = equation;
  equation.linearise(state, 0);
  const rates = fields.flatMap(({ space, bound }) => [...crossingRates(space), bound.frequency / space.grid[0].points]);
  const first = 1 / (Math.max(reactions.bound.decay, ...rates) || 1);
  // What is conserved on the way is part of the answer, so it needs the whole tolerance.
  const tolerance = Math.min(FOLLOWING_TOLERANCE, startMatters ? model.method.tolerance : 1);
  const run = inTime(tolerance, first / 100);
  const mostSteps = LEG.mostSteps + (model.fields.some(melts) ? STEPS_PER_CELL_MELTED * Math.max(...model.cells) : 0);
  const outcome = (failure?: string) => ({ steps: run.steps, failure });
  for (let leg = 0; leg < LEG.most; leg++) {
    const [before, stepsBefore] = [copyOf(state), run.steps];
    try {
      for (const _ of run.advance(first * LEG.growth ** leg)) {
        if (run.steps - stepsBefore > mostSteps)
          return outcome(`it still changes at t = ${brief(run.time)}, and may oscillate`);
        yield;
      }
    } catch (error) {
      if (!(error instanceof SolveError)) throw error;
      return outcome(
        isBreakdown(error)
          ? `it runs away near t = ${brief(run.time)}`
          : `it cannot be followed past t = ${brief(run.time)}`,
      );
    }
    const reached = copyOf(state);
    const ranges = fields.map((_, i) => run.scale(i));
    newton.ranges = ranges;
    const within = (sizes: readonly number[], share: number) =>
      sizes.every((size, i) => size <= share * ranges[i] + 100 * Number.EPSILON * arena.vectors.largest(state[i]));
    const moves = (from: State) =>
      state.map((values, i) =>
        largestOver(
          arena.partition,
          values.map((value, k) => value - from[i][k]),
        ),
      );
    const [moved, distances] = [moves(before), yield* newton.distances()];
    const near = startMatters ? Math.sqrt(tolerance) : NEAR.newton;
    const isNear = within(distances, near);
    const isRoot = isNear && (yield* newton.iterate());
    // Where rounding hides the root from Newton's method, it is time that must have come to rest.
    const isHidden = isNear && newton.blur > 100 * tolerance;
    if (
      isHidden
        ? within(moved, tolerance) && within(moves(reached), tolerance)
        : isRoot && within(moves(reached), 10 * near)
    ) {
      const growth = yield* newton.growthRate();
      // Time may only be passing an unstable state. If it has come to rest on one, a symmetry holds it there.
      if (growth === 0 || within(distances, NEAR.rest)) return { steps: run.steps, growth };
    }
    assign(state, reached);
    // Where the Jacobian is singular in many ways at once, only time itself can tell that the state is at rest.
    if (distances.includes(Infinity) && within(moved, tolerance) && leg > 3) return outcome();
    const left = () => distances.map((distance, i) => (movesByRounding(equation, i, newton) ? 0 : distance));
    if (fields.length > 1 && within(moved, near) && within(left(), tolerance) && !isNear) return outcome();
    run.restart();
  }
  return outcome("it keeps drifting");
}

/** Whether a field's rate of change is no more than the rounding of the other fields could cause. */
function movesByRounding({ arena: { partition }, start: state }: Equation, field: number, newton: Newton): boolean {
  const [kept, rates] = [copyOf(state), newton.rates()[field].slice()];
  for (const values of state.toSpliced(field, 1)) for (let i = 0; i < values.length; i++) values[i] *= 1 + 1e-12;
  const changes = newton.rates()[field].map((rate, i) => rate - rates[i]);
  assign(state, kept);
  return largestOver(partition, rates) <= largestOver(partition, changes);
}
