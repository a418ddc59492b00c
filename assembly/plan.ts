// The memory contract, for every kernel.
//
// - TypeScript allocates all memory, above __heap_base and aligned to 16 bytes. Kernels keep no state of their own.
// - A field is a dense array of f64, x fastest, with no ghost layers: ghosts live in registers or in scratch rows.
// - Every axis has an even number of points, so one f64x2 is one cell along x and no loop has an odd tail.
// - A sweep's lane has scratch for four rows along x, and then one f64 for each load. A scaled sweep has no loads, and
//   has a cross-section in their place.
// - Lengths, strides and offsets are in bytes unless their name says otherwise.

import * as shared from "../src/engine/constants";

export const CLOSURE_POINTS: usize = shared.CLOSURE_POINTS;
export const VOLUME: usize = shared.VOLUME;
export const CUT_END: usize = shared.CUT_END;
export const LINE_HALO: usize = shared.LINE_HALO;
export const STAGES: usize = shared.STAGES;
export const COEFFICIENTS: usize = shared.COEFFICIENTS;
export const STENCIL_BYTES: usize = shared.STENCIL_WEIGHTS * 8;
export const CACHE_LINE: usize = shared.CACHE_LINE;
export const LINES_PER_PIECE: usize = shared.LINES_PER_PIECE;

@unmanaged
export class Axis {
  points: usize;
  /** From one point to the next along this axis. */
  stride: usize;
  /** For each stage, the six weights of a cell's first point. The second point has them reversed. */
  stencils: usize;
  /** For each wall, a table of CLOSURE_POINTS pairs of weights (near ghost, far ghost). 0 if periodic, or CUT_END. */
  lowGhosts: usize;
  highGhosts: usize;
  /** From one line's table to the next, with lines numbered as the points of a face are. 0 where all share one. */
  lowStep: usize;
  highStep: usize;
}

/** A fixed array over a site, times a polynomial in the step's number. */
@unmanaged
export class Load {
  /** On a face: what a unit value adds to the nearest point, and to the next. */
  nearLift: f64;
  nextLift: f64;
  values: usize;
  /** For each stage, the polynomial's coefficients, lowest first. */
  polynomials: usize;
}

/** Three Axis records follow a Plan in memory, and then the index of each site's first load, and the end. */
@unmanaged
export class Plan {
  dimensions: usize;
  /** Load records, ordered by site. */
  loads: usize;

  @inline axis(index: usize): Axis {
    return changetype<Axis>(changetype<usize>(this) + offsetof<Plan>() + index * offsetof<Axis>());
  }

  @inline firstLoad(site: usize): usize {
    return load<usize>(changetype<usize>(this.axis(3)) + site * sizeof<usize>());
  }

  @inline loadAt(index: usize): Load {
    return changetype<Load>(this.loads + index * offsetof<Load>());
  }
}

// TypeScript fills the records through these, so their layout is known here alone.

/** Enough for any one record. */
export function recordBytes(): usize {
  return 192;
}

export function describeAxis(
  plan: Plan,
  index: usize,
  points: usize,
  stencils: usize,
  lowGhosts: usize,
  lowStep: usize,
  highGhosts: usize,
  highStep: usize,
): void {
  const axis = plan.axis(index);
  axis.points = points;
  axis.stride = index ? plan.axis(index - 1).stride * plan.axis(index - 1).points : 8;
  axis.stencils = stencils;
  axis.lowGhosts = lowGhosts;
  axis.lowStep = lowStep;
  axis.highGhosts = highGhosts;
  axis.highStep = highStep;
  plan.dimensions = index + 1;
}

export function clearLoads(plan: Plan, loads: usize): void {
  plan.loads = loads;
  memory.fill(changetype<usize>(plan.axis(3)), 0, (VOLUME + 2) * sizeof<usize>());
}

/** Loads must be added in the order of their sites. */
export function addLoad(
  plan: Plan,
  site: usize,
  values: usize,
  polynomials: usize,
  nearLift: f64,
  nextLift: f64,
): void {
  const index = plan.firstLoad(VOLUME + 1);
  const entry = plan.loadAt(index);
  entry.values = values;
  entry.polynomials = polynomials;
  entry.nearLift = nearLift;
  entry.nextLift = nextLift;
  for (let later = site + 1; later <= VOLUME + 1; later++) {
    store<usize>(changetype<usize>(plan.axis(3)) + later * sizeof<usize>(), index + 1);
  }
}
