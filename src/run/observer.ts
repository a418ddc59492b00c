import type { Arena } from "../engine/arena.js";
import { extentOver, largestOver } from "../engine/partition.js";
import { Surveyor } from "../engine/surveyor.js";
import type { Conduction } from "../equation/changing/conduction.js";
import type { FieldConduction } from "../equation/changing/field-conduction.js";
import { liquidShares } from "../equation/changing/portable.js";
import { bodyWalls } from "../equation/checks/body-walls.js";
import { errorAfterFront, frontError } from "../equation/checks/fronts.js";
import { warnOfNarrowPeak } from "../equation/checks/misread-data.js";
import { SharpStart } from "../equation/checks/sharp-start.js";
import { Smearing } from "../equation/checks/smearing.js";
import type { WallMiss } from "../equation/checks/wall-layers.js";
import { boxWalls, WallLayers } from "../equation/checks/wall-layers.js";
import type { FieldEquation } from "../equation/field-equation.js";
import type { FieldSpace } from "../equation/space.js";
import { fillStart } from "../equation/start.js";
import { ProblemError, SolveError } from "../errors.js";
import type { Interval } from "../formula/enclose.js";
import { widthOf } from "../formula/enclose.js";
import { latticeOf, onWholeLines, sizeOf } from "../mesh/grid.js";
import { roughness } from "../mesh/roughness.js";
import { extent } from "../numerics/vectors.js";
import { melts } from "../problem/changing/model.js";
import type { Datum } from "../problem/datum.js";
import { sampleInput } from "../problem/datum.js";
import { isPlain } from "../problem/model.js";
import { filterNamed } from "../scheme/filters/catalogue.js";
import { filterAxis } from "../scheme/filters/lines.js";
import type { WarningKind } from "../warnings.js";
import { brief } from "../wording.js";
import { FrameArrays } from "./frame-arrays.js";
import { errorNorms } from "./norms.js";
import type { FieldFrame } from "./reports.js";
import { hasPotential, SmoothForm } from "./smooth-form.js";

/** A sawtooth of this share of the range goes with errors of a few tenths of a percent. */
const UNRESOLVED = 5e-4;
/** A difference sees little of a layer at its very end, where a wall puts it. */
const WALL_WEIGHT = 5;
/** An estimated error of this share of the range gets a warning. */
const WARNED = 1.5e-3;

const FRONT_WARNED = 3e-3;
/** No filter can take values under this size to infinity. */
const SAFE_TO_FILTER = 1e290;

const CORNER_ADVICE = " No grid resolves the very tip of a corner: ask for accuracy in heatFlow or at probes.";

export function refuseShortAxes({ grid, model }: FieldSpace): void {
  const { window } = filterNamed(model.method.filter);
  if (grid.every(({ points, periodic }) => periodic || points >= window)) return;
  const advice = `Use at least ${Math.ceil(window / 2)} between walls, or another filter.`;
  throw new ProblemError(
    "cells",
    `too few for the ${model.method.filter} filter, which reads ${window} points. ${advice}`,
  );
}

export interface Observation extends FieldFrame {
  /** The solver's own, with their level. */
  readonly unknowns: Float64Array;
  readonly walls: readonly WallMiss[];
  readonly front: number;
}

/** Makes one field's part of a snapshot from its raw values: filters them, measures them, and warns of them. */
export class Observer {
  readonly #field: FieldEquation;
  readonly #surveyor: Surveyor;
  /** In place, on an array in the arena. */
  readonly #filter: (values: Float64Array) => void;
  readonly #arena: Arena;
  readonly #arrays = new FrameArrays();
  readonly #hasPotential: boolean;
  readonly #melts: boolean;
  /** The share of a field's range that the error of its steps could pass for roughness. */
  readonly #stepShare: number;
  readonly #walls: WallLayers;
  readonly #conduction: FieldConduction | undefined;
  readonly #varied: NonNullable<FieldConduction["varied"][number]>[];
  readonly #smearing: Smearing | undefined;
  readonly #sharpStart: SharpStart;
  readonly #startRange: Interval | undefined;

