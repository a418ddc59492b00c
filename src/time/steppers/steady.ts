import { largestOver } from "../../engine/partition.js";
import { refuseImbalance } from "../../equation/checks/imbalance.js";
import type { Equation } from "../../equation/equation.js";
import type { State } from "../../equation/state.js";
import { assign, copyOf } from "../../equation/state.js";
import { SolveError } from "../../errors.js";
import { Newton } from "../../linear/newton.js";
import type { Task } from "../../numerics/task.js";
import { reactsOnWalls } from "../../problem/changing/model.js";
import { brief } from "../../wording.js";
import { SMOOTH_THE_SWITCH } from "../chatter.js";
import { closeBalance, refuseDrift } from "../steady/balance.js";
import { follow, type InTime } from "../steady/follow.js";
import { isOnlyRoot, startMatters } from "../steady/uniqueness.js";
import type { Attempt, Stepper, Traits } from "../stepper.js";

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
    if (
      found &&
      ((reactions.isLinear && !this.#equation.conductsNonlinearly) || isOnlyRoot(this.#equation, start, this.state))
    )
      this.#warnIfUnstable(yield* newton.growthRate());
    else {
      const [root, residual] = [
        copyOf(this.state),
        Math.max(...newton.rates().map((rates) => largestOver(arena.partition, rates))),
      ];
      assign(this.state, start);
      const followed = yield* follow(this.#equation, newton, this.#inTime, this.#startMatters);
      steps = followed.steps;
      this.#warnIfUnstable(followed.growth ?? 0);
      if (followed.failure)
        yield* this.#makeDoWith(found ? root : undefined, start, newton, followed.failure, residual);
    }
    for (const field of this.state.keys()) refuseDrift(this.#equation, field, newton);
    yield* closeBalance(this.#equation, newton);
    this.scales = newton.ranges;
    return { to: Infinity, steps: steps + newton.steps };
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

  #warnIfUnstable(growth: number): void {
    if (growth === 0) return;
    const effect = `a disturbance grows e-fold in a time of about ${brief(1 / growth, 2)}, so a real system would leave it`;
    this.#equation.fields[0].space.warnings.add(
      "unreached",
      "",
      `this steady state is unstable: ${effect}. Run in time, from a start that is a little off it.`,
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
