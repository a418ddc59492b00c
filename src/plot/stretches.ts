import { evenSpacing } from "../mesh/axis.js";
import { extent } from "../numerics/vectors.js";
import type { Snapshot } from "../run/types.js";

/** Where a snapshot's axes, and their stretches, begin and end. */

/** The walls lie half a spacing beyond the points. */
export function boundsOf({ axes, body }: Snapshot, index: number): [number, number] {
  if (body) return extent(body.cuts[index]);
  const axis = axes[index];
  const last = axis.length - 1;
  // On an even axis the whole length gives the spacing with less rounding than two neighbours do.
  const even = evenSpacing(axis);
  const [low, high] = [even ?? axis[1] - axis[0], even ?? axis[last] - axis[last - 1]];
  const tidy = (bound: number, spacing: number) =>
    Math.abs(bound) < 5e-10 * spacing ? 0 : Number(bound.toPrecision(14));
  return [tidy(axis[0] - low / 2, low), tidy(axis[last] + high / 2, high)];
}

/** The stretches of an axis, each with its points from `first` up to `end`. */
export function runsOf(snapshot: Snapshot, index: number) {
  const cuts = snapshot.body?.cuts[index] ?? boundsOf(snapshot, index);
  const below = cuts.map((cut) => snapshot.axes[index].findLastIndex((at) => at < cut) + 1);
  return cuts.slice(1).map((max, i) => ({ min: cuts[i], max, first: below[i], end: below[i + 1] }));
}
