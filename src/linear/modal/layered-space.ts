import type { Arena } from "../../engine/arena.js";
import { slabOf } from "../../engine/partition.js";
import { Transformer } from "../../engine/transformer.js";
import type { BodyTerms } from "../../equation/body/body-terms.js";
import type { FieldEquation } from "../../equation/field-equation.js";
import type { TimedLoad } from "../../equation/forcing/moving-drive.js";
import { partitionOf } from "../../mesh/grid.js";
import { indicesAt, pointsOnFace, stridesOf } from "../../numerics/indexing.js";
import type { Task } from "../../numerics/task.js";
import { addMultiple, range } from "../../numerics/vectors.js";
import { holdOn } from "../../problem/body/layered.js";
import type { AxisOperator } from "../../scheme/operator.js";
import { stretchClosure } from "../../scheme/stretch-end.js";
import type { Basis } from "./basis.js";
import { findBases } from "./find-bases.js";
import { firstLineOf, LayeredLine } from "./layered-line.js";
import { layeredPlan } from "./layered-plan.js";
import type { Modes } from "./modal-space.js";
import { SAME_LENGTH } from "./plan.js";

/** A mode under this share of the largest in its plane is the rounding of a transform. */
const ROUNDING = 1e-13;

/** The matrices of the usual step leave this much of the memory free. */
const PROPAGATOR_MARGIN = 3 * 2 ** 30;

/** A load over the whole grid, in modes. `responses` keeps, for each line and degree, where the usual step takes it from zero. */
interface ModalForce {
  readonly values: Float64Array;
  series: ArrayLike<number>;
  readonly responses: Float64Array[][] | undefined;
}

/**
 * A body that changes along one axis only. The other axes are diagonalised, which leaves a line along the layers for each
 * of their modes. A step that comes again and again is worked out once, as a matrix.
 */
export class LayeredSpace implements Modes {
  readonly #field: FieldEquation & { body: BodyTerms };
  readonly #arena: Arena;
  readonly #axis: number;
  readonly #shape: readonly number[];
  /** Of the modes that this process holds, for each of the other axes. */
  readonly #eigenvalues: readonly (Float64Array | undefined)[];
  readonly #transformer: Transformer;
  readonly #line: LayeredLine;
  /** For each line, its first point. */
  readonly #starts: Uint32Array;
  readonly #stride: number;
  /** For each axis, α/h² along the layers. */
  readonly #rates: Float64Array[];
  readonly #usualStep: number | undefined;
  /** For each line, where the usual step takes each point's unit value. */
  readonly #propagators: Float64Array[] = [];
  readonly #gathered: Float64Array;
  readonly #sum: Float64Array;
  readonly #fixed = new Map<Float64Array, ModalForce>();
  /** The loads that change their shape, added up for each degree. */
  readonly #moving: ModalForce[] = [];
  #steady: ModalForce | undefined;
  #loads: ModalForce[] = [];

  private constructor(
    field: FieldEquation & { body: BodyTerms },
    axis: number,
    bases: readonly (Basis | undefined)[],
    arena: Arena,
  ) {
    const { space, body, data } = field;
    const { shape } = body.ends.blocks;
    this.#field = field;
    this.#arena = arena;
    this.#axis = axis;
    this.#shape = shape;
    this.#eigenvalues = bases.map((basis, i) => basis && space.grid[i].held(basis.eigenvalues));
    this.#transformer = new Transformer(arena, shape, bases);
    this.#line = new LayeredLine(field, axis, data.forcing.mostDegrees, arena);
    this.#starts = pointsOnFace(shape, { axis, side: 0 });
    this.#stride = stridesOf(shape)[axis];
    this.#rates = body.medium.alpha.map((alpha, i) =>
      firstLineOf(alpha, space.grid, axis).map((value) => value / (2 * space.grid[i].finestSpacing) ** 2),
    );
    this.#usualStep = layeredPlan(space, axis).usualStep;
    [this.#sum, this.#gathered] = [0, 1].map(() => arena.allocate(space.grid[axis].points));
  }

  static *build(field: FieldEquation, axis: number, arena: Arena): Task<LayeredSpace> {
    const {
      blocks: { body, grid },
      c,
    } = (field.body as BodyTerms).ends;
    const operators = grid.map(({ points, isRing, stretches: [stretch] }, across): AxisOperator | undefined => {
      if (across === axis) return undefined;
      const closures = isRing
        ? undefined
        : [0, 1]
            .map((side) => holdOn(body, 0, { axis: across, side }))
            .map(({ a, b }) => stretchClosure(c, stretch, a, b));
      return { c, points, rate: 1, closures };
    });
    return new LayeredSpace(
      field as FieldEquation & { body: BodyTerms },
      axis,
      yield* findBases(operators, false, arena),
      arena,
    );
  }

