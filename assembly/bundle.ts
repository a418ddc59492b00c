// Four lines of a grid side by side, so that SIMD works across them whichever axis they run along.
// In scratch, a point of the four lines takes POINT bytes, and a cell twice that.

export const POINT: usize = 32;
export const CELL: usize = 64;

/** How the lines of one axis lie in an array. `inner` is the number of values between two points of a line. */
@unmanaged
export class Bundle {
  values: usize;
  points: usize;
  inner: usize;
  lines: usize;
  /** Where the two pairs of lines start. A last bundle with one pair has it twice. */
  first: usize;
  second: usize;
  /** From a pair's first line to its second, when the lines run along x. */
  across: usize;

  @inline get count(): usize {
    return (this.lines + 3) / 4;
  }
}

export function describeBundle(bundle: Bundle, values: usize, points: usize, inner: usize, lines: usize): void {
  bundle.values = values;
  bundle.points = points;
  bundle.inner = inner;
  bundle.lines = lines;
  bundle.across = lines > 1 ? points * 8 : 0;
}

function startOf(bundle: Bundle, line: usize): usize {
  const inner = bundle.inner;
  return bundle.values + ((line / inner) * inner * bundle.points + (line % inner)) * 8;
}

/** Chooses the bundle with this number, and copies its lines to scratch. */
export function gather(bundle: Bundle, index: usize, to: usize): void {
  let first = startOf(bundle, index * 4);
  let second = index * 4 + 2 < bundle.lines ? startOf(bundle, index * 4 + 2) : first;
  bundle.first = first;
  bundle.second = second;
  const end = to + bundle.points * POINT;
  const stride = bundle.inner * 8;
  if (stride > 8) {
    for (; to < end; to += POINT, first += stride, second += stride) {
      v128.store(to, v128.load(first));
      v128.store(to, v128.load(second), 16);
    }
    return;
  }
  for (const across = bundle.across; to < end; to += CELL, first += 16, second += 16) {
    const a = v128.load(first);
    const b = v128.load(first + across);
    const c = v128.load(second);
    const d = v128.load(second + across);
    v128.store(to, v128.shuffle<f64>(a, b, 0, 2));
    v128.store(to, v128.shuffle<f64>(c, d, 0, 2), 16);
    v128.store(to, v128.shuffle<f64>(a, b, 1, 3), 32);
    v128.store(to, v128.shuffle<f64>(c, d, 1, 3), 48);
  }
}

/** Writes some cells from scratch back to the lines that were last gathered, from this cell on. */
export function scatter(bundle: Bundle, from: usize, firstCell: usize, cells: usize): void {
  const stride = bundle.inner * 8;
  let first = bundle.first + firstCell * 2 * stride;
  let second = bundle.second + firstCell * 2 * stride;
  const end = from + cells * CELL;
  if (stride > 8) {
    for (; from < end; from += POINT, first += stride, second += stride) {
      v128.store(first, v128.load(from));
      v128.store(second, v128.load(from, 16));
    }
    return;
  }
  for (const across = bundle.across; from < end; from += CELL, first += 16, second += 16) {
    const a = v128.load(from);
    const c = v128.load(from, 16);
    const b = v128.load(from, 32);
    const d = v128.load(from, 48);
    v128.store(first, v128.shuffle<f64>(a, b, 0, 2));
    v128.store(first + across, v128.shuffle<f64>(a, b, 1, 3));
    v128.store(second, v128.shuffle<f64>(c, d, 0, 2));
    v128.store(second + across, v128.shuffle<f64>(c, d, 1, 3));
  }
}
