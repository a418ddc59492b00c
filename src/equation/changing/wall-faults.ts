import { extent } from "../../numerics/vectors.js";
import { namesFields } from "../../problem/changing/model.js";
import { brief } from "../../wording.js";
import type { Fault } from "../checks/out-of-range.js";
import { checkTable } from "../checks/out-of-range.js";
import type { FieldSpace } from "../space.js";
import type { WallJunction } from "./wall.js";

interface Review {
  readonly time: number;
  /** Words a value of the field, with the time. */
  when(u: number): string;
  /** How far a wall's value may pass the end of a table, and absolute zero. */
  readonly tableMargin: number;
  readonly coldMargin: number;
}

/** Of a field's walls as they were last solved. It also warns of a table that they have left. */
export function findWallFault(
  walls: readonly WallJunction[],
  field: number,
  space: FieldSpace,
  { time, when, tableMargin, coldMargin }: Review,
): Fault | undefined {
  for (const wall of walls) {
    const side = wall.sides.find(({ port }) => port.field === field);
    const exchange = side?.law.site.surface.exchange;
    if (!side || !exchange) continue;
    const [low, high] = extent(side.port.values);
    if (exchange.radiation && low < exchange.absoluteZero - coldMargin)
      return {
        path: `${exchange.path}.radiation`,
        reason: `the wall has fallen below absolute zero, to ${when(low)}. Check the signs of fluxes and sources. If they take out no more heat than the body has, use more cells.`,
      };
    for (const value of side.law.values) {
      const { path, knots } = value.property;
      checkTable(space, value.property, [low, high], tableMargin, when);
      for (let line = 0; !knots && namesFields(value.property) && line < side.places.length; line++) {
        wall.moveTo(line, time);
        const fault = value.faultAt(wall.variables);
        if (fault)
          return { path, reason: `is ${brief(fault.value, 6)} where ${when(side.port.values[line])}. ${fault.rule}.` };
      }
    }
  }
  return undefined;
}
