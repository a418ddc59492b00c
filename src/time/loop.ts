import type { Arena } from "../engine/arena.js";
import { demandMemory } from "../engine/arena.js";
import { portableState, unknownsFrom } from "../equation/changing/portable.js";
import { Equation } from "../equation/equation.js";
import type { FieldSpace } from "../equation/space.js";
import { withLevel } from "../equation/start.js";
import type { State } from "../equation/state.js";
import { firstPartEnd } from "../numerics/step-size.js";
import type { Task } from "../numerics/task.js";
import { AT_REST } from "../numerics/task.js";
import { resolution } from "../numerics/window.js";
import type { Model } from "../problem/model.js";
import { countPoints } from "../problem/model.js";
import { adoptIfSame } from "./adopt.js";
import { recipeFor } from "./catalogue.js";
import type { StepperKind } from "./choice.js";
import { firstStepper } from "./choice.js";
import { Controller } from "./controller.js";
import type { LoopMemo, Saved } from "./memo.js";
import { readMemo } from "./memo.js";
import { breakdown, Stalls } from "./stalls.js";
import type { InTime } from "./steady/follow.js";
import { refuseEndlessRun, refuseUnstableStep } from "./step-limits.js";
import type { Attempt, Estimate, Step, Stepper } from "./stepper.js";
import { Switching } from "./switching.js";

/** A function in a reaction or a flow is sampled at least this many steps to a run, so that a pulse 1/1000 of it wide is seen. */
const FUNCTION_STEPS = 400;
/** For a quick stepper: the steps between two looks at the fields, and the points times steps between pauses. */
const STEPS_BETWEEN_LOOKS = 16;
const BATCH_WORK = 1 << 16;
/** Under this many instants, a step's length is no longer well told by the times of its ends. */
const FEW_INSTANTS = 64;
/** The shortest step of a stepper that splits instants, as a share of one. */
const LEAST_OF_INSTANT = 1e-12;

/** No stepper takes steps more than this many times as long as one of high order that only accuracy holds back. */
const MOST_GAIN = 5;
const NONE: readonly number[] = [];

interface Plan {
  readonly step: Step;
  /** Whether the step ends where the data may jump. */
  readonly cutShort: boolean;
  /** The longest that any stepper's step could be here. */
  readonly room: number;
}

interface LoopSettings {
  readonly tolerance: number;
  readonly firstStep: number;
  /** Whether the choice of later steppers is the loop's. */
  readonly switches: boolean;
}

/** The one time loop: it fits the data, asks the stepper for a step, and lets the controller judge it. */
export class TimeLoop {
  readonly equation: Equation;
  time: number;
  steps = 0;
  /** Whether the last step ended where the data jumps or bends, or where its fit had to. */
  isAtBreak = false;
  readonly #model: Model;
  readonly #tolerance: number;
  /** Absent if the stepper needs none. */
  readonly #controller: Controller | undefined;
  /** Absent unless the choice of stepper is ours, and there is one to make. */
  readonly #switching: Switching | undefined;
  readonly #built = new Map<StepperKind, Stepper>();
  #stalls: Stalls;
  #kind: StepperKind;
  #stepper: Stepper;
  #renewed = true;

  constructor(equation: Equation, kind: StepperKind, { tolerance, firstStep, switches }: LoopSettings) {
    const { model, fields, reactions, arena } = equation;
    const duration = model.time.end - model.time.start;
    this.equation = equation;
    this.time = model.time.start;
    this.#model = model;
    this.#tolerance = tolerance;
    this.#stalls = new Stalls(equation, this.time);
    this.#kind = kind;
    this.#stepper = this.#build(kind);
    if (this.#stepper.traits.rule) {
      const kinds = fields.map(({ space, data }, i) =>
        !space.model.field.reaction
          ? "none"
          : reactions.vanishesWith(i) && data.forcing.mostLoads === 0
            ? "unfed"
            : "fed",
      );
      const reachOfData = (field: number) => fields[field].data.forcing.scale;
      const run = {
        tolerance,
        duration: duration < Infinity ? duration : firstStep,
        partition: arena.partition,
        extent: (values: Float64Array) => arena.vectors.extent(values),
        reachOfData,
        reactions: kinds,
      };
      this.#controller = new Controller(run, equation.start, firstStep);
      if (switches) this.#switching = new Switching(equation, kind);
      this.#switchTo(this.#switching?.starter(kind, this.#controller.knowsRanges) ?? kind);
    }
    this.#refuseEndlessRun(duration);
  }

  /** The loop that a problem asks for, with its equation. */
  static for(spaces: readonly FieldSpace[], arena: Arena): TimeLoop {
    const { time, method } = spaces[0].model;
    const kind = firstStepper(spaces);
    const { form, bytes } = recipeFor(kind, spaces);
    demandMemory(bytes);
    const firstStep = method.dt ?? ((time.end - time.start) / 100 || Infinity);
    return new TimeLoop(new Equation(spaces, arena, form), kind, {
      tolerance: method.tolerance,
      firstStep,
      switches: method.integrator === "auto",
    });
  }

