import { widthOf } from "../../formula/enclose.js";
import type { Field, Schedule } from "../model.js";
import { USUAL_TOLERANCE } from "../settings.js";

/** The share of the differences across a part that a step's error may be. */
const SHARE = 1e-3;

/**
 * In a part that heat crosses many times in a run, such as a foil, temperatures differ by that much less than their range.
 * Errors as large as those differences would melt and freeze points at random, and the steps would stall.
 */
export function toleranceForMelting(fields: readonly Field[], { start, end, steady }: Schedule): number {
  let crossings = 0;
  for (const { body } of steady ? [] : fields) {
    for (const [part, filling] of body?.fillings.entries() ?? []) {
      if (!filling?.changes?.melting) continue;
      for (const [axis, bounds] of body?.parts[part].box.entries() ?? [])
        crossings = Math.max(
          crossings,
          ((end - start) * filling.conductivity[axis]) / filling.capacity / widthOf(bounds) ** 2,
        );
    }
  }
  return Math.max(USUAL_TOLERANCE, SHARE / crossings);
}
