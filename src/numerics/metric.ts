/** Areas across an axis go as a power of the coordinate: 0 if it is Cartesian, 1 in a cylinder and 2 in a sphere. */

const FULL_ANGLES = [1, 2 * Math.PI, 4 * Math.PI];

export const areaAt = (radius: number, power: number) => FULL_ANGLES[power] * radius ** power;

/** The integral of the area, in a form that does not cancel in a thin shell. */
export const measureBetween = (min: number, max: number, power: number) =>
  FULL_ANGLES[power] * (max - min) * [1, (min + max) / 2, (min * min + min * max + max * max) / 3][power];