  #build(kind: StepperKind): Stepper {
    const { equation } = this;
    const inTime: InTime = (tolerance, firstStep) =>
      new TimeLoop(equation, "radau", { tolerance, firstStep, switches: false });
    const stepper =
      this.#built.get(kind) ??
      recipeFor(
        kind,
        equation.fields.map(({ space }) => space),
      ).build(equation, inTime);
    this.#built.set(kind, stepper);
    return stepper;
  }

  get name(): Stepper["name"] {
    return this.#stepper.name;
  }

  /** Roughly the range that a field has had so far. */
  scale(field: number): number {
    return (
      this.#controller?.scale(field) ?? this.#stepper.scales?.[field] ?? this.equation.fields[field].data.forcing.scale
    );
  }

  /** The least and the greatest that a field's unknowns have been, if the steps adapt. */
  reached(field: number): readonly [number, number] | undefined {
    return this.#controller?.reached(field);
  }

  /** Makes the stepper forget its past, after something else has used the equation's work arrays or its solvers. */
  restart(): void {
    this.#stepper.load(this.#stepper.state, this.time);
  }

  /** The solver's own unknowns. They hold until the next step. */
  get state(): State {
    return this.#stepper.state;
  }

  /** Whether stability keeps its steps short. */
  get isExplicit(): boolean {
    return this.#stepper.traits.stableStep < Infinity;
  }

  get spare(): Float64Array | undefined {
    return this.#stepper.spare;
  }

  /** The unknowns with their level, in new arrays. */
  read(): Float64Array[] {
    return this.#stepper.state.map((values, i) => withLevel(values, this.equation.fields[i].start.level));
  }

  /**
   * Lands exactly on `target`. If it throws, `time` says how far it came. A caller that goes by stages gives its last
   * as `goal`, and then gets a pause at each break.
   */
  *advance(target: number, goal?: number): Task {
    this.#refuseEndlessRun((goal ?? target) - this.time);
    const batch = Math.ceil(BATCH_WORK / countPoints(this.#model.cells));
    for (let attempts = 1; this.time < target; attempts++) {
      const stepper = this.#stepper;
      const { rule, quick } = stepper.traits;
      const reach = firstPartEnd(this.time, target, stepper.traits.longestWindow);
      const limit = this.equation.fitDataAtOnce(this.time, reach) ?? (yield* this.equation.fitData(this.time, reach));
      const plan = this.#plan(target, limit);
      const attempt = yield* stepper.attempt(plan.step);
      const estimate = attempt.estimate && this.#mindPeaks(attempt.estimate);
      const passes =
        !(estimate && rule && this.#controller) ||
        this.#controller.judge(stepper.state, estimate, plan.step.duration, rule, plan.cutShort);
      this.#renewed = passes && plan.cutShort;
      this.isAtBreak = this.#renewed && attempt.to === plan.step.to && attempt.to < reach;
      if (passes) {
        stepper.accept(plan.step);
        this.time = attempt.to;
        this.steps += attempt.steps;
      }
      if (this.#controller) this.#review(this.#controller, plan, attempt, passes, goal ?? target);
      if (!quick || attempts % batch === 0 || this.time === target || (goal !== undefined && this.isAtBreak))
        yield AT_REST;
    }
  }

  /** A step that has passed over a peak is wrong, whatever its estimate. */
  #mindPeaks(estimate: Estimate): Estimate {
    const { trial, errors } = estimate;
    const isSkipped = errors.every(Number.isFinite) && this.equation.peaks.isSkipped(this.state, trial);
    return isSkipped ? { trial, errors: errors.map(() => Number.NaN), mostGrowth: 0.3 } : estimate;
  }

  #refuseEndlessRun(duration: number): void {
    if (this.#model.time.steady) return;
    const stable = this.#switching?.offers("radau") ? Infinity : this.#stepper.traits.stableStep;
    refuseUnstableStep(this.#model, stable);
    refuseEndlessRun(this.equation.fields[0].space, duration, stable);
  }

  /** `fitted` is how far the data is known. */
  #plan(target: number, fitted: number): Plan {
    const { fields } = this.equation;
    const { stableStep, splitsInstants } = this.#stepper.traits;
    const { method, time } = this.#model;
    const from = this.time;
    let limit = fitted;
    const controller = this.#controller;
    const allowed = controller?.allowed ?? NONE;
    const ranges = controller ? fields.map((_, i) => controller.scale(i)) : NONE;
    const step = {
      from,
      to: limit,
      duration: limit - from,
      target,
      renewed: this.#renewed,
      allowed,
      ranges,
      tolerance: this.#tolerance,
    };
    if (!this.#controller) return { step, cutShort: true, room: step.duration };

    const watchful = this.equation.hidesEvents ? (Math.max(target, time.end) - time.start) / FUNCTION_STEPS : Infinity;
    const longest = time.steady ? Infinity : (method.dt ?? watchful);
    const length = Math.min(this.#controller.size.length, longest, stableStep);
    const tiny = splitsInstants && length < FEW_INSTANTS * resolution({ from, to: from });
    step.to = tiny ? Math.min(limit, from + length) : firstPartEnd(from, limit, length);
    const event = this.equation.firstEvent(step);
    if (event !== undefined) step.to = limit = event;
    step.duration = tiny && step.to < limit ? length : step.to - from;
    const room = fields.reduce((least, { data: { window } }) => Math.min(least, window.to - window.from), longest);
    return { step, cutShort: step.to === limit, room };
  }

  /** After an attempt of an adaptive stepper: whether the run can go on, and with which stepper. */
  #review(
    controller: Controller,
    { step, room }: Plan,
    { cost = 0, estimate, isHeldByAccuracy }: Attempt,
    passed: boolean,
    goal: number,
  ): void {
    const stepper = this.#stepper;
    const { quick, splitsInstants } = stepper.traits;
    const { time } = this;
    if (passed && (!quick || this.steps % STEPS_BETWEEN_LOOKS === 0)) {
      for (const values of stepper.state) this.equation.arena.vectors.flushTiny(values);
      controller.observe(stepper.state);
      // A steady solve only passes through these states.
      if (!this.#model.time.steady) this.equation.reviewLimits(stepper.state, time);
    }
    const implicitAtHand = !!this.#switching?.offers("radau");
    const instant = resolution(step);
    if (implicitAtHand && controller.size.length < FEW_INSTANTS * instant) this.#switchTo("radau");
    else {
      const remaining = Math.max(step.target, this.#model.time.end) - time;
      const reach = isHeldByAccuracy ? Math.min(room, MOST_GAIN * step.duration) : room;
      const next = this.#switching?.review(this.#kind, {
        cost,
        gained: passed ? step.duration : 0,
        room: reach,
        remaining,
        knowsRanges: controller.knowsRanges,
      });
      if (next) {
        if (stepper.traits.fearsStiffness) this.#switching?.measureReactions(stepper.state, time);
        this.#switchTo(next.kind);
        controller.size.length = Math.min(controller.size.length, stepper.traits.stableStep, room) * next.growth;
      }
    }
    const shortest = Math.max(1e-280, instant * (splitsInstants ? LEAST_OF_INSTANT : 2));
    if (estimate && !passed && step.duration <= shortest && this.#stepper === stepper)
      throw breakdown(this.equation, stepper.state, estimate, controller.allowed, time);
    if (time < goal)
      this.#stalls.review(this.#stepper, controller, {
        time,
        target: goal,
        cost,
        explicit: !splitsInstants && !implicitAtHand,
      });
  }

  #switchTo(kind: StepperKind): void {
    if (kind === this.#kind) return;
    const next = this.#build(kind);
    next.load(this.#stepper.state, this.time);
    [this.#kind, this.#stepper] = [kind, next];
  }

  save(): Saved {
    const memo: LoopMemo = {
      of: "loop 1",
      kind: this.#kind,
      stepper: this.#stepper.memo(),
      data: this.equation.fields.map(({ data }) => data.memo(this.time)),
      controller: this.#controller?.memo(),
      renewed: this.#renewed,
      switching: this.#switching?.memo(),
    };
    const unknowns = this.read();
    if (!this.equation.conductsNonlinearly) return { time: this.time, steps: this.steps, fields: unknowns, memo };
    return {
      time: this.time,
      steps: this.steps,
      ...portableState(this.equation, unknowns),
      memo: { ...memo, unknowns } as LoopMemo,
    };
  }

  *restore({ time, steps, fields: values, liquid, memo: stored }: Saved): Task {
    const fields = this.equation.conductsNonlinearly ? unknownsFrom(this.equation, values, liquid) : values;
    let memo = readMemo(stored);
    // The unknowns' units follow the data, so those of a run that has been made longer may differ.
    if (memo?.unknowns && !memo.unknowns.every((own, i) => adoptIfSame(this.equation.arena.partition, fields[i], own)))
      memo = undefined;
    // Going back a little must not hide a run that would not end.
    if (time > this.time) this.#stalls = new Stalls(this.equation, time);
    [this.time, this.steps] = [time, steps];
    if (memo?.controller && this.#switching) this.#switchTo(memo.kind);
    this.#stepper.load(
      fields.map((values, i) => withLevel(values, -this.equation.fields[i].start.level)),
      time,
    );
    if (memo?.kind !== this.#kind) return this.#controller?.observe(this.#stepper.state);
    for (const [i, data] of memo.data.entries()) yield* this.equation.fields[i].data.restore(data);
    yield* this.#stepper.restore(memo.stepper);
    if (memo.controller) this.#controller?.restore(memo.controller);
    if (memo.switching) this.#switching?.restore(memo.switching);
    this.#renewed = memo.renewed;
  }
}
