/** Arrays over a box of points, with x fastest. */

/** Side 0 is the low face of the axis, and 1 the high. */
export interface Face {
  readonly axis: number;
  readonly side: number;
}

/** An index along a periodic axis, brought into range. */
export const wrap = (index: number, points: number) =>
  index >= 0 && index < points ? index : ((index % points) + points) % points;

/** How far apart, in an array with x fastest, neighbours along each axis are. */
export function stridesOf(shape: readonly number[]): number[] {
  const strides: number[] = [];
  for (let axis = 0, stride = 1; axis < shape.length; stride *= shape[axis++]) strides.push(stride);
  return strides;
}

/** The index of the point nearest a face, for each line that ends on it. */
export function pointsOnFace(shape: readonly number[], { axis, side }: Face): Uint32Array {
  const [points, stride] = [shape[axis], stridesOf(shape)[axis]];
  const lines = shape.reduce((a, b) => a * b) / points;
  const offset = side ? (points - 1) * stride : 0;
  const nearest = new Uint32Array(lines);
  for (let line = 0, first = offset; line < lines; first += stride * points)
    for (let i = 0; i < stride; i++) nearest[line++] = first + i;
  return nearest;
}

/** An order for the points of a ring in which neighbours stay close: 0, n - 1, 1, n - 2, … */
export const foldedPlace = (point: number, points: number) =>
  point < points / 2 ? 2 * point : 2 * (points - point) - 1;

/** From the point nearest a face to the next one in. */
export const inwardStride = (shape: readonly number[], { axis, side }: Face) =>
  (side ? -1 : 1) * stridesOf(shape)[axis];

/** The index along each axis of an entry of an array with x fastest. */
export const indicesAt = (shape: readonly number[], index: number) =>
  stridesOf(shape).map((stride, axis) => Math.floor(index / stride) % shape[axis]);

/** A box of entries: the first index along each axis, and how many it has. */
export interface IndexBox {
  readonly firsts: readonly number[];
  readonly shape: readonly number[];
}

/** Where each entry of a box is in an array of this shape. Both run with x fastest. */
export function indicesIn(shape: readonly number[], box: IndexBox): Uint32Array {
  const [[nx, ny = 1, nz = 1], [x, y = 0, z = 0]] = [box.shape, box.firsts];
  const indices = new Uint32Array(nx * ny * nz);
  for (let k = 0, at = 0; k < nz; k++) {
    for (let j = 0; j < ny; j++) {
      const start = x + shape[0] * (y + j + (shape[1] ?? 1) * (z + k));
      for (let i = 0; i < nx; i++) indices[at++] = start + i;
    }
  }
  return indices;
}

/** Multiplies each entry by the factor of its index along an axis. */
export function scaleAlong(
  values: Float64Array,
  shape: readonly number[],
  axis: number,
  factors: ArrayLike<number>,
): void {
  const stride = stridesOf(shape)[axis];
  for (let at = 0; at < values.length; )
    for (let index = 0; index < shape[axis]; index++) for (let i = 0; i < stride; i++) values[at++] *= factors[index];
}

/** Sets the entries of a box, in an array of this shape. */
export function fillBox(values: Float64Array, shape: readonly number[], box: IndexBox, value: number): void {
  const [length] = box.shape;
  for (const start of indicesIn(shape, { ...box, shape: box.shape.with(0, 1) }))
    for (let i = start; i < start + length; i++) values[i] = value;
}
