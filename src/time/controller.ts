import type { Partition } from "../engine/partition.js";
import { largestOver } from "../engine/partition.js";
import type { State } from "../equation/state.js";
import { largestIn } from "../formula/enclose.js";
import type { StepRule } from "../numerics/step-size.js";
import { StepSize } from "../numerics/step-size.js";
import type { Estimate, Step } from "./stepper.js";

/** Errors below this share of the largest field pass. The far end of a chain starts as t^n, which no step follows from zero. */
const TRACE = 1e-60;
/**
 * A reaction can grow a field back from next to nothing, and its error with it. So a field that has faded is also held
 * to a share of its present size, down to a share of its range. That can be far lower if nothing feeds it rounding,
 * and lowest if it is not solved for together with others.
 */
const FADED = { share: 1e-6, floor: 1e-13, unfedFloor: 1e-22, loneFloor: 1e-45 };

/** Rounding excuses an error up to this share of a field's range. Beyond it the steps stay short. */
const BEARABLE_NOISE = 1e-6;

/** For each field, what an attempt has shown: its largest size, its change, and its rounding if that was measured. */
interface Shown {
  readonly sizes: readonly number[];
  readonly changes: readonly number[];
  readonly noise: readonly number[] | undefined;
}

/** A share of a step's allowed errors, raised to what its own change and `margin` times its rounding call for. */
export function excusedErrors(step: Step, { sizes, changes, noise }: Shown, share: number, margin: number): number[] {
  return step.allowed.map((given, i) => {
    const allowed = Math.max(given, step.tolerance * changes[i]);
    const rounding = Math.min(margin * (noise?.[i] || 0), BEARABLE_NOISE * Math.max(step.ranges[i], changes[i]));
    return Math.max(share * allowed, rounding, 0.5 * margin * Number.EPSILON * sizes[i]);
  });
}

export interface ControllerMemo {
  readonly extents: readonly (readonly [number, number])[];
  readonly guesses: readonly number[];
  readonly step: number;
  readonly sizes?: readonly number[];
}

/** What the controller reads of a run. */
export interface Controlled {
  readonly tolerance: number;
  readonly duration: number;
  readonly partition: Partition;
  /** Of an array of the state. */
  extent(values: Float64Array): [low: number, high: number];
  /** How far the source and the walls could move a field. */
  reachOfData(field: number): number;
  /** For each field: whether it has no reaction, one that vanishes with the field and no data, or any other. */
  readonly reactions: readonly ("none" | "unfed" | "fed")[];
}

/** Holds each step's error to the tolerance, as a share of the range that each field has had, and sizes the next step. */
export class Controller {
  readonly size: StepSize;
  readonly #run: Controlled;
  /** Each field's least and greatest value so far. */
  #extents: (readonly [number, number])[];
  /** A first idea of the range of a field that has none yet. */
  #guesses: number[];
  /** Each field's largest size when it was last looked at. */
  #sizes: number[];

  constructor(run: Controlled, start: State, firstStep: number) {
    this.size = new StepSize(firstStep);
    this.#run = run;
    this.#extents = start.map((values) => run.extent(values));
    this.#guesses = start.map(() => 0);
    this.#sizes = this.#extents.map(largestIn);
  }

  /** Roughly the range that a field has had. */
  scale(field: number): number {
    const [low, high] = this.#extents[field];
    const seen = Math.max(high - low, this.#guesses[field]);
    // A fast reaction can take away nearly all that the data puts in.
    const reach = this.#run.reachOfData(field) * 1e-3;
    return Math.max(seen, this.#run.reactions[field] === "none" ? reach : Math.min(reach, 10 * seen));
  }

  /** Whether every field has moved enough to have a range that its errors can be judged by. */
  get knowsRanges(): boolean {
    return this.#extents.every(([low, high], field) => high > low || this.#guesses[field] > 0);
  }

  /** A field's least and greatest value so far. */
  reached(field: number): readonly [number, number] {
    return this.#extents[field];
  }

  /** The error that a step may make in each field. */
  get allowed(): number[] {
    const sizes = this.#extents.map(largestIn);
    const floor = Math.max(1e-270, TRACE * Math.max(...sizes));
    const { tolerance, reactions } = this.#run;
    return sizes.map((size, field) => {
      const [scale, now] = [this.scale(field), this.#sizes[field]];
      const usual = tolerance * scale + 8 * Number.EPSILON * size;
      if (reactions[field] === "none" || size === 0) return usual + floor;
      const unfedFloor = reactions.length > 1 ? FADED.unfedFloor : FADED.loneFloor;
      const least = scale * (reactions[field] === "unfed" ? unfedFloor : FADED.floor);
      return Math.min(usual, Math.max(tolerance, FADED.share) * now + least) + floor;
    });
  }

  /** Takes a solution's values into the ranges. */
  observe(state: State): void {
    this.#extents = this.#extents.map(([least, most], field) => {
      const [low, high] = this.#run.extent(state[field]);
      this.#sizes[field] = Math.max(-low, high);
      return [Math.min(low, least), Math.max(high, most)];
    });
  }

  /** Whether a step of this width from `state` passes. Either way, it sets the length of the next. */
  judge(state: State, estimate: Estimate, width: number, rule: StepRule, cutShort: boolean): boolean {
    const { mostGrowth } = estimate;
    let excess = this.#excess(estimate);
    if (!(excess <= 1)) {
      // The ranges may be some steps old.
      this.observe(state);
      this.#guessRanges(state, estimate);
      excess = this.#excess(estimate);
    }
    if (excess <= 1) this.size.passed(width, excess, mostGrowth ? { ...rule, mostGrowth } : rule, cutShort);
    else this.size.failed(width, excess, rule, mostGrowth);
    return excess <= 1;
  }

  #excess({ errors, excused }: Estimate): number {
    const { allowed } = this;
    return Math.max(...errors.map((error, field) => error / Math.max(allowed[field], excused?.[field] ?? 0)));
  }

  /** A field that starts flat has no range to measure its error against, until a step has shown how it moves. */
  #guessRanges(state: State, { trial, errors }: Estimate): void {
    for (const [field, [low, high]] of this.#extents.entries()) {
      if (high > low || this.#guesses[field] > 0) continue;
      const moved = largestOver(
        this.#run.partition,
        trial[field].map((value, i) => value - state[field][i]),
      );
      // A step that has run away has an error as large as its change, and shows nothing. A field that starts as a high
      // power of time has a smaller one, but one that no shorter step cuts.
      const trusted = this.size.length < 1e-6 * this.#run.duration ? 1 / 2 : 1 / 100;
      if (errors[field] < trusted * moved) this.#guesses[field] = moved;
    }
  }

  memo(): ControllerMemo {
    return {
      extents: [...this.#extents],
      guesses: [...this.#guesses],
      step: this.size.length,
      sizes: [...this.#sizes],
    };
  }

  restore({ extents, guesses, step, sizes }: ControllerMemo): void {
    this.#sizes = [...(sizes ?? extents.map(largestIn))];
    [this.#extents, this.#guesses, this.size.length] = [[...extents], [...guesses], step];
  }
}
