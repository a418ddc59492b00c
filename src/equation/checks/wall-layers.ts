import { remember } from "../../memo.js";
import { latticeOf, shapeOf } from "../../mesh/grid.js";
import type { Face } from "../../numerics/indexing.js";
import { inwardStride, pointsOnFace } from "../../numerics/indexing.js";
import { extent } from "../../numerics/vectors.js";
import { sampleProperty } from "../../problem/medium.js";
import { smoothPart } from "../../scheme/slopes.js";
import type { FieldEquation } from "../field-equation.js";
import { instantAt } from "../term.js";
import { WallHistory } from "./wall-history.js";

/** A derivative that is off at a wall moves the value there as it would over this share of a spacing. */
const DEPTH = 0.4;
/** What the grid has missed at a wall fades at this rate over the time to cross a spacing. */
const FADING = 4;

/** The weights on the nearest points of the value at a wall, and of the slope inwards at unit spacing, without the sawtooth. */
const atWall = remember(() => [0, 1].map((derivative) => smoothPart()(-0.5, derivative)));

/** How far the value on a wall may be off, for each line that ends on it. */
export interface WallMiss {
  readonly face: Face;
  readonly misses: Float64Array;
}

interface Watched extends WallMiss {
  readonly a: number;
  /** For all lines, or for each. */
  readonly bs: ArrayLike<number>;
  readonly nearest: Uint32Array;
  readonly spacing: number;
  /** The largest diffusivity by the wall. */
  readonly alpha: number;
  readonly history: WallHistory | undefined;
}

/** Finds layers at the walls that are thinner than the grid, from how the solution misses its wall conditions and from the data's pace. */
export class WallLayers {
  readonly #field: FieldEquation;
  readonly #walls: Watched[];

  constructor(field: FieldEquation) {
    const {
      space: { grid, model },
      medium,
      data,
      flow,
    } = field;
    this.#field = field;
    this.#walls = model.field.walls.flatMap((walls, axis) =>
      (walls ?? []).flatMap(({ a, b, varyingB }, side) => {
        const face = { axis, side };
        const [nearest, spacing] = [pointsOnFace(shapeOf(grid), face), grid[axis].wallSpacing(side)];
        const typical = model.field.conductivity[axis] / model.field.capacity;
        if (typical === 0 && !model.field.velocity?.[axis]) return [];
        const [least, alpha] = medium
          ? extent(Float64Array.from(nearest, (point) => medium.alpha[axis][point]))
          : [typical, typical];
        const speed = flow
          ? nearest.reduce((most, point) => Math.max(most, Math.abs(flow.velocityAt(axis, point))), 0)
          : 0;
        // What a flow carries in stays unresolved until it diffuses, or leaves.
        const fading = Math.max((FADING * least) / spacing ** 2, speed / (grid[axis].max - grid[axis].min));
        const history = data.forcing.movesOn(face)
          ? new WallHistory(face, nearest.length, 1 / (least / spacing ** 2 + speed / spacing), fading)
          : undefined;
        const bs = varyingB ? sampleProperty(varyingB, latticeOf(grid, face), true) : [b];
        return { face, a, bs, nearest, spacing, alpha, history, misses: new Float64Array(nearest.length) };
      }),
    );
    data.onWindow = (window) => {
      for (const { history } of this.#walls) history?.note(window);
    };
  }

  /** At the end of a step. The arrays hold until the next call. */
  measure(raw: Float64Array, time: number): readonly WallMiss[] {
    const {
      space: { grid, model },
      data,
      flow,
      start,
    } = this.#field;
    if (!data.reaches(time)) return [];
    const [onValue, onSlope] = atWall();
    const now = time < Infinity ? time : 0;
    for (const { face, a, bs, nearest, spacing, alpha, history, misses } of this.#walls) {
      const inward = inwardStride(shapeOf(grid), face);
      const recent = history?.at(time);
      // Heat has come no further in than this since a time.
      const depthSince = (since: number) => Math.min(DEPTH * spacing, 1.13 * Math.sqrt(alpha * (time - since)) || 0);
      const [whole, lately] = [depthSince(model.time.start), recent ? depthSince(recent.since) : 0];
      data.wallDatum(face, instantAt(now), misses);
      for (let line = 0; line < nearest.length; line++) {
        const own = raw[nearest[line]];
        let [value, slope] = [own - start.level, 0];
        for (let i = 1; i < onValue.length; i++) {
          const rise = raw[nearest[line] + i * inward] - own;
          value += onValue[i] * rise;
          slope += onSlope[i] * rise;
        }
        const b = bs[bs.length > 1 ? line : 0];
        const miss = Math.abs(a * value - (b * slope) / spacing - misses[line]);
        const inflow = flow ? (face.side ? -1 : 1) * flow.velocityAt(face.axis, nearest[line]) : 0;
        // An outflow presses a layer to a depth of α over its speed, and an inflow carries the wall's value in.
        const carried = (depth: number) =>
          inflow > 0 ? DEPTH * spacing : inflow < 0 ? Math.min(depth, alpha / -inflow) : depth;
        const effect = (amount: number, depth: number) => (depth > 0 ? (amount * depth) / (b + a * depth) : 0);
        misses[line] = Math.max(effect(miss, carried(whole)), recent ? effect(recent.amount, carried(lately)) : 0);
      }
    }
    return this.#walls;
  }
}
