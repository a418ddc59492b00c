import { FIRST_FIELD, TIME } from "../../formula/expression.js";
import { solveDense } from "../../numerics/dense.js";
import type { Rising } from "../../numerics/roots.js";
import { findRoot } from "../../numerics/roots.js";
import { dot, range } from "../../numerics/vectors.js";
import { pointAt } from "../../problem/datum.js";
import type { PropertyPeaks } from "../checks/property-peaks.js";
import type { StageTime } from "../term.js";
import type { JointWall } from "./joint-root.js";
import { findJointRoot } from "./joint-root.js";
import type { Junction, Port } from "./ports.js";
import { SampledWall } from "./sampled-wall.js";
import type { Unknowns } from "./unknowns.js";
import type { WallLaw } from "./wall-law.js";

/** The step of a central difference, as a share of the value: about the cube root of the rounding. */
const NUDGE = 6e-6;

/** One field on a wall. */
export interface WallSide {
  readonly port: Port;
  readonly law: WallLaw;
  /** Of each line, in the law's site. */
  readonly places: Uint32Array;
}

/**
 * The values on a wall, of one field or of all that its conditions name. For each, the jump Φ(g) - m must be the one that
 * its condition asks for at the values g.
 */
export class WallJunction implements Junction, Rising {
  readonly sides: readonly WallSide[];
  readonly ports: readonly Port[];
  readonly matrix: Float64Array;
  /** The place, the time, and the value of each field on the line at hand. */
  readonly variables: Float64Array;
  slope = 0;
  /** Of its laws that name fields. */
  peaks: readonly PropertyPeaks[] = [];
  readonly #unknowns: readonly Unknowns[];
  readonly #namesFields: boolean;
  readonly #sampled: SampledWall | undefined;
  readonly #lines: readonly number[];
  #line = 0;
  /** Of one field, at the value last tried: the jump asked for, and its slope. */
  readonly #tried = { value: 0, jump: 0, slope: 0 };

  constructor(sides: readonly WallSide[], unknowns: readonly Unknowns[]) {
    this.sides = sides;
    this.ports = sides.map(({ port }) => port);
    this.matrix = new Float64Array(sides.length ** 2 * sides[0].places.length);
    this.variables = new Float64Array(FIRST_FIELD + unknowns.length);
    this.#unknowns = unknowns;
    this.#namesFields = sides.some(({ law }) => law.named.length > 0);
    const { law, places } = sides[0];
    const isSampled = !this.#namesFields && law.site.surface.conducted && law.site.surface.b > 0 && !law.isGiven;
    this.#sampled = isSampled ? new SampledWall(sides[0]) : undefined;
    this.#lines = range(places.length);
  }

