import { extentOver } from "../../engine/partition.js";
import type { FieldView } from "../field-view.js";
import type { WatchMemo } from "../reports.js";
import type { Run } from "../run.js";
import { makeSnapshot } from "../snapshot.js";

/** A value that starts at or past its level must get this share of the range short of it, as ripples run ahead of a front. */
export const CLEAR = 1e-3;
/** Just after a jump the field rings, and its extremes overshoot by up to this share of the range, for this many times the grid's shortest time. */
const RIPPLES = { height: 0.2, life: 50 };

export interface Look {
  readonly time: number;
  /** For each condition: how far short of its level it is, the range of its field, and the error of the steps. */
  readonly gaps: number[];
  readonly ranges: number[];
  readonly noises: number[];
  /** A condition that a layer thinner than the grid could have met unseen, or -1. */
  unseen: number;
}

/**
 * Reads the `stop` conditions from a snapshot that nobody sees, and so leaves no warning. The gaps at the start keep a field
 * that fades to nothing from seeming exact.
 */
export function lookAt(
  run: Run,
  views: readonly FieldView[],
  memo?: WatchMemo,
  firstGaps: readonly number[] = [],
): Look {
  const { model, spaces, loop } = run;
  const [{ warnings, partition }] = spaces;
  const before = warnings.save();
  warnings.restore([]);
  const frame = run.frame();
  const rings = model.fields.map(({ name }) => warnings.has("unresolved-field", name));
  warnings.restore(before);
  const snapshot = makeSnapshot(frame, views);
  const look: Look = { time: loop.time, gaps: [], ranges: [], noises: [], unseen: -1 };
  for (const [i, { field, of, region, level, sign }] of model.stops.entries()) {
    const own = snapshot.field(model.fields[field].name);
    const value =
      typeof of !== "string" ? own.at(of[0], of[1], of[2]) : of === "mean" ? own.mean(region) : own[of](region).value;
    const [low, high] = extentOver(partition, frame.fields[field].values);
    const range = Math.max(high, level) - Math.min(low, level);
    const [isOutward, { radius }] = [of === (sign > 0 ? "max" : "min"), spaces[field]];
    const age = memo && rings[field] && radius > 0 ? ((loop.time - memo.stirred) * radius) / RIPPLES.life : 1;
    // A ripple must neither meet a condition nor arm one.
    const doubt = memo?.armed[i] ? +isOutward : -(of === "min" || of === "max");
    const gap = sign * (level - value) + doubt * RIPPLES.height * range * Math.max(0, 1 - age);
    if (rings[field] && (isOutward || typeof of !== "string")) {
      const hidden = run.observers[field].hiddenNear(typeof of === "string" ? undefined : of);
      if (memo?.armed[i] && hidden > Math.max(gap, 3 * CLEAR * range)) look.unseen = i;
    }
    look.gaps.push(gap);
    look.ranges.push(range);
    look.noises.push(model.method.tolerance * Math.max(range, firstGaps[i] ?? 0) + 1e-12 * Math.max(-low, high));
  }
  return look;
}
