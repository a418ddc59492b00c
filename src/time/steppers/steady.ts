import { extentOver, largestOver } from "../../engine/partition.js";
import { portableState } from "../../equation/changing/portable.js";
import { HeatBalance, WARNED_IMBALANCE } from "../../equation/checks/heat-balance.js";
import { refuseImbalance } from "../../equation/checks/imbalance.js";
import type { Equation } from "../../equation/equation.js";
import type { FieldEquation } from "../../equation/field-equation.js";
import { slowestDecay } from "../../equation/forcing/drives.js";
import type { FieldSpace } from "../../equation/space.js";
import { crossingRates } from "../../equation/space.js";
import type { State } from "../../equation/state.js";
import { assign, copyOf } from "../../equation/state.js";
import { instantAt } from "../../equation/term.js";
import { ProblemError, SolveError } from "../../errors.js";
import { Newton } from "../../linear/newton.js";
import type { Task } from "../../numerics/task.js";
import { extent } from "../../numerics/vectors.js";
import { melts, reactsOnWalls } from "../../problem/changing/model.js";
import { usesOf } from "../../problem/datum.js";
import { variesSmoothly } from "../../problem/model.js";
import { integrate } from "../../scheme/quadrature-rule.js";
import { brief } from "../../wording.js";
import { SMOOTH_THE_SWITCH } from "../chatter.js";
import type { Attempt, Stepper, Traits } from "../stepper.js";

/** The same equation, stepped in time. */
export interface Follower {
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

/** Whether a flow only goes round periodic axes, each line of it at one speed. */
function keepsHeat({ model, grid }: FieldSpace): boolean {
  const { velocity = [], varying, body } = model.field;
  return (
    !varying &&
    !body &&
    velocity.every((speed, axis) => !speed || (grid[axis].periodic && !(usesOf(speed) & (1 << axis))))
  );
}

/** Whether the steady equations leave something open that only the way from the start settles. */
function startMatters({ mayConserve, fields, reactions }: Equation): boolean {
  // Such a field keeps something, but not its heat alone: a flow weighs it otherwise, and lines that do not conduct to one another each keep their own.
  const keepsMore = ({ floats, flow, space }: FieldEquation) =>
    floats &&
    !space.model.field.reaction &&
    ((flow && !keepsHeat(space)) || (space.radii.includes(0) && (space.radius > 0 || flow)));
  // Such a field keeps whatever the others feed it on the way.
  const reads = (row: number, own: boolean) =>
    reactions.pattern.some(([i, column]) => i === row && (column === row) === own);
  const collects = ({ floats, space }: FieldEquation, i: number) =>
    floats && reads(i, false) && (space.radius === 0 || !reads(i, true));
  // A ρc that mixes the fields conserves nothing, and a wall's reaction can feed one field from another.
  const drifts = ({ floats, space: { model } }: FieldEquation) =>
    floats &&
    (model.field.body?.fillings.some((filling) => filling?.changes?.storageFactor) ||
      (fields.length > 1 && reactsOnWalls(model.field)));
  return mayConserve || fields.some(drifts) || fields.some(keepsMore) || fields.some(collects);
}

/**
 * The steady state that the start leads to, as one step without end. Newton's method alone finds it where there can be
 * no other. Elsewhere the start is followed in time until Newton's method has little left to do.
 */
export class Steady implements Stepper<undefined> {
  readonly name = "steady";
  readonly traits: Traits = { stableStep: Infinity, longestWindow: Infinity, quick: false };
  readonly state: State;
  scales: readonly number[] | undefined;
  readonly #equation: Equation;
  readonly #inTime: InTime;
  readonly #startMatters: boolean;

  constructor(equation: Equation, inTime: InTime) {
    this.state = equation.start;
    this.#equation = equation;
    this.#inTime = inTime;
    this.#startMatters = startMatters(equation);
    for (const field of equation.fields) {
      const { space } = field;
      const { reaction, velocity, varying } = space.model.field;
      if (!reaction && !velocity && !varying && space.radius > 0 && !reactsOnWalls(space.model.field))
        refuseImbalance(field, () => equation.workspace(1)[0][0]);
    }
  }