  /** Sets the variables for a line, with the fields as they now are. */
  moveTo(line: number, time: number): void {
    this.#line = line;
    if (!this.#namesFields) return;
    const [{ law, places, port }] = this.sides;
    this.variables.set(pointAt(law.site.lattice, places[line]));
    this.variables[TIME] = time;
    for (const [field, { values }] of this.#unknowns.entries())
      this.variables[FIRST_FIELD + field] = values[port.end.nearest[line]];
    for (const { field, values } of this.ports) this.variables[FIRST_FIELD + field] = values[line];
  }

  /** The jump that a field's condition asks for at the present variables. */
  askedJump({ port, law, places }: WallSide): number {
    const u = this.variables[FIRST_FIELD + port.field];
    const inflow = law.inflow(places[this.#line], u, this.variables);
    return law.site.surface.conducted
      ? inflow / (port.conductance(this.#line) || Infinity)
      : (inflow * port.curve.slope(u)) / port.end.slope;
  }

  /** Its slope by one field's value. It follows a call of `askedJump`. */
  #askedSlope(side: WallSide, field: number): number {
    const { port, law } = side;
    if (!law.named.includes(field)) {
      if (field !== port.field) return 0;
      if (law.site.surface.conducted) return law.slope / (port.conductance(this.#line) || Infinity);
    }
    const [variables, index] = [this.variables, FIRST_FIELD + field];
    const value = variables[index];
    const nudge =
      NUDGE *
      (Math.abs(value) + Math.abs(this.#unknowns[field].values[port.end.nearest[this.#line] + port.end.inward]) ||
        1e-3);
    const at = (moved: number) => {
      variables[index] = moved;
      return this.askedJump(side);
    };
    const [above, below, here] = [at(value + nudge), at(value - nudge), at(value)];
    // At the edge of where a formula is defined, only one side has a value.
    return Number.isFinite(above - below)
      ? (above - below) / (2 * nudge)
      : (Number.isFinite(above) ? above - here : here - below) / nudge;
  }

  /** For one field alone: how far the jump at this value is from the one asked for. */
  at(value: number): number {
    const [[side], tried] = [this.sides, this.#tried];
    const { port } = side;
    this.variables[FIRST_FIELD + port.field] = value;
    tried.value = value;
    tried.jump = this.askedJump(side);
    tried.slope = this.#askedSlope(side, port.field);
    this.slope = port.curve.slope(value) - tried.slope;
    return port.curve.value(value) - port.insulated[this.#line] - tried.jump;
  }

  /** For one field alone: the values between two others, in order, at which its law may turn. Zero is often one. */
  turnsBetween(from: number, to: number): number[] {
    const own = this.peaks.filter(({ field }) => field === this.ports[0].field);
    const edges = own
      .flatMap((peaks) => peaks.around(from, from))
      .flatMap((peak) => [peak.from, peak.from / 2 + peak.to / 2, peak.to]);
    return [0, ...edges]
      .filter((value) => (value - from) * (to - value) > 0)
      .sort((a, b) => (from < to ? a - b : b - a));
  }

  /** Newton's method can leap a peak or a pole of the law, to a root that the wall would never reach. */
  #nearestRoot(start: number, scale: number): number {
    const root = findRoot(this, start, scale);
    if (!this.#namesFields) return root;
    const turns = this.turnsBetween(start, Number.isNaN(root) ? -Math.sign(this.at(start)) * Infinity : root);
    let near = start;
    for (const turn of turns) {
      if (this.at(turn) * (turn - start) >= 0)
        return findRoot(this, near / 2 + turn / 2, scale, Math.min(near, turn), Math.max(near, turn));
      near = turn;
    }
    if (turns.length > 0) this.at(root);
    return root;
  }

  #solveOne(line: number): void {
    const [[{ port, law, places }], tried] = [this.sides, this.#tried];
    if (law.site.surface.b === 0) {
      port.values[line] = law.data[places[line]];
      port.jumps[line] = port.curve.value(port.values[line]) - port.insulated[line];
      this.matrix[line] = -1;
      return;
    }
    const start = port.values[line];
    const value = this.#nearestRoot(start, Math.abs(start) + Math.abs(port.insulated[line]));
    // A given flux goes in whatever the value, as it must where k is zero.
    port.values[line] = law.isGiven && !Number.isFinite(value) ? start : value;
    port.jumps[line] = law.isGiven ? tried.jump : tried.jump + tried.slope * (value - tried.value);
    this.matrix[line] = tried.slope / this.slope || 0;
  }

  #solveTogether(line: number): void {
    const { sides, variables } = this;
    const isHeld = sides.map(({ law }) => law.site.surface.b === 0);
    const start = sides.map(({ port, law, places }, i) => (isHeld[i] ? law.data[places[line]] : port.values[line]));
    let [slopes, jacobian]: number[][][] = [];
    const wall: JointWall = {
      sizes: sides.map(({ port }) => Math.abs(port.insulated[line])),
      missesAt: (values) => {
        for (const [i, { port }] of sides.entries()) variables[FIRST_FIELD + port.field] = values[i];
        return sides.map((side, i) =>
          isHeld[i] ? 0 : side.port.curve.value(values[i]) - side.port.insulated[line] - this.askedJump(side),
        );
      },
      jacobian: (values, damping) => {
        slopes = sides.map((side, i) =>
          sides.map(({ port }, j) => {
            if (isHeld[i] || isHeld[j]) return 0;
            this.askedJump(side);
            return this.#askedSlope(side, port.field);
          }),
        );
        const own = (i: number) =>
          isHeld[i] ? 1 : (1 + damping) * Math.max(1e-12, sides[i].port.curve.slope(values[i]));
        jacobian = slopes.map((row, i) => row.map((slope, j) => (i === j ? own(i) : 0) - slope));
        return jacobian;
      },
    };
    const root = findJointRoot(wall, start);
    const values = root ?? start;
    const count = sides.length;
    for (const [i, side] of sides.entries()) {
      const { port } = side;
      port.values[line] = values[i];
      port.jumps[line] = !root
        ? Number.NaN
        : isHeld[i]
          ? port.curve.value(values[i]) - port.insulated[line]
          : this.askedJump(side);
      const moves = solveDense(
        jacobian,
        range(count).map((j) => +(j === i && !isHeld[i])),
      );
      for (const row of range(count))
        this.matrix[(line * count + row) * count + i] = isHeld[row] ? -(row === i) : dot(slopes[row], moves);
    }
  }

  solve(at: StageTime, withMatrix: boolean): void {
    const { sides } = this;
    for (const { law } of sides) law.read(at);
    for (const line of this.#sampled?.solve(this.matrix) ?? this.#lines) {
      this.moveTo(line, at.time);
      if (sides.length === 1) this.#solveOne(line);
      else this.#solveTogether(line);
    }
    if (!withMatrix) return;
    for (const { port, law } of sides)
      for (const line of this.#lines)
        port.drags[line] = law.site.surface.conducted ? -port.jumps[line] / port.factors[line] || 0 : 0;
  }
}
