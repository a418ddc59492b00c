import type { Arena } from "../../engine/arena.js";
import type { LineTables } from "../../engine/lines.js";
import { Lines } from "../../engine/lines.js";
import { largestOver } from "../../engine/partition.js";
import { SolveError } from "../../errors.js";
import { latticeOf, shapeOf } from "../../mesh/grid.js";
import type { Datum } from "../../problem/datum.js";
import { findFault, latticeSize, moves, sampleInput } from "../../problem/datum.js";
import { sampleProperty } from "../../problem/medium.js";
import { slopeForm, slopeTables } from "../../scheme/slopes.js";
import type { WallValue } from "../../scheme/upwind.js";
import { Upwind } from "../../scheme/upwind.js";
import { warnOfMisreadData } from "../checks/misread-data.js";
import type { FittedData } from "../forcing/fitted-data.js";
import type { Coefficients } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { LinkSink, SpatialTerm, SpectralBound, StageTime } from "../term.js";
import { NO_DATA } from "../term.js";
import { SLOPE_RADIUS } from "./drift.js";
import { forEachAlong } from "./finite-volumes.js";

/** Péclet numbers of a spacing. Central differences are the more exact below the first, and turn unstable from about 3. */
const UPWIND = { from: 1, whollyFrom: 2 };

/** A share of the velocity at each point, with the difference that it is taken by. */
interface Share {
  readonly lines: Lines;
  readonly values: Float64Array;
  used: boolean;
}

interface FlowAxis {
  readonly axis: number;
  readonly datum: Datum;
  readonly upwind: Upwind;
  /** The central share has the opposite sign, so the velocity is their difference. */
  readonly central: Share;
  readonly upwinded: Share;
  /** For each wall, how the value on each line follows from the datum there, and room for that datum. */
  readonly walls: { values: WallValue[]; datum: Float64Array }[];
}

/** -velocity · ∇u: central where the flow is weak for the grid, and upwinded where it is strong. There an inlet reads the wall's value, so it needs no diffusion to bring that in. */
export class Flow implements SpatialTerm {
  readonly bound: SpectralBound;
  readonly #field: number;
  readonly #space: FieldSpace;
  readonly #medium: Coefficients | undefined;
  readonly #data: FittedData;
  readonly #axes: FlowAxis[];
  readonly #topSpeeds: number[] = [];
  /** When the velocity was last sampled. */
  #time: number;