  /** Modes that are only rounding are cleared, so that a line with nothing on it needs no solve. */
  toModes(values: Float64Array): void {
    if (this.#starts.length === 1) return;
    this.#transformer.apply(values, this.#shape, false);
    const starts = this.#starts;
    const planes = partitionOf(this.#field.space.grid.toSpliced(this.#axis, 1));
    for (let i = 0; i < this.#shape[this.#axis]; i++) {
      const offset = i * this.#stride;
      let largest = 0;
      for (let line = 0; line < starts.length; line++)
        largest = Math.max(largest, Math.abs(values[starts[line] + offset]));
      largest = planes.max(largest);
      for (let line = 0; line < starts.length; line++)
        if (Math.abs(values[starts[line] + offset]) < ROUNDING * largest) values[starts[line] + offset] = 0;
    }
  }

  toPoints(modes: Float64Array, out?: Float64Array): void {
    this.#transformer.apply(modes, this.#shape, true, out);
  }

  #newModal(isFixed: boolean, series: ArrayLike<number> = [1]): ModalForce {
    return {
      values: this.#arena.allocate(this.#starts.length * this.#shape[this.#axis]),
      series,
      responses: isFixed ? [] : undefined,
    };
  }

  #transform(modal: ModalForce, loads: readonly TimedLoad[], weightOf: (load: TimedLoad) => number): ModalForce {
    modal.values.fill(0);
    for (const load of loads) this.#field.body.placements.add(modal.values, load, weightOf(load));
    this.toModes(modal.values);
    return modal;
  }

