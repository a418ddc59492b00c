import type { Arena } from "../engine/arena.js";
import { demandMemory } from "../engine/arena.js";
import { largestOver } from "../engine/partition.js";
import { Equation } from "../equation/equation.js";
import type { FieldSpace } from "../equation/space.js";
import { withLevel } from "../equation/start.js";
import { SolveError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { firstPartEnd, Pace } from "../numerics/step-size.js";
import type { Task } from "../numerics/task.js";
import { AT_REST } from "../numerics/task.js";
import { resolution } from "../numerics/window.js";
import type { Model } from "../problem/model.js";
import { countPoints } from "../problem/model.js";
import { brief } from "../wording.js";
import { recipeFor } from "./catalogue.js";
import type { StepperKind } from "./choice.js";
import { firstStepper } from "./choice.js";
import { Controller } from "./controller.js";
import type { LoopMemo, Saved } from "./memo.js";
import { readMemo } from "./memo.js";
import { refuseEndlessRun, refuseUnstableStep } from "./step-limits.js";
import type { Step, Stepper } from "./stepper.js";
import { Switching } from "./switching.js";

/** A function reaction is sampled at least this many steps to a run, so that a pulse 1/1000 of it wide is seen. */
const FUNCTION_STEPS = 400;
/** For a quick stepper: the steps between two looks at the fields, and the points times steps between pauses. */
const STEPS_BETWEEN_LOOKS = 16;
const BATCH_WORK = 1 << 16;
const REVIEW_EVERY = 20_000;

/** The one time loop: it fits the data, asks the stepper for a step, and lets the controller judge it. */
export class TimeLoop {
  time: number;
  steps = 0;
  readonly #model: Model;
  readonly #equation: Equation;
  /** Absent if the stepper needs none. */
  readonly #controller: Controller | undefined;
  /** Absent unless the choice of stepper is ours, and there is one to make. */
  readonly #switching: Switching | undefined;
  readonly #built = new Map<StepperKind, Stepper>();
  #pace: Pace;
  #kind: StepperKind;
  #stepper: Stepper;
  #renewed = true;

  constructor(spaces: readonly FieldSpace[], arena: Arena) {
    const { model, partition } = spaces[0];
    const { tolerance, dt, integrator } = model.method;
    const duration = model.time.end - model.time.start;
    this.#kind = firstStepper(spaces);
    const { form, bytes, build } = recipeFor(this.#kind, spaces);
    demandMemory(bytes);
    const equation = new Equation(spaces, arena, form);
    this.time = model.time.start;
    this.#model = model;
    this.#equation = equation;
    this.#pace = new Pace(this.time);
    this.#stepper = build(equation);
    this.#built.set(this.#kind, this.#stepper);
    this.#refuseEndlessRun(duration);
    if (!this.#stepper.traits.rule) return;
    const reachOfData = (field: number) => equation.fields[field].data.forcing.scale;
    this.#controller = new Controller(
      { tolerance, duration, partition, reachOfData },
      equation.start,
      dt ?? (duration / 100 || Infinity),
    );
    if (integrator === "auto") this.#switching = new Switching(equation);
  }

  get name(): Stepper["name"] {
    return this.#stepper.name;
  }

  /** Roughly the range that a field has had so far. */
  scale(field: number): number {
    return this.#controller?.scale(field) ?? this.#equation.fields[field].data.forcing.scale;
  }

  /** The unfiltered fields, in new arrays. */
  read(): Float64Array[] {
    return this.#stepper.state.map((values, i) => withLevel(values, this.#equation.fields[i].start.level));
  }

  /** Lands exactly on `target`. If it throws, `time` says how far it came. */
  *advance(target: number): Task {
    this.#refuseEndlessRun(target - this.time);
    const batch = Math.ceil(BATCH_WORK / countPoints(this.#model.cells));
    for (let attempts = 1; this.time < target; attempts++) {
      const stepper = this.#stepper;
      const { rule, quick } = stepper.traits;
      const { step, cutShort } = yield* this.#nextStep(target);
      const { to, steps, estimate } = yield* stepper.attempt(step);
      const width = to - step.from;
      const passes = !(estimate && rule) || this.#controller?.judge(stepper.state, estimate, width, rule, cutShort);
      this.#renewed = !!passes && cutShort;
      if (passes) {
        stepper.accept();
        this.time = to;
        this.steps += steps;
        this.#afterStep(target);
      } else if (width <= 2 * resolution(step) || width < 1e-280) throw this.#breakdown(estimate.errors);
      if (!quick || attempts % batch === 0 || this.time === target) yield AT_REST;
    }
  }

  #refuseEndlessRun(duration: number): void {
    if (duration === Infinity) return;
    refuseUnstableStep(this.#model, this.#stepper.traits.stableStep);
    refuseEndlessRun(this.#model, duration, this.#stepper.traits.stableStep);
  }

  /** The next step to try, and whether it ends where the data may jump. */
  *#nextStep(target: number): Task<{ step: Step; cutShort: boolean }> {
    const { reactions } = this.#equation;
    const { stableStep, longestWindow } = this.#stepper.traits;
    const { method, time } = this.#model;
    const from = this.time;
    let limit = yield* this.#equation.fitData(from, firstPartEnd(from, target, longestWindow));
    let to = limit;
    if (this.#controller) {
      const watchful = reactions.hasFunctions ? (Math.max(target, time.end) - time.start) / FUNCTION_STEPS : Infinity;
      to = firstPartEnd(from, limit, Math.min(this.#controller.size.length, method.dt ?? watchful, stableStep));
      for (const events of reactions.events) {
        const event = events.firstSwitch({ from, to }) ?? events.pulsesBetween(from, to)[0];
        if (event !== undefined) to = limit = event;
      }
    }
    const allowed = this.#controller?.allowed ?? [];
    return { step: { from, to, target, renewed: this.#renewed, allowed }, cutShort: to === limit };
  }

  #afterStep(target: number): void {
    if (!this.#controller) return;
    const { state, traits } = this.#stepper;
    const { length } = this.#controller.size;
    if (!traits.quick || this.steps % STEPS_BETWEEN_LOOKS === 0) {
      for (const values of state) this.#equation.arena.vectors.flushTiny(values);
      this.#controller.observe(state);
    }
    if (this.#switching) this.#switchTo(this.#switching.review(this.#kind, length, target - this.time));
    const left = this.#pace.stepsLeft(this.time, target, traits.quick ? REVIEW_EVERY : REVIEW_EVERY / 20) ?? 0;
    if (left <= Math.min(LIMITS.steps, LIMITS.pointSteps / countPoints(this.#model.cells))) return;
    const cause = "A reaction is too stiff, jumps as a field crosses a value, or is about to blow up";
    throw new SolveError(
      `steps have shrunk to ${brief(length, 2)} by t = ${brief(this.time, 6)}, so the run would not end. ${cause}: soften it, or shorten the time.`,
      { time: this.time },
    );
  }

  #switchTo(kind: StepperKind): void {
    if (kind === this.#kind) return;
    const spaces = this.#equation.fields.map(({ space }) => space);
    const next = this.#built.get(kind) ?? recipeFor(kind, spaces).build(this.#equation);
    this.#built.set(kind, next);
    next.load(this.#stepper.state, this.time);
    [this.#kind, this.#stepper] = [kind, next];
  }

  #breakdown(errors: readonly number[]): SolveError {
    const allowed = this.#controller?.allowed ?? [];
    const field = errors.findIndex((error, i) => !(error <= allowed[i]));
    const { name } = this.#model.fields[field];
    const size = largestOver(this.#equation.arena.partition, this.#stepper.state[field]);
    const what = `the solution blows up, or its source stops being finite, near t = ${brief(this.time, 9)}, where |${name}| reaches ${brief(size)}.`;
    return new SolveError(`${what} Check the source's sign and where it is defined, or end the run earlier.`, {
      time: this.time,
    });
  }

  save(): Saved {
    const memo: LoopMemo = {
      of: "loop 1",
      kind: this.#kind,
      stepper: this.#stepper.memo(),
      data: this.#equation.fields.map(({ data }) => data.memo(this.time)),
      controller: this.#controller?.memo(),
      renewed: this.#renewed,
      switching: this.#switching?.memo(),
    };
    return { time: this.time, steps: this.steps, fields: this.read(), memo };
  }

  *restore({ time, steps, fields, memo: stored }: Saved): Task {
    const memo = readMemo(stored);
    [this.time, this.steps, this.#pace] = [time, steps, new Pace(time)];
    if (memo?.controller && this.#switching) this.#switchTo(memo.kind);
    this.#stepper.load(
      fields.map((values, i) => withLevel(values, -this.#equation.fields[i].start.level)),
      time,
    );
    if (memo?.kind !== this.#kind) return this.#controller?.observe(this.#stepper.state);
    for (const [i, data] of memo.data.entries()) yield* this.#equation.fields[i].data.restore(data);
    yield* this.#stepper.restore(memo.stepper);
    if (memo.controller) this.#controller?.restore(memo.controller);
    if (memo.switching) this.#switching?.restore(memo.switching);
    this.#renewed = memo.renewed;
  }
}
