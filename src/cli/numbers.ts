import type { Domain } from "../problem/model.js";
import { brief } from "../wording.js";

/** A value under this share of its field's largest is rounding. */
const ROUNDING = 1e-12;

export const withoutNoise = (value: number, size: number) => (Math.abs(value) < ROUNDING * size ? 0 : value);

/** Six digits, and more when the values differ only beyond them. */
export function formatterFor([low, high]: readonly number[]): (value: number) => string {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const shared = high - low > 1e-13 * size ? Math.floor(Math.log10(size / (high - low))) : 0;
  return (value) => value.toPrecision(Math.min(15, 6 + Math.max(0, shared)));
}

/** A field hardly changes around its extreme, so the place is known to fewer digits than the value. */
export const roundedPlace = (place: readonly number[], domain: Domain) =>
  place.map((coordinate, axis) => {
    const [min, max] = domain[axis];
    const unit = 10 ** (Math.floor(Math.log10(max - min)) - 5);
    return Number((Math.round(coordinate / unit) * unit).toPrecision(14)) + 0;
  });

export const placeText = (place: readonly number[], digits = 8) =>
  `(${place.map((coordinate) => brief(coordinate, digits)).join(", ")})`;
