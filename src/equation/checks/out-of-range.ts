import type { Interval } from "../../formula/enclose.js";
import type { Property } from "../../problem/changing/model.js";
import { brief } from "../../wording.js";
import type { FieldSpace } from "../space.js";

/** What is said when a run leaves the range in which a property holds, in a body of any shape. */

/**
 * Shares of a field's range by which it may pass a limit. A coarse grid overshoots a start that is near the limit, and
 * most of all between outputs, just after a quench. So does the front of a diffusivity that is zero at the start.
 */
export const MARGIN = { usual: 1e-3, atOutput: 5e-3, overshoot: 0.2 };

export interface Fault {
  readonly path: string;
  readonly reason: string;
}

/** Words the values that a field has reached at a time. */
export const wordsAt =
  ({ model }: FieldSpace, time: number) =>
  (u: number) =>
    `${model.field.name} = ${brief(u, 6)}${time < Infinity ? `, at t = ${brief(time, 6)}` : ""}`;

export function warnOfTableEnd({ warnings }: FieldSpace, path: string, end: number, reached: string): void {
  warnings.add(
    "assumed",
    path,
    `${path}: the table ends at ${brief(end, 6)}, but the run reaches ${reached}. It keeps its end value there. Extend the table.`,
  );
}

/** Warns if a property is a table, and these values pass an end of it by more than the margin. */
export function checkTable(
  space: FieldSpace,
  { path, knots }: Pick<Property, "path" | "knots">,
  [low, high]: Interval,
  margin: number,
  when: (u: number) => string,
): void {
  if (!knots) return;
  const [first, last] = [knots[0], knots[knots.length - 1]];
  if (low < first - margin) warnOfTableEnd(space, path, first, when(low));
  if (high > last + margin) warnOfTableEnd(space, path, last, when(high));
}