  constructor(field: number, space: FieldSpace, medium: Coefficients | undefined, data: FittedData, arena: Arena) {
    const { model, grid } = space;
    const lattice = latticeOf(grid);
    let frequency = 0;
    this.#field = field;
    this.#space = space;
    this.#data = data;
    this.#medium = medium;
    this.#time = model.time.start;
    this.#axes = (model.field.velocity ?? []).flatMap((datum, axis) => {
      if (!datum) return [];
      const velocity = sampleInput(datum, lattice, this.#time, arena.allocate(latticeSize(lattice)));
      warnOfMisreadData(space, datum, lattice, this.#time, velocity);
      const upwind = new Upwind(grid[axis], model.method.c);
      const walls = (model.field.walls[axis] ?? []).map(({ a, b, varyingB }, side) => {
        const face = latticeOf(grid, { axis, side });
        const bs = varyingB ? sampleProperty(varyingB, face, true) : new Float64Array(latticeSize(face)).fill(b);
        return { values: Array.from(bs, (own) => upwind.wallValue(a, own)), datum: new Float64Array(bs.length) };
      });
      const share = (tables: LineTables, values: Float64Array) => ({
        lines: new Lines(arena, shapeOf(grid), axis, tables),
        values,
        used: false,
      });
      const central = share(slopeTables(grid[axis]), arena.allocate(velocity.length));
      frequency += (SLOPE_RADIUS * arena.vectors.largest(velocity)) / grid[axis].finestSpacing;
      return {
        axis,
        datum,
        upwind,
        walls,
        central,
        upwinded: share(upwind.tables(walls.map(({ values }) => values)), velocity),
      };
    });
    for (const one of this.#axes) this.#divide(one);
    this.bound = { decay: 0, frequency };
  }

  /** Divides a newly sampled velocity, which is all in the upwinded share. */
  #divide({ axis, central, upwinded }: FlowAxis): void {
    const { grid, model, partition } = this.#space;
    const [alpha, typical] = [this.#medium?.alpha[axis], model.field.conductivity[axis] / model.field.capacity];
    const [spacing, velocity] = [grid[axis].uniformSpacing, upwinded.values];
    let [least, most] = [1, 0];
    this.#topSpeeds[axis] = Math.max(this.topSpeed(axis), largestOver(partition, velocity));
    for (let i = 0; i < velocity.length; i++) {
      const peclet = (Math.abs(velocity[i]) * spacing) / (alpha ? alpha[i] : typical);
      const ramp =
        peclet <= UPWIND.from
          ? 0
          : peclet < UPWIND.whollyFrom
            ? (peclet - UPWIND.from) / (UPWIND.whollyFrom - UPWIND.from)
            : 1;
      const share = ramp * ramp * (3 - 2 * ramp);
      central.values[i] = (share - 1) * velocity[i];
      velocity[i] *= share;
      least = Math.min(least, share);
      most = Math.max(most, share);
    }
    [central.used, upwinded.used] = [partition.max(1 - least) > 0, partition.max(most) > 0];
  }

  /** Along an axis, anywhere and at any time so far. */
  topSpeed(axis: number): number {
    return this.#topSpeeds[axis] ?? 0;
  }

  /** At a point, as last sampled. */
  velocityAt(axis: number, point: number): number {
    const own = this.#axes.find((one) => one.axis === axis);
    return own ? own.upwinded.values[point] - own.central.values[point] : 0;
  }

  sampleAt(time: number): void {
    const { grid, model } = this.#space;
    if (time === this.#time || model.time.steady) return;
    this.#time = Number.NaN;
    for (const one of this.#axes) {
      const {
        datum,
        upwinded: { values: velocity },
      } = one;
      if (!moves(datum)) continue;
      datum.sample(latticeOf(grid), time, velocity);
      const fault = findFault(velocity, latticeOf(grid), time);
      if (fault) throw new SolveError(`${datum.path}: ${fault}`, { time });
      this.#divide(one);
    }
    this.#time = time;
  }

  addRate(state: State, rates: State, at: StageTime): void {
    if (at !== NO_DATA) this.sampleAt(at.time);
    for (const { axis, central, upwinded, walls } of this.#axes) {
      if (central.used) central.lines.add(central.values, state[this.#field], rates[this.#field]);
      if (!upwinded.used) continue;
      const { lines } = upwinded;
      for (const [side, { values, datum }] of walls.entries()) {
        if (at === NO_DATA) datum.fill(0);
        else this.#data.wallDatum({ axis, side }, at, datum);
        for (let line = 0; line < datum.length; line++)
          lines.walls[side][2 * line + 1] = values[line].share * datum[line];
      }
      lines.add(upwinded.values, state[this.#field], rates[this.#field]);
    }
  }

  addDerivative(direction: State, out: State): void {
    this.addRate(direction, out, NO_DATA);
  }

  entries(add: (row: number, column: number, weight: number) => void): void {
    const [{ upwind, central, upwinded, walls }] = this.#axes;
    slopeForm(this.#space.grid[0]).entries((row, column, weight) => add(row, column, weight * central.values[row]));
    upwind.entries(
      upwinded.values,
      walls.map(({ values }) => values[0]),
      add,
    );
  }

  /** Central, but upwind at a wall. */
  links(sink: LinkSink): void {
    const { grid } = this.#space;
    for (const { axis, central, upwinded, walls } of this.#axes) {
      const { points, periodic } = grid[axis];
      const widths = grid[axis].weights();
      forEachAlong(grid, axis, (point, index, line) => {
        const velocity = upwinded.values[point] - central.values[point];
        const [rate, upstream] = [Math.abs(velocity) / widths[index], +(velocity < 0)];
        const wall = periodic ? undefined : index === 0 ? 0 : index === points - 1 ? 1 : undefined;
        if (wall === upstream) sink.leak(point, 2 * rate * walls[wall].values[line].hold);
        else if (wall !== undefined) sink.link(point, axis, upstream, rate);
        else {
          sink.link(point, axis, upstream, rate / 2);
          sink.link(point, axis, 1 - upstream, -rate / 2);
        }
      });
    }
  }
}
