// Time steps once the operator is diagonal: each mode is then one scalar equation.
import { reciprocal, times } from "./complex";
import { claim, Lane, meet } from "./team";
import { pair } from "./vector";

/** The forward recurrence for the moments is stable beyond this, for up to 17 of them. */
const FAST_DECAY: f64 = 32;

/** An array seen as lines: a pointer, a stride along a line, and one for each of the two indices that choose it. */
@unmanaged
class View {
  start: usize;
  along: usize;
  second: usize;
  third: usize;

  @inline line(j: usize, k: usize): usize {
    return this.start + j * this.second + k * this.third;
  }
}

/** A load of the forcing is three records: its values, its lift, and its Legendre series. */
export function describeView(
  views: usize,
  index: usize,
  start: usize,
  along: usize,
  second: usize,
  third: usize,
): void {
  const view = viewAt(views, index);
  view.start = start;
  view.along = along;
  view.second = second;
  view.third = third;
}

function viewAt(views: usize, index: usize): View {
  return changetype<View>(views + index * offsetof<View>());
}

/** Writes the forcing on line (j, k) as one row of `length` values for each degree. */
export function gatherForcing(
  views: usize,
  loads: usize,
  degrees: usize,
  length: usize,
  j: usize,
  k: usize,
  out: usize,
): void {
  memory.fill(out, 0, degrees * length * 8);
  for (let index: usize = 0; index < loads; index++) {
    const values = viewAt(views, index * 3);
    const lift = viewAt(views, index * 3 + 1);
    const series = viewAt(views, index * 3 + 2).start;
    for (let degree: usize = 0; degree < degrees; degree++) {
      const weight = load<f64>(series + degree * 8);
      if (weight === 0) continue;
      let value = values.line(j, k);
      let factor = lift.line(j, k);
      for (
        let at = out + degree * length * 8, end = at + length * 8;
        at < end;
        at += 8, value += values.along, factor += lift.along
      ) {
        store<f64>(at, load<f64>(at) + weight * load<f64>(factor) * load<f64>(value));
      }
    }
  }
}

/**
 * The mean over τ in [-1, 1] of e^(-y(1-τ)) times a Legendre series. Degree k contributes e^(-y) i_k(y), a modified
 * spherical Bessel function. `lost` is 1 - e^(-2y).
 */
function weighSeries(y: f64, lost: f64, series: usize, stride: usize, degrees: usize): f64 {
  const first = y > 0 ? lost / (2 * y) : 1;
  if (degrees === 1) return first * load<f64>(series);
  if (y > FAST_DECAY) {
    const inverse = 1 / y;
    let older = first;
    let current = first * (1 - inverse);
    let sum = older * load<f64>(series);
    for (let k: usize = 1; k < degrees; k++) {
      sum += current * load<f64>(series + k * stride);
      const next = older - <f64>(k * 2 + 1) * inverse * current;
      older = current;
      current = next;
    }
    return sum;
  }
  // The ratios i_k / i_(k-1), downwards from far enough up that the start is forgotten.
  let ratio: f64 = 0;
  let nested: f64 = 0;
  for (let k = <usize>sqrt(<f64>(degrees * degrees) + 40 * y) + 6; k > 0; k--) {
    ratio = y / (<f64>(k * 2 + 1) + y * ratio);
    if (k < degrees) nested = ratio * (load<f64>(series + k * stride) + nested);
  }
  return first * (load<f64>(series) + nested);
}

/**
 * Advances every mode by `duration`, exactly. `rates` holds the eigenvalues of x, y and z, one axis after another.
 * An infinite duration gives the steady state, and leaves a mode with no decay as it is.
 */
export function stepModes(
  lane: Lane,
  state: usize,
  rates: usize,
  nx: usize,
  ny: usize,
  nz: usize,
  views: usize,
  loads: usize,
  degrees: usize,
  duration: f64,
): void {
  const lines = ny * nz;
  for (let line = claim(lane, lines); line < lines; line = claim(lane, lines)) {
    gatherForcing(views, loads, degrees, nx, line % ny, line / ny, lane.scratch);
    const shift = load<f64>(rates + (nx + (line % ny)) * 8) + load<f64>(rates + (nx + ny + line / ny) * 8);
    for (let i: usize = 0; i < nx; i++) {
      const at = state + (line * nx + i) * 8;
      const rate = load<f64>(rates + i * 8) + shift;
      const forcing = lane.scratch + i * 8;
      const exponent = rate * duration;
      if (exponent < -1e18) {
        // The mode follows its forcing at once, and every Legendre polynomial is 1 at the window's end.
        let sum: f64 = 0;
        for (let k: usize = 0; k < degrees; k++) sum += load<f64>(forcing + k * nx * 8);
        store<f64>(at, -sum / rate);
      } else if (duration < Infinity) {
        const kept = exponent < -640 ? 0 : Math.exp(exponent);
        const lost = exponent < -0.5 ? 1 - kept : -Math.expm1(exponent);
        const value = kept * load<f64>(at) + duration * weighSeries(-exponent / 2, lost, forcing, nx * 8, degrees);
        store<f64>(at, abs(value) < 1e-280 ? 0 : value);
      }
    }
  }
  meet(lane);
}

/** Divides each mode by the shift less its eigenvalue, in place. `imaginary` is 0 if the modes and the shift are real. */
export function divideModes(
  real: usize,
  imaginary: usize,
  rates: usize,
  nx: usize,
  ny: usize,
  nz: usize,
  shiftReal: f64,
  shiftImaginary: f64,
): void {
  for (let line: usize = 0, at: usize = 0; line < ny * nz; line++) {
    const across = shiftReal - load<f64>(rates + (nx + (line % ny)) * 8) - load<f64>(rates + (nx + ny + line / ny) * 8);
    for (let i: usize = 0; i < nx; i++, at += 8) {
      const divisor = across - load<f64>(rates + i * 8);
      if (imaginary) {
        const value = times(
          reciprocal(pair(divisor, shiftImaginary)),
          pair(load<f64>(real + at), load<f64>(imaginary + at)),
        );
        v128.store_lane<f64>(real + at, value, 0);
        v128.store_lane<f64>(imaginary + at, value, 1);
      } else store<f64>(real + at, load<f64>(real + at) / divisor);
    }
  }
}
