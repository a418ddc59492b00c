import type { Block } from "../../equation/body/blocks.js";
import type { Datum } from "../../problem/datum.js";
import type { Field, Filling, Wall } from "../../problem/model.js";
import { dataTime } from "../../problem/schedule.js";
import type { FieldView } from "../field-view.js";
import type { FieldFrame } from "../reports.js";

/** The search for one extreme of one field. A height is a value times the sign, so that the search is for a maximum. */
export interface Search {
  readonly view: FieldView;
  readonly frame: FieldFrame;
  readonly sign: number;
  /** At a point of the grid, rounded to the `grain`. */
  heightOf(point: number): number;
  readonly grain: number;
  readonly isStart: boolean;
  includes(part: number): boolean;
  /** The value at a place of a box, or of one block of a body. */
  read(place: number[], block?: Block): number;
  /** The height that a wall holds, if it does. Interpolation only comes near it, and by a singular corner overshoots it. */
  heldBy(wall: Wall | undefined): HeightAt | undefined;
  /** At the start, the initial datum's own height, as interpolating would overshoot its jumps. */
  givenIn(holder: Field | Filling): HeightAt | undefined;
}

export type HeightAt = (place: number[]) => number;

export function searchOf(
  view: FieldView,
  time: number,
  known: Omit<Search, "view" | "isStart" | "heldBy" | "givenIn">,
): Search {
  const [isStart, out] = [time === view.model.time.start, new Float64Array(1)];
  const heightsOf = (datum: Datum, factor: number) => (place: number[]) => {
    datum.sample(
      place.map((coordinate) => [coordinate]),
      dataTime(view.model.time, time),
      out,
    );
    return (known.sign * out[0]) / factor;
  };
  return {
    ...known,
    view,
    isStart,
    heldBy: (wall) => (wall?.b === 0 && !isStart ? heightsOf(wall.data, wall.a) : undefined),
    givenIn: ({ initial }) => (isStart && initial && "sample" in initial ? heightsOf(initial, 1) : undefined),
  };
}