  /** Before the first step, as it reads the start and listens to the data. */
  constructor(field: FieldEquation, arena: Arena, conduction?: Conduction, startRange?: Interval) {
    this.#startRange = startRange;
    this.#conduction = conduction?.fields[field.space.model.fields.indexOf(field.space.model.field)];
    this.#varied = this.#conduction?.varied.filter((own) => own !== undefined) ?? [];
    const { grid, model } = field.space;
    this.#field = field;
    const filter = filterNamed(model.method.filter);
    const lineFilters = grid.map(({ points, isRing, stretches }) => filter.design?.(points, isRing, stretches));
    const windows = lineFilters.map((line) => line?.cells);
    this.#arena = arena;
    this.#surveyor = new Surveyor(arena, grid, windows);
    this.#filter = windows[0]
      ? (values) => this.#surveyor.filter(values)
      : (values) => {
          for (const [axis, line] of lineFilters.entries())
            if (line)
              onWholeLines(grid, axis, [values], ([lines], shape, along) => filterAxis(lines, shape, along, line), {
                changed: 1,
              });
        };
    this.#hasPotential = hasPotential(model.field);
    this.#melts = melts(model.field);
    const hasExactSteps =
      (isPlain(model.field) && model.method.integrator !== "implicit") || (model.time.steady && !model.field.reaction);
    this.#stepShare = hasExactSteps ? 0 : Math.min(1, (10 * model.method.tolerance) / UNRESOLVED);
    this.#walls = new WallLayers(field, field.body ? bodyWalls(field, field.body, conduction) : boxWalls(field));
    this.#sharpStart = new SharpStart(field);
    this.#smearing = field.flow && new Smearing(field);
  }

  /** How far a layer at a wall that is thinner than the grid may have put the last snapshot off, anywhere or by a place. */
  hiddenNear(place?: readonly number[]): number {
    return this.#walls.hiddenNear(place);
  }

  /** The exact solution at the points, if the problem has one. */
  exactAt(time: number): Float64Array | undefined {
    const { grid, model } = this.#field.space;
    const { exact } = model.field;
    if (!exact) return undefined;
    const blocks = this.#field.body?.ends.blocks;
    // It need not be finite in a void.
    const onSolid: Datum = {
      ...exact,
      sample(lattice, at, out) {
        exact.sample(lattice, at, out);
        blocks?.fillVoids(out, 0);
      },
    };
    return sampleInput(onSolid, latticeOf(grid), time < Infinity ? time : 0, new Float64Array(sizeOf(grid)));
  }

  /**
   * `state` is the solver's, and `scale` and `reached` the range that it has had. A conduction must have been read at it.
   * `work` is an array in the arena that may be spoilt, and may be the state itself.
   */
  observe(time: number, state: Float64Array, work: Float64Array, scale: number, reached?: Interval): Observation {
    const { space, start } = this.#field;
    const { grid, model, radius, partition } = space;
    const { vectors } = this.#arena;
    const blocks = this.#field.body?.ends.blocks;
    const read = this.#conduction?.unknowns;
    if (work !== state || start.level !== 0) vectors.setAffine(work, 1, state, start.level);
    const stored = read && new Float64Array(work);
    if (read) work.set(read.values);
    const size = vectors.largest(work);
    const form = blocks && this.#hasPotential ? new SmoothForm(blocks, work, model.time.steady) : undefined;
    const liquid = this.#melts ? liquidShares(this.#field, work, stored ?? work) : undefined;
    const front = blocks && stored && !model.time.steady ? partition.max(frontError(blocks, work, stored, liquid)) : 0;
    const had = this.#inValues(scale, work, reached);
    const lag =
      blocks && liquid && reached && front === 0 ? partition.max(errorAfterFront(blocks, work, reached, had)) : 0;
    blocks?.fillVoids(work, Number.NaN);
    const raw = this.#arrays.copyOf(work);
    const walls = this.#walls.measure(read?.potential ?? raw, time, form?.gauges);
    if (time !== model.time.start) {
      const bounds = vectors.extent(work);
      form?.from(work);
      const rough = this.#surveyor.roughness(work, WALL_WEIGHT);
      // A field that does not diffuse keeps its jumps, and a front its kink. A filter would only make them ring.
      if (this.#isResolved(time, raw, bounds, rough, had, walls, front, lag) || (radius > 0 && front === 0)) {
        this.#filter(work);
        form?.toValues(work);
      } else work.set(raw);
    } else if (start.datum?.edges) {
      // Integrated edges overshoot. They hold the right heat, but the start should look as it was given.
      fillStart(space, work, true);
    }
    if (!(size < SAFE_TO_FILTER || (size < Infinity && (blocks || vectors.largest(work) < Infinity))))
      throw new SolveError("the solution overflowed. Change the units.", { time });
    blocks?.fillVoids(work, Number.NaN);
    const values = this.#arrays.copyOf(work);
    const misses = this.exactAt(time);
    if (misses) for (let i = 0; i < misses.length; i++) misses[i] -= values[i];
    return {
      raw,
      values,
      error: misses && errorNorms(grid, misses, partition),
      liquid,
      unknowns: stored ?? raw,
      walls,
      front: front + lag,
    };
  }