  *#force(loads: readonly TimedLoad[]): Task {
    const { steady } = this.#field.data.forcing;
    if (steady.length > 0) this.#steady ??= this.#transform(this.#newModal(true), steady, ({ series }) => series[0]);
    this.#loads = this.#steady ? [this.#steady] : [];
    const moving = loads.slice(steady.length);
    for (const load of moving) {
      if (!load.fixed) continue;
      const modal = this.#fixed.get(load.values) ?? this.#transform(this.#newModal(true), [load], () => 1);
      modal.series = load.series;
      this.#fixed.set(load.values, modal);
      this.#loads.push(modal);
    }
    for (let degree = 0; ; degree++) {
      const own = moving.filter(({ fixed, series }) => !fixed && series.length === degree + 1);
      if (own.length === 0) return;
      this.#moving[degree] ??= this.#newModal(false, own[0].series);
      this.#loads.push(this.#transform(this.#moving[degree], own, () => 1));
      yield;
    }
  }

  #setLoss(line: number): void {
    const loss = this.#sum.fill(0);
    for (const [axis, mode] of indicesAt(this.#shape.with(this.#axis, 1), line).entries()) {
      const eigenvalues = this.#eigenvalues[axis];
      if (eigenvalues) addMultiple(loss, -eigenvalues[mode], this.#rates[axis]);
    }
    this.#line.setLoss(loss);
  }

  /** Adds a line of an array to one of the inputs, and returns whether it held anything. */
  #addInput(input: number, values: Float64Array, line: number, weight: number): boolean {
    const [{ inputs }, points, start] = [this.#line, this.#shape[this.#axis], this.#starts[line]];
    let isAny = false;
    for (let i = 0; weight !== 0 && i < points; i++) {
      const value = values[start + i * this.#stride];
      inputs[input * points + i] += weight * value;
      isAny ||= value !== 0;
    }
    return isAny;
  }

  /** The usual step from inputs that `fill` sets. It holds until the next call. */
  #response(line: number, degrees: number, fill: () => void): Float64Array {
    this.#setLoss(line);
    this.#line.inputs.fill(0);
    fill();
    return this.#line.step(this.#usualStep as number, degrees);
  }

  *#prepareUsualStep(line: number): Task {
    if (!this.#propagators[line]) {
      this.#setLoss(line);
      const points = this.#line.forgets(this.#usualStep as number) ? 0 : this.#sum.length;
      const matrix = this.#arena.allocate(points ** 2);
      for (const point of range(points)) {
        matrix.set(
          this.#response(line, 0, () => this.#line.inputs.fill(1, point, point + 1)),
          point * points,
        );
        yield;
      }
      this.#propagators[line] = matrix;
    }
    for (const { values, series, responses = [] } of this.#loads) {
      responses[line] ??= [];
      for (let degree = responses[line].length; degree < series.length; degree++)
        responses[line].push(
          this.#arena.copy(this.#response(line, degree + 1, () => this.#addInput(1 + degree, values, line, 1))),
        );
    }
  }

  #takeUsualStep(modes: Float64Array, line: number): Float64Array {
    const { vectors } = this.#arena;
    const [sum, gathered, matrix] = [this.#sum, this.#gathered, this.#propagators[line]];
    for (let i = 0, at = this.#starts[line]; i < sum.length; i++, at += this.#stride) gathered[i] = modes[at];
    if (matrix.length > 0) vectors.sumRows(sum, matrix, gathered);
    else sum.fill(0);
    for (const { series, responses = [] } of this.#loads)
      for (let degree = 0; degree < series.length; degree++)
        vectors.addMultiple(sum, series[degree], responses[line][degree]);
    return sum;
  }

  /** In 1D, once the usual step and its responses to these loads are known. */
  stepAtOnce(modes: Float64Array, loads: readonly TimedLoad[], duration: number): boolean {
    if (this.#starts.length > 1 || !this.#propagators[0] || !this.#isUsual(duration)) return false;
    const ready = this.#steady ? [this.#steady] : [];
    for (let i = this.#field.data.forcing.steady.length; i < loads.length; i++) {
      const modal = this.#fixed.get(loads[i].values);
      if (!modal?.responses?.[0] || modal.responses[0].length < loads[i].series.length) return false;
      modal.series = loads[i].series;
      ready.push(modal);
    }
    this.#loads = ready;
    modes.set(this.#takeUsualStep(modes, 0));
    return true;
  }

  #isUsual(duration: number): boolean {
    return Math.abs(duration / (this.#usualStep ?? 0) - 1) < SAME_LENGTH;
  }

  /** Returns whether the line has anything on it. */
  #setInputs(modes: Float64Array, line: number, degrees: number): boolean {
    this.#line.inputs.fill(0, 0, (1 + degrees) * this.#sum.length);
    let isAny = this.#addInput(0, modes, line, 1);
    for (const { values, series } of this.#loads)
      for (let degree = 0; degree < series.length; degree++)
        isAny = this.#addInput(1 + degree, values, line, series[degree]) || isAny;
    return isAny;
  }

  *step(modes: Float64Array, loads: readonly TimedLoad[], duration: number): Task {
    yield* this.#force(loads);
    const points = this.#sum.length;
    const degrees = this.#loads.reduce((most, { series }) => Math.max(most, series.length), 0);
    const slab = slabOf(this.#field.space.grid[this.#axis]);
    // With the layers along the slabs' axis, no line stays in one process, so none keeps a matrix.
    if (slab) {
      const [space, { inputs }] = [this, this.#line];
      return yield* slab.eachLine({
        lines: this.#starts.length,
        buffer: inputs,
        rows: 1 + degrees,
        read: (line) => this.#setInputs(modes, line, degrees),
        *solve(line) {
          if (!inputs.subarray(0, (1 + degrees) * points).some(Boolean)) return inputs;
          yield;
          space.#setLoss(line);
          return space.#line.step(duration, degrees);
        },
        write: (line, result) => {
          for (let i = 0; i < result.length; i++) modes[line + i * this.#stride] = result[i];
        },
      });
    }
    const isUsual = this.#isUsual(duration) && this.#loads.every(({ responses }) => responses);
    for (let line = 0; line < this.#starts.length; line++) {
      let next: Float64Array;
      const isKept =
        isUsual && (!!this.#propagators[line] || this.#arena.hasRoom(PROPAGATOR_MARGIN + 16 * points ** 2));
      if (!(isKept && this.#propagators[line]) && !this.#setInputs(modes, line, degrees)) continue;
      if (isKept) {
        yield* this.#prepareUsualStep(line);
        next = this.#takeUsualStep(modes, line);
      } else {
        this.#setLoss(line);
        next = this.#line.step(duration, degrees);
        if (line % 16 === 15) yield;
      }
      for (let i = 0; i < points; i++) modes[this.#starts[line] + i * this.#stride] = next[i];
    }
  }
}
