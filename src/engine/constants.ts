// Both the kernels and their callers compile this file, so it must be valid AssemblyScript as well as TypeScript.

/** How many points a ghost reads, from the wall inwards. */
export const CLOSURE_POINTS = 10;
/** A load acts on a face, numbered 2 × axis + side, or on the whole volume. These seven are its sites. */
export const VOLUME = 6;
/** The sweeps of one Taylor step. */
export const STAGES = 6;
/** Of the polynomial in the step's number that weighs a load. */
export const COEFFICIENTS = 7;
/** The weights of a cell's first point: on the cell before, the cell itself and the cell after. */
export const STENCIL_WEIGHTS = 6;
export const CACHE_LINE = 64;
/** Of 64 KiB each: all that 32-bit addresses reach. */
export const MOST_PAGES = 65536;
/** The lines that a thread claims at once in a term along lines. */
export const LINES_PER_PIECE = 16;
/** The filtered cells of a line that wait in scratch before they are written back. */
export const FILTERED_CELLS = 32;

/** The terms that work along one axis, a line at a time. */
export enum LineTerm {
  diffusion,
  slope,
  upwind,
}

/** How a stretch ends: at walls and joins, at r = 0 on its low side, or not at all. */
export enum StretchKind {
  closed,
  mirrored,
  ring,
}

/** The functions that have no SIMD form, and are called for one lane at a time. */
export enum Lanewise {
  power,
  atan2,
  cbrt,
  expm1,
  log,
  log1p,
  log2,
  log10,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  asinh,
  acosh,
  atanh,
  erf,
  erfc,
}

/** In place of a sweep's table of ghosts: another process holds the points beyond this end, and they are added later. */
export const CUT_END = 1;

/** The planes on each side of a slab that a term along lines reads. */
export const LINE_HALO = 4;