  *attempt(): Task<Attempt> {
    const { reactions, fields, arena } = this.#equation;
    const newton = new Newton(this.#equation);
    const start = copyOf(this.state);
    newton.ranges = newton.ranges.map((range, i) =>
      fields[i].space.model.field.reaction ? largestOver(arena.partition, start[i]) : range,
    );
    const found = !this.#startMatters && (yield* newton.iterate());
    let steps = 0;
    if (found && ((reactions.isLinear && !this.#equation.conductsNonlinearly) || this.#isOnlyRoot(start)))
      this.#warnIfUnstable(yield* newton.growthRate());
    else {
      const [root, residual] = [
        copyOf(this.state),
        Math.max(...newton.rates().map((rates) => largestOver(arena.partition, rates))),
      ];
      assign(this.state, start);
      const followed = yield* this.#follow(newton);
      steps = followed.steps;
      if (followed.failure)
        yield* this.#makeDoWith(found ? root : undefined, start, newton, followed.failure, residual);
    }
    for (const field of this.state.keys()) this.#refuseDrift(field, newton);
    yield* this.#closeBalance(newton);
    this.scales = newton.ranges;
    return { to: Infinity, steps: steps + newton.steps };
  }

  /**
   * With a varying conductivity the scheme conserves heat only to its order, and a weak hold turns what is lost into an
   * error in the level. So that heat is put back, evenly, and the state is found again.
   */
  *#closeBalance(newton: Newton): Task {
    const { fields, mayConserve } = this.#equation;
    if (mayConserve || !fields.some(({ space }) => variesSmoothly(space.model.field))) return;
    const balance = new HeatBalance(this.#equation);
    const rates = fields.map(({ space: { grid, model }, medium, floats }, i) => {
      if (!medium || !variesSmoothly(model.field) || (floats && !model.field.reaction)) return 0;
      // Under a firm hold the loss does no harm, and measuring it has an error of its own.
      if (slowestDecay(model.field, grid) > Math.max(...crossingRates(fields[i].space))) return 0;
      const { net, share } = balance.imbalance(i, this.state[i], newton.ranges[i]);
      // More than this is a sign of other errors, and is left to be warned of.
      return share > WARNED_IMBALANCE
        ? 0
        : net /
            integrate(
              grid,
              model.method.c,
              medium.capacity.map((value, k) => value * (medium.solid?.[k] ?? 1)),
            );
    });
    if (!rates.some(Boolean)) return;
    const found = copyOf(this.state);
    this.#equation.extraRates = rates;
    if (!(yield* newton.iterate())) assign(this.state, found);
  }

  /** Whether the reactions, anywhere between the start and the state, feed no field faster than the walls drain it, and no wall feeds one. */
  #isOnlyRoot(start: State): boolean {
    const { reactions, fields, arena, conduction } = this.#equation;
    const ends = [start, this.state].map((state) => (conduction ? portableState(this.#equation, state).fields : state));
    const hulls = fields.map((_, i) => extent(ends.flatMap((state) => extentOver(arena.partition, state[i]))));
    conduction?.read(this.state, instantAt(0));
    if (conduction && !conduction.junctions.resistChange(hulls)) return false;
    if (fields.some(({ curved, space }) => curved && reactsOnWalls(space.model.field))) return false;
    return reactions.isOneWay && fields.every(({ sureDecay }, i) => reactions.mostGrowth(i, hulls) <= sureDecay);
  }

  /** Leaves the steady state in `state`, or says what happened instead. */
  *#follow(newton: Newton): Task<{ steps: number; failure?: string }> {
    const { model, fields, reactions, arena } = this.#equation;
    this.#equation.linearise(this.state, 0);
    const rates = fields.flatMap(({ space, bound }) => [
      ...crossingRates(space),
      bound.frequency / space.grid[0].points,
    ]);
    const first = 1 / (Math.max(reactions.bound.decay, ...rates) || 1);
    // What is conserved on the way is part of the answer, so it needs the whole tolerance.
    const tolerance = Math.min(FOLLOWING_TOLERANCE, this.#startMatters ? model.method.tolerance : 1);
    const run = this.#inTime(tolerance, first / 100);
    const mostSteps = LEG.mostSteps + (model.fields.some(melts) ? STEPS_PER_CELL_MELTED * Math.max(...model.cells) : 0);
    const outcome = (failure?: string) => ({ steps: run.steps, failure });
    for (let leg = 0; leg < LEG.most; leg++) {
      const [before, stepsBefore] = [copyOf(this.state), run.steps];
      try {
        for (const _ of run.advance(first * LEG.growth ** leg)) {
          if (run.steps - stepsBefore > mostSteps)
            return outcome(`it still changes at t = ${brief(run.time)}, and may oscillate`);
          yield;
        }
      } catch (error) {
        if (!(error instanceof SolveError)) throw error;
        return outcome(
          /blows up/.test(error.message)
            ? `it runs away near t = ${brief(run.time)}`
            : `it cannot be followed past t = ${brief(run.time)}`,
        );
      }
      const reached = copyOf(this.state);
      const ranges = fields.map((_, i) => run.scale(i));
      newton.ranges = ranges;
      const within = (sizes: readonly number[], share: number) =>
        sizes.every(
          (size, i) => size <= share * ranges[i] + 100 * Number.EPSILON * arena.vectors.largest(this.state[i]),
        );
      const moves = (from: State) =>
        this.state.map((values, i) =>
          largestOver(
            arena.partition,
            values.map((value, k) => value - from[i][k]),
          ),
        );
      const [moved, distances] = [moves(before), yield* newton.distances()];
      const near = this.#startMatters ? Math.sqrt(tolerance) : NEAR.newton;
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
        if (growth === 0 || within(distances, NEAR.rest)) return outcome(this.#warnIfUnstable(growth));
      }
      assign(this.state, reached);
      // Where the Jacobian is singular in many ways at once, only time itself can tell that the state is at rest.
      if (distances.includes(Infinity) && within(moved, tolerance) && leg > 3) return outcome();
      const left = () => distances.map((distance, i) => (this.#movesByRounding(i, newton) ? 0 : distance));
      if (fields.length > 1 && within(moved, near) && within(left(), tolerance) && !isNear) return outcome();
      run.restart();
    }
    return outcome("it keeps drifting");
  }

  /** Whether a field's rate of change is no more than the rounding of the other fields could cause. */
  #movesByRounding(field: number, newton: Newton): boolean {
    const { partition } = this.#equation.arena;
    const [kept, rates] = [copyOf(this.state), newton.rates()[field].slice()];
    for (const values of this.state.toSpliced(field, 1)) for (let i = 0; i < values.length; i++) values[i] *= 1 + 1e-12;
    const changes = newton.rates()[field].map((rate, i) => rate - rates[i]);
    assign(this.state, kept);
    return largestOver(partition, rates) <= largestOver(partition, changes);
  }

  /** Time has led nowhere. A root that Newton's method finds is still given, with a warning. */
  *#makeDoWith(root: State | undefined, start: State, newton: Newton, failure: string, residual: number): Task {
    const { fields, model, reactions } = this.#equation;
    assign(this.state, root ?? start);
    if (!root && !(this.#startMatters && (yield* newton.iterate()))) {
      const jumping = model.fields.find(
        ({ reaction }) => reaction?.expression && reactions.jumpingPaths.includes(reaction.path),
      );
      const advice = jumping
        ? `${jumping.reaction?.path} jumps as a field crosses a value, so there may be no steady state. ${SMOOTH_THE_SWITCH}`
        : "There may be no steady state. Run in time to see what happens, or give another initial. If it should stay bounded, use more cells.";
      const reason = `Newton's method did not converge: the largest residual stays at ${brief(residual)}`;
      throw new SolveError(`${reason}. Followed in time from initial, ${failure}. ${advice}`, { residual });
    }
    this.#warnIfUnstable(yield* newton.growthRate());
    fields[0].space.warnings.add(
      "unreached",
      "",
      `initial does not lead to this steady state: in time, ${failure}. Run in time to see what happens.`,
    );
  }

  #warnIfUnstable(growth: number): undefined {
    if (growth === 0) return;
    const effect = `a disturbance grows e-fold in a time of about ${brief(1 / growth, 2)}, so a real system would leave it`;
    this.#equation.fields[0].space.warnings.add(
      "unreached",
      "",
      `this steady state is unstable: ${effect}. Run in time, from a start that is a little off it.`,
    );
  }

  /** A field that nothing holds keeps its first guess's heat, and was solved but for a uniform drift. That must be nil. */
  #refuseDrift(field: number, newton: Newton): void {
    const { space, medium, floats, diffusion } = this.#equation.fields[field];
    const { grid, model } = space;
    const { name, reaction, velocity, varying } = model.field;
    if (!floats || reaction || reactsOnWalls(model.field) || !(velocity || varying || space.radius === 0)) return;
    const heat = (values: Float64Array) =>
      integrate(
        grid,
        model.method.c,
        values.map((value, i) => value * (medium?.capacity[i] ?? 1)),
      );
    const net = heat(newton.rates()[field]);
    const [zeros, driven] = this.#equation.workspace(2).map((arrays) => arrays.map((values) => values.fill(0)));
    (diffusion ?? this.#equation.conduction)?.addRate(zeros, driven, instantAt(0));
    const gross = heat(driven[field].map(Math.abs));
    if (!(Math.abs(net) > 1e-6 * gross && gross > 0)) return;
    const reason = `no steady state exists: nothing fixes the level of ${name}, and it gains a net ${brief(net)} per unit time.`;
    throw new ProblemError(
      "time",
      `${reason} Balance the source and fluxes, or give a wall a value. If they do balance, use more cells.`,
    );
  }

  accept(): void {}

  load(state: State): void {
    assign(this.state, state);
  }

  memo(): undefined {}

  *restore(): Task {
    yield;
  }
}
