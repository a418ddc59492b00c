import type { Arena } from "../../engine/arena.js";
import { largestOver } from "../../engine/partition.js";
import { latticeOf, shapeOf } from "../../mesh/grid.js";
import { stridesOf } from "../../numerics/indexing.js";
import { conductsNonlinearly } from "../../problem/changing/model.js";
import type { Datum } from "../../problem/datum.js";
import { latticeSize, moves, sampleInput } from "../../problem/datum.js";
import type { BodyTerms } from "../body/body-terms.js";
import { warnOfMisreadData } from "../checks/misread-data.js";
import { sampleInRun } from "../failure.js";
import type { FittedData } from "../forcing/fitted-data.js";
import type { Coefficients } from "../medium.js";
import type { FieldSpace } from "../space.js";
import type { State } from "../state.js";
import type { LinkSink, SpatialTerm, SpectralBound, StageTime } from "../term.js";
import { NO_DATA } from "../term.js";
import type { AddEntry } from "./entries.js";
import { forEachAlong } from "./finite-volumes.js";
import type { Slopes, UpwindSlopes } from "./slopes.js";
import { bodyUpwindSlopes, boxUpwindSlopes, centralSlopes } from "./slopes.js";

/** Péclet numbers of a spacing. Central differences are the more exact below the first, and turn unstable from about 3. */
const UPWIND = { from: 1, whollyFrom: 2 };

/** A share of the velocity at each point, with the difference that it is taken by. */
interface Share<Kind> {
  readonly slopes: Kind;
  readonly values: Float64Array;
  used: boolean;
}

interface FlowAxis {
  readonly axis: number;
  readonly datum: Datum;

  /** The central share has the opposite sign, so the velocity is their difference. */
  readonly central: Share<Slopes>;
  readonly upwinded: Share<UpwindSlopes>;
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

  constructor(
    field: number,
    space: FieldSpace,
    medium: Coefficients | undefined,
    body: BodyTerms | undefined,
    data: FittedData,
    arena: Arena,
  ) {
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
      const central = centralSlopes(grid, axis, body, arena);
      frequency += central.radius(velocity);
      return {
        axis,
        datum,
        central: { slopes: central, values: arena.allocate(velocity.length), used: false },
        upwinded: {
          slopes: body ? bodyUpwindSlopes(space, body, axis) : boxUpwindSlopes(space, axis, arena),
          values: velocity,
          used: false,
        },
      };
    });
    for (const one of this.#axes) this.#divide(one);
    this.bound = { decay: 0, frequency };
  }

  /** Divides a newly sampled velocity, which is all in the upwinded share. */
  #divide({ axis, central, upwinded }: FlowAxis): void {
    const { grid, model, partition } = this.#space;
    const [alpha, typical] = [this.#medium?.alpha[axis], model.field.conductivity[axis] / model.field.capacity];
    const [spacings, stride, velocity] = [
      grid[axis].held(grid[axis].spacings()),
      stridesOf(shapeOf(grid))[axis],
      upwinded.values,
    ];
    // A diffusivity that changes may fall far below its typical value.
    const mayFall = conductsNonlinearly(model.fields);
    const isEven = grid[axis].stretches.length === 1;
    let [least, most] = [1, 0];
    this.#topSpeeds[axis] = Math.max(this.topSpeed(axis), largestOver(partition, velocity));
    for (let i = 0; i < velocity.length; i++) {
      const spacing = spacings[isEven ? 0 : Math.floor(i / stride) % spacings.length];
      const peclet = mayFall ? Infinity : (Math.abs(velocity[i]) * spacing) / (alpha ? alpha[i] : typical);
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
      if (!moves(one.datum)) continue;
      sampleInRun(one.datum, latticeOf(grid), time, one.upwinded.values, model.axes);
      this.#divide(one);
    }
    this.#time = time;
  }

  addRate(state: State, rates: State, at: StageTime): void {
    if (at !== NO_DATA) this.sampleAt(at.time);
    for (const { central, upwinded } of this.#axes) {
      if (central.used) central.slopes.add(central.values, state[this.#field], rates[this.#field]);
      if (!upwinded.used) continue;
      upwinded.slopes.readWalls(this.#data, at);
      upwinded.slopes.add(upwinded.values, state[this.#field], rates[this.#field]);
    }
  }

  addDerivative(direction: State, out: State): void {
    this.addRate(direction, out, NO_DATA);
  }

  entries(add: AddEntry): void {
    const [{ central, upwinded }] = this.#axes;
    for (const { slopes, values } of [central, upwinded]) slopes.entries(values, add);
  }

  /** Central, but upwind at a wall. */
  links(sink: LinkSink): void {
    const { grid } = this.#space;
    for (const { axis, central, upwinded } of this.#axes) {
      const widths = grid[axis].spacings();
      const walls = new Map<number, { side: number; hold: number }>();
      upwinded.slopes.forEachWall((point, side, hold) => walls.set(point, { side, hold }));
      forEachAlong(grid, axis, (point, index) => {
        const velocity = upwinded.values[point] - central.values[point];
        const [rate, upstream, wall] = [Math.abs(velocity) / widths[index], +(velocity < 0), walls.get(point)];
        if (wall?.side === upstream) sink.leak(point, 2 * rate * wall.hold);
        else if (wall) sink.link(point, axis, upstream, rate);
        else {
          sink.link(point, axis, upstream, rate / 2);
          sink.link(point, axis, 1 - upstream, -rate / 2);
        }
      });
    }
  }
}
