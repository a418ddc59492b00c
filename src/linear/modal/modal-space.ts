import type { Arena } from "../../engine/arena.js";
import { ModalForcing, type ModalLoad } from "../../engine/modal-forcing.js";
import { type DenseModes, Transformer } from "../../engine/transformer.js";
import type { TimedLoad } from "../../equation/forcing/moving-drive.js";
import type { FieldSpace } from "../../equation/space.js";
import type { Grid } from "../../mesh/grid.js";
import { shapeOf } from "../../mesh/grid.js";
import type { Complex } from "../../numerics/complex.js";
import type { Task } from "../../numerics/task.js";
import type { Basis } from "./basis.js";
import { findBases } from "./find-bases.js";
import { LongAxis } from "./long-axis.js";

/** A basis in which plain diffusion can be stepped exactly. */
export interface Modes {
  /** Both work in place, unless there is an `out`. */
  toModes(values: Float64Array): void;
  toPoints(modes: Float64Array, out?: Float64Array): void;
  /** An infinite duration gives the steady state, and leaves the mean as it is where nothing fixes it. */
  step(modes: Float64Array, loads: readonly TimedLoad[], duration: number): Task;
  /** The same, if it is too quick to need a pause. Otherwise it does nothing, and returns false. */
  stepAtOnce(modes: Float64Array, loads: readonly TimedLoad[], duration: number): boolean;
}

/** A step of so many points takes well under a millisecond. */
const MOST_AT_ONCE = 4096;

export interface ModalLayout {
  /** The axis that is left undiagonalised, if any. */
  readonly longAxis: number | undefined;
  readonly mostLoads: number;
  readonly mostDegrees: number;
}

/**
 * The operator is a sum over axes, so diagonalising each axis diagonalises all of it (Lynch, Rice and Thomas).
 * In that basis a step of any length is exact for polynomial forcing.
 */
export class ModalSpace implements Modes {
  readonly #arena: Arena;
  readonly #grid: Grid;
  readonly #shape: number[];
  /** The shape of one line along each axis. */
  readonly #lines: number[][];
  readonly #bases: readonly (Basis | undefined)[];
  /** Eigenvalues for x, y and z, in turn in `#allRates`. They are zero on an axis that has no basis. */
  readonly #rates: Float64Array[];
  /** Those of the axis that carries the decay, without it. */
  readonly #undecayed: { axis: number; rates: Float64Array };
  readonly #allRates: Float64Array;
  readonly #transformer: Transformer;
  readonly #forcing: ModalForcing;
  readonly #long: LongAxis | undefined;
  readonly #transformed = new Map<Float64Array, Float64Array>();
  readonly #lifts = new Map<TimedLoad["lift"], Float64Array>();
  /** The modes of a line of ones along each axis. */
  #ones: Float64Array[] | undefined;

  private constructor(space: FieldSpace, arena: Arena, bases: readonly (Basis | undefined)[], layout: ModalLayout) {
    const { grid, operators } = space;
    const { longAxis, mostLoads, mostDegrees } = layout;
    this.#arena = arena;
    this.#grid = grid;
    this.#shape = shapeOf(grid);
    this.#lines = this.#shape.map((points, axis) => this.#shape.map((_, other) => (other === axis ? points : 1)));
    this.#bases = bases;
    const lengths = [0, 1, 2].map((axis) => (axis === longAxis ? 1 : (this.#shape[axis] ?? 1)));
    this.#allRates = arena.allocate(lengths[0] + lengths[1] + lengths[2]);
    this.#rates = lengths.map((length, axis) => {
      const first = lengths.slice(0, axis).reduce((a, b) => a + b, 0);
      const eigenvalues = bases[axis]?.eigenvalues;
      if (eigenvalues)
        this.#allRates.set(
          grid[axis].held(eigenvalues).map((value) => value * operators[axis].rate),
          first,
        );
      return this.#allRates.subarray(first, first + length);
    });
    const carrier = longAxis === 2 ? 0 : 2;
    this.#undecayed = { axis: carrier, rates: this.#rates[carrier].slice() };
    this.#transformer = new Transformer(arena, this.#shape, bases);
    this.#forcing = new ModalForcing(arena, this.#shape, longAxis ?? 0, mostLoads, mostDegrees);
    this.#long =
      longAxis === undefined ? undefined : new LongAxis(grid, longAxis, operators[longAxis], arena, mostDegrees);
  }

  static *build(space: FieldSpace, arena: Arena, layout: ModalLayout): Task<ModalSpace> {
    const diagonal = space.operators.map((operator, axis) =>
      axis !== layout.longAxis && operator.rate > 0 ? operator : undefined,
    );
    return new ModalSpace(
      space,
      arena,
      yield* findBases(diagonal, space.model.method.closure === "taylor", arena),
      layout,
    );
  }

  toModes(values: Float64Array, out?: Float64Array): void {
    if (this.#shape.length > 1 && this.#isUniform(values)) this.#uniformToModes(values[0], out ?? values);
    else this.#transformer.apply(values, this.#shape, false, out);
  }

  #isUniform(values: Float64Array): boolean {
    const { vectors, partition } = this.#arena;
    if (partition.max(+(values[0] !== values[values.length >> 1] || values[0] !== values[1]))) return false;
    const [low, high] = vectors.extent(values);
    return low === high && vectors.largest(values) < Infinity;
  }

