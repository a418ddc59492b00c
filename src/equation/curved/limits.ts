import { ProblemError, SolveError } from "../../errors.js";
import type { Interval } from "../../formula/enclose.js";
import { extent, range } from "../../numerics/vectors.js";
import { FAULTS } from "../../problem/changing/exchange.js";
import { brief } from "../../wording.js";
import { warnOfTableEnd } from "../changing/wall-faults.js";
import type { CurvedField } from "./field.js";

/** Shares of a field's range by which it may pass a limit: a coarse grid overshoots just after a quench. */
const MARGIN = { atOutput: 5e-3, between: 0.2 };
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
  const { name } = space.model.field;
  const now = time < Infinity ? time : 0;
  const when = (u: number) => `${name} = ${brief(u, 6)}${time < Infinity ? `, at t = ${brief(time, 6)}` : ""}`;
  const stop = (path: string, reason: string): never => {
    throw time === space.model.time.start
      ? new ProblemError(path, reason)
      : new SolveError(`${path}: ${reason}`, time < Infinity ? { time } : {});
  };
  const extents = solidParts.map((part) => extent(values.filter((_, i) => embedding.owners[i] === part)));
  const [least, most] = extent(extents.flat());
  const margin = (isOutput ? MARGIN.atOutput : MARGIN.between) * (most - least) + 1e-12 * Math.max(-least, most);
  const checkTable = (path: string, knots: Float64Array | undefined, [low, high]: Interval) => {
    if (knots && low < knots[0] - margin) warnOfTableEnd(space, path, knots[0], when(low));
    if (knots && high > knots[knots.length - 1] + margin)
      warnOfTableEnd(space, path, knots[knots.length - 1], when(high));
  };
  for (const [i, part] of solidParts.entries()) {
    const [low, high] = extents[i];
    const inner = Math.min(margin, (high - low) / 2);
    for (const { path, knots, formula } of body.fillingOf(part).changes?.functions ?? []) {
      checkTable(path, knots, extents[i]);
      const unsound = range(SAMPLES + 1)
        .map((k) => low + inner + (k / SAMPLES) * (high - low - 2 * inner))
        .find((u) => !(formula.at(u) >= 0 && formula.at(u) < Infinity));
      if (unsound !== undefined)
        stop(
          path,
          `is ${brief(formula.at(unsound))} where the run has reached ${when(unsound)}. Give a form that holds that far, such as a table.`,
        );
    }
  }
  for (const { crossing, surface, value } of isOutput ? junctions.all : []) {
    const { convection, radiation, absoluteZero = 0 } = surface?.exchange ?? {};
    const checks = [
      [convection?.strength, FAULTS.coefficient],
      [radiation?.strength, FAULTS.emissivity],
      [radiation?.ambient, (ambient: number) => FAULTS.radiating(ambient, absoluteZero)],
    ] as const;
    for (const [datum, faultOf] of checks) {
      const own = datum && junctions.read(datum, crossing, value, now);
      if (datum && faultOf(own as number))
        stop(datum.path, `is ${brief(own as number)} at ${when(value)}. ${faultOf(own as number)}.`);
    }
    for (const transfer of [convection, radiation])
      if (transfer) checkTable(transfer.strength.path, transfer.strength.knots, [value, value]);
    const cold = radiation && FAULTS.radiating(values[embedding.crossings[crossing].owner] + margin, absoluteZero);
    if (cold) stop(surface?.exchange?.path ?? "", `radiates at ${when(value)}. ${cold}.`);
  }
}
