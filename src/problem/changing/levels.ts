import { TIME } from "../../formula/expression.js";
import { compileScalar } from "../../formula/scalar.js";
import { extent, range } from "../../numerics/vectors.js";
import { isArray } from "../arrays.js";
import { centreOf } from "../body/bricks.js";
import type { StatedBody } from "../body/parts.js";
import { conditionsOf } from "../body/patches.js";
import type { Datum } from "../datum.js";
import { glimpse, someTimes } from "../glimpse.js";
import type { Schedule } from "../model.js";
import type { ShapedField, ShapedProblem } from "../schema.js";
import type { Scope } from "../scope.js";
import type { Value } from "../types.js";
import { namesFields } from "./model.js";

/** Typical values of the fields, as far as the start and the walls tell. They set scales and first guesses only. */

export interface Levels {
  readonly low: number;
  readonly high: number;
  /** The mean of what the walls hold the field to, or else 0. */
  readonly guess: number;
}

/** Where the typical values of a body are taken. */
export interface Surroundings {
  readonly time: Schedule;
  readonly unit: ShapedProblem["temperatureUnit"];
  /** For each field. */
  readonly levels: readonly Levels[];
}

const ROOM_TEMPERATURE = 293.15;
export const absoluteZeroIn = (unit: Surroundings["unit"]) => (unit === "C" ? -273.15 : 0);

export function findLevels(
  given: ShapedProblem,
  fields: readonly [string, ShapedField][],
  body: Pick<StatedBody, "parts">,
  time: Schedule,
  scope: Scope,
): Levels[] {
  const centre = centreOf(body.parts[0].box);
  return fields.map(([name, own]) => {
    const patches = conditionsOf(given, [name, own], body.parts).filter((patch) => typeof patch !== "string");
    const sample = (values: (Value | undefined)[], times: number[]) =>
      values.flatMap((value) => (value === undefined ? [] : glimpse(() => scope.datum(value, ""), centre, times)));
    const held = sample(
      patches.flatMap(({ value, convection, radiation }) => [value, convection?.ambient, radiation?.ambient]),
      someTimes(time),
    );
    const initial = own.initial ?? given.initial;
    const starts = isArray(initial)
      ? extent(initial as ArrayLike<number>)
      : sample(
          [initial, ...body.parts.flatMap((part) => part.stated(name).map(({ given: one }) => one.initial))],
          [time.start],
        );
    const mean = held.reduce((sum, value) => sum + value / held.length, 0);
    // Radiation has almost no hold near absolute zero, so Newton's method would start far better from a warm guess.
    const guess = patches.some(({ radiation }) => radiation)
      ? Math.max(mean, absoluteZeroIn(given.temperatureUnit) + ROOM_TEMPERATURE)
      : mean;
    const [low, high] = extent([...held, ...starts, ...(starts.length > 0 ? [] : [guess])].filter(Number.isFinite));
    return { low, high, guess };
  });
}

/** The largest finite value of a property at a point, over the typical fields and times. */
export function typicalValue(property: Datum, point: readonly number[], { time, levels }: Surroundings): number {
  const { expression } = property;
  if (!expression || !namesFields(property)) return Math.max(0, ...glimpse(() => property, point, someTimes(time)));
  const formula = compileScalar(expression);
  const values = someTimes(time).flatMap((at) =>
    [0, 0.5, 1].map((share) =>
      formula(
        Float64Array.of(
          ...range(TIME).map((axis) => point[axis] ?? 0),
          at,
          ...levels.map(({ low, high }) => low + share * (high - low)),
        ),
      ),
    ),
  );
  return Math.max(0, ...values.filter(Number.isFinite));
}