  /** A quench's start is a product of ones, so its modes are the product of their modes along each axis. */
  #uniformToModes(value: number, out: Float64Array): void {
    const arena = this.#arena;
    this.#ones ??= this.#lines.map((line, axis) => {
      const ones = arena.allocate(line[axis]).fill(1);
      this.#transformer.apply(ones, line, false);
      return ones;
    });
    const [first, ...others] = this.#ones;
    let block = out.subarray(0, first.length);
    arena.vectors.setAffine(block, value, first);
    for (const ones of others) {
      const { length } = block;
      for (let i = ones.length - 1; i >= 0; i--)
        arena.vectors.setAffine(out.subarray(i * length, (i + 1) * length), ones[i], block);
      block = out.subarray(0, length * ones.length);
    }
  }

  toPoints(modes: Float64Array, out?: Float64Array): void {
    this.#transformer.apply(modes, this.#shape, true, out);
  }

  /** A load over the volume is transformed in place, and a fixed one only once. */
  #inModes({ values, face, lift, series, fixed, factors }: TimedLoad): ModalLoad {
    if (factors) return this.#productInModes(factors, series, lift[0]);
    // The walls' data is read again once the step is done, so a face is transformed in a copy.
    const known = this.#transformed.get(values);
    const modes = known ?? (face ? this.#arena.allocate(values.length) : values);
    if (!known || !fixed) {
      if (face) this.#transformer.apply(values, this.#shape.with(face.axis, 1), false, modes);
      else this.toModes(values);
      this.#transformed.set(values, modes);
    }
    if (!face) return { values: modes, series, scale: lift[0] };
    return { values: modes, series, face: { axis: face.axis, lift: this.#liftOf(lift, face.axis, face.side) } };
  }

  /** The modes of a product are the product of its factors' modes. That of x then serves as the lift of the others. */
  #productInModes(factors: readonly Float64Array[], series: ArrayLike<number>, scale: number): ModalLoad {
    for (const [axis, factor] of factors.entries()) this.#transformer.apply(factor, this.#lines[axis], false);
    const [x, y, z] = factors;
    const values = z ? (this.#transformed.get(x) ?? this.#arena.allocate(y.length * z.length)) : y;
    if (z) this.#transformed.set(x, values);
    for (let k = 0; z && k < z.length; k++) for (let j = 0; j < y.length; j++) values[k * y.length + j] = y[j] * z[k];
    return { values, series, scale, face: { axis: 0, lift: x } };
  }

  stepAtOnce(modes: Float64Array, loads: readonly TimedLoad[], duration: number): boolean {
    if (this.#long || modes.length > MOST_AT_ONCE) return false;
    this.#forcing.set(loads.map((load) => this.#inModes(load)));
    this.#forcing.step(modes, this.#allRates, duration);
    return true;
  }

  *step(modes: Float64Array, loads: readonly TimedLoad[], duration: number): Task {
    const modal: ModalLoad[] = [];
    for (const load of loads) {
      modal.push(this.#inModes(load));
      if (!load.face && !load.factors) yield;
    }
    yield* this.stepUnder(modes, modal, duration);
  }

  /** Adds a uniform loss, -decay × u, to the operator. */
  setDecay(decay: number): void {
    const { axis, rates } = this.#undecayed;
    this.#rates[axis].set(rates.map((rate) => rate - decay));
    this.#forcing.forgetWeights();
  }

  #liftOf(lift: TimedLoad["lift"], axis: number, side: number): Float64Array {
    let modal = this.#lifts.get(lift);
    if (!modal) {
      const { points } = this.#grid[axis];
      const left = (this.#bases[axis] as DenseModes | undefined)?.left;
      modal = this.#arena.allocate(points);
      for (const [depth, weight] of lift.entries()) {
        const point = side ? points - 1 - depth : depth;
        if (left) for (let k = 0; k < points; k++) modal[k] += weight * left[k * points + point];
        else modal[point] = weight;
      }
      modal = this.#grid[axis].held(modal);
      this.#lifts.set(lift, modal);
    }
    return modal;
  }

  /** Solves (shift - L) x = b in place, on points. Every axis must be diagonalised. */
  solveShifted(shift: Complex, real: Float64Array, imaginary?: Float64Array): void {
    const parts = imaginary ? [real, imaginary] : [real];
    for (const part of parts) this.toModes(part);
    this.#forcing.divide(real, imaginary, this.#allRates, shift);
    for (const part of parts) this.toPoints(part);
  }

  /** A step under loads that are already in modes. */
  *stepUnder(modes: Float64Array, loads: readonly ModalLoad[], duration: number): Task {
    this.#forcing.set(loads);
    if (this.#long) yield* this.#long.step(modes, this.#rates, this.#forcing, duration);
    else this.#forcing.step(modes, this.#allRates, duration);
  }
}
