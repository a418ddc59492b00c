/** Tells a field's features from its rounding. */

export type Range = readonly [low: number, high: number];

/** Differences below this share of the values are rounding, or what an iteration left. */
const ROUNDING = 1e-10;

export const roundingIn = ([low, high]: Range) => Math.max(1e-300, ROUNDING * Math.max(-low, high));

export const isUniform = (range: Range) => !(range[1] - range[0] > roundingIn(range));