  /** The unknowns' range may be of stored heat, and a latent heat can make that far more than the field's own. */
  #inValues(scale: number, raw: Float64Array, reached?: Interval): number {
    if (!this.#startRange || this.#conduction?.unknowns.areValues) return scale;
    const [only, ...others] =
      this.#field.space.model.field.body?.fillings.filter((filling) => filling !== undefined) ?? [];
    const inverse = others.length === 0 ? only.changes?.storage?.inverse : undefined;
    const between = inverse && reached ? reached.map((stored) => inverse.value(stored)) : [];
    return widthOf(extent([...this.#startRange, ...between, ...extentOver(this.#field.space.partition, raw)]));
  }

  #warn(time: number, kind: WarningKind, cause: string, along = "", later = false): void {
    const { warnings, model } = this.#field.space;
    const what = `${model.fields.length > 1 ? model.field.name : "the solution"}${time < Infinity ? ` at t = ${brief(time, 6)}` : ""}`;
    warnings.add(
      kind,
      model.field.name,
      `the grid does not resolve ${what}: ${cause}. Use more cells${along}${later ? ", or look later" : ""}.${this.#isCornered ? CORNER_ADVICE : ""}`,
    );
  }

  get #isCornered(): boolean {
    const { model, grid } = this.#field.space;
    return model.field.body?.isBox === false && grid.length > 1;
  }

  /** Whether the field is smooth from point to point. It warns of that, and of whatever else the grid has missed. */
  #isResolved(
    time: number,
    raw: Float64Array,
    bounds: Interval,
    rough: number,
    scale: number,
    walls: readonly WallMiss[],
    front: number,
    lag: number,
  ): boolean {
    const { space, start } = this.#field;
    const { warnings, grid, model, partition } = space;
    const isLatent = front > 0 || (model.time.steady && this.#melts && this.#field.floats);
    // Once a solution has levelled out, all that varies is rounding and the error of the steps.
    // Latent heat holds a thin part nearly level, and what little varies then is of no account.
    const rounding = 1e-7 * Math.max(-bounds[0], bounds[1], scale);
    const range = Math.max(bounds[1] - bounds[0], rounding, this.#stepShare * scale, isLatent ? scale / 5 : 0);
    const rings = rough > UNRESOLVED * range;
    if (front > FRONT_WARNED * Math.max(range, scale))
      this.#warn(
        time,
        "unresolved-field",
        `${melts(model.field) ? "a melting front" : "a narrow peak in specific heat"} is followed to first order only, and values near it may be off by about ${brief(front, 1)} then, and by more at other times`,
      );
    if (lag > FRONT_WARNED * scale)
      this.#warn(
        time,
        "unresolved-field",
        `a melting front was followed to first order only, and values may still be off by about ${brief(lag, 1)}`,
      );
    for (const { factor } of this.#varied) {
      if (partition.max(roughness(factor.values, grid)) < UNRESOLVED * largestOver(partition, factor.values)) continue;
      this.#warn(
        time,
        "unresolved-field",
        `${factor.properties.find(Boolean)?.path} changes too sharply from point to point`,
      );
    }
    // A front that is within its own limit rings a little, and that says nothing more.
    if (rings && rough > front)
      this.#warn(
        time,
        "unresolved-field",
        "it rings from point to point, as just after a jump, in a layer thinner than a cell, or at a singular corner",
        "",
        time < Infinity,
      );
    for (const { face, label, misses } of walls) {
      const miss = largestOver(partition, misses);
      if (!(miss > WARNED * range) || warnings.has("unresolved-field", model.field.name)) continue;
      const cause = `a layer at ${label} is thinner than a cell${this.#isCornered ? ", or a corner there is singular" : ""}, and values there may be off by about ${brief(miss, 1)}`;
      this.#warn(time, "unresolved-field", cause, ` along ${model.axes[face.axis]}`);
    }
    const smeared = this.#smearing?.errorAt(raw, time) ?? 0;
    if (smeared > WARNED * range)
      this.#warn(time, "smearing", "the flow has carried detail too far for it, and has smeared that");
    const elapsed = time - model.time.start;
    if (start.datum && this.#sharpStart.isStillNarrow(elapsed)) warnOfNarrowPeak(space, start.datum.path);
    else if (this.#sharpStart.errorByWalls(elapsed) > WARNED * range)
      this.#warn(
        time,
        "unresolved-field",
        "the start is sharp beside a wall, and has not yet spread over enough cells",
        "",
        true,
      );
    return !rings;
  }
}
