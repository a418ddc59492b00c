import { extent, range } from "../../numerics/vectors.js";
import { boundedValuesOf, FAULTS } from "../../problem/changing/exchange.js";
import { isSound } from "../../problem/changing/model.js";
import { brief } from "../../wording.js";
import { checkTable, MARGIN, wordsAt } from "../checks/out-of-range.js";
import { errorAt } from "../failure.js";
import type { CurvedField } from "./field.js";

const SAMPLES = 64;

/**
 * Stops a run that has left the range in which a property of a curved body holds, and warns of one that has left a table.
 * `values` are u, and the junctions must have been solved for them.
 */
export function reviewCurvedLimits(
  { space, body, embedding, junctions, solidParts }: CurvedField,
  values: Float64Array,
  time: number,
  isOutput: boolean,
): void {
  const now = time < Infinity ? time : 0;
  const when = wordsAt(space, time);
  const stop = (path: string, reason: string): never => {
    throw errorAt(path, reason, time, time === space.model.time.start);
  };
  const extents = solidParts.map((part) => extent(values.filter((_, i) => embedding.owners[i] === part)));
  const [least, most] = extent(extents.flat());
  const margin = (isOutput ? MARGIN.atOutput : MARGIN.overshoot) * (most - least) + 1e-12 * Math.max(-least, most);

  for (const [i, part] of solidParts.entries()) {
    const [low, high] = extents[i];
    const inner = Math.min(margin, (high - low) / 2);
    for (const { path, knots, formula } of body.fillingOf(part).changes?.functions ?? []) {
      checkTable(space, { path, knots }, extents[i], margin, when);
      const unsound = range(SAMPLES + 1)
        .map((k) => low + inner + (k / SAMPLES) * (high - low - 2 * inner))
        .find((u) => !isSound(formula.at(u)));
      if (unsound !== undefined)
        stop(
          path,
          `is ${brief(formula.at(unsound))} where the run has reached ${when(unsound)}. Give a form that holds that far, such as a table.`,
        );
    }
  }
  for (const { crossing, surface, value } of isOutput ? junctions.all : []) {
    const exchange = surface?.exchange;
    if (!exchange) continue;
    const { convection, radiation, absoluteZero, path } = exchange;
    for (const [datum, faultOf] of boundedValuesOf(exchange)) {
      const own = junctions.read(datum, crossing, value, now);
      if (faultOf(own)) stop(datum.path, `is ${brief(own)} at ${when(value)}. ${faultOf(own)}.`);
    }
    for (const transfer of [convection, radiation])
      if (transfer) checkTable(space, transfer.strength, [value, value], margin, when);
    const cold = radiation && FAULTS.radiating(values[embedding.crossings[crossing].owner] + margin, absoluteZero);
    if (cold) stop(path, `radiates at ${when(value)}. ${cold}.`);
  }
}
