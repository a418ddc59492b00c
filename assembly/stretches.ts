// Terms along an axis of stretches, a line at a time. src/scheme/stretch-end.ts says how a stretch ends. Each stretch is
// gathered less a level of its own, so that rounding in a foil goes with the tiny change across it.
import { LineTerm, StretchKind } from "../src/engine/constants";
import { stencilAlong } from "./along";
import { ghostPair } from "./ghosts";
import { centralSlope, gather } from "./lines";
import { CLOSURE_POINTS, LINES_PER_PIECE, STENCIL_BYTES } from "./plan";
import { claim, Lane, meet } from "./team";
import { upwindSlope } from "./upwind";
import { addProduct, pair, splatAt, swap } from "./vector";

/** Four values on either side of a gathered stretch, for its ghosts. */
const PADDING: usize = 64;
const TABLE: usize = CLOSURE_POINTS * 8;

/** Each is three f64, and then the weights of an end's insulated value. */
@unmanaged
class Stretch {
  points: f64;
  /** The power of its spacing that the term is divided by. */
  scale: f64;
  kind: f64;

  @inline get bytes(): usize {
    return <usize>this.points * 8;
  }

  @inline get insulated(): usize {
    return changetype<usize>(this) + offsetof<Stretch>();
  }
}

/** What is known of a stretch on the line at hand. Pairs are of its low end and its high, less its level. */
@unmanaged
class Gathered {
  insulated: v128;
  values: v128;
  level: f64;
  start: usize;
  /** Keeps the records 16 bytes apart. */
  unused: usize;
}

/** A lane has zeroed scratch for three lines, and 16 values for each stretch and 16 more. */
@unmanaged
export class Stretches {
  term: LineTerm;
  points: usize;
  /** The values from one point of a line to the next. */
  inner: usize;
  count: usize;
  weights: usize;
  stretches: usize;
  stretchCount: usize;
  /**
   * For each line and stretch, two pairs: `toward` and `hold`, in g - m = toward × (m beyond the join - m) - hold × m.
   * A negative `toward` marks a void.
   */
  ends: usize;
  /** For each line and stretch, a pair: what the walls' data adds to g. 0 for none. */
  offsets: usize;

  @inline stretch(index: usize): Stretch {
    return changetype<Stretch>(this.stretches + index * (offsetof<Stretch>() + TABLE));
  }
}

export function describeStretches(
  lines: Stretches,
  term: LineTerm,
  points: usize,
  inner: usize,
  count: usize,
  weights: usize,
  stretches: usize,
  stretchCount: usize,
  ends: usize,
  offsets: usize,
): void {
  lines.term = term;
  lines.points = points;
  lines.inner = inner;
  lines.count = count;
  lines.weights = weights;
  lines.stretches = stretches;
  lines.stretchCount = stretchCount;
  lines.ends = ends;
  lines.offsets = offsets;
}

function gatheredAt(records: usize, index: usize): Gathered {
  return changetype<Gathered>(records + index * offsetof<Gathered>());
}

/** The same weighted sum of the points nearest the low end, and of those nearest the high. */
function atBothEnds(weights: usize, values: usize, bytes: usize): v128 {
  let sum = f64x2.splat(0);
  for (let at: usize = 0; at < TABLE; at += 8)
    sum = addProduct(sum, splatAt(weights + at), v128.load_lane<f64>(values + bytes - 8 - at, splatAt(values + at), 1));
  return sum;
}

/** The high end's lane of the stretch before, and the low end's of the one after. */
function facing(before: v128, after: v128): v128 {
  return v128.shuffle<f64>(before, after, 1, 2);
}

/** Sets the value at each end of a line's stretches. */
function solveEnds(count: usize, records: usize, ends: usize, offsets: usize): void {
  for (let index: usize = 0; index < count; index++) {
    const own = gatheredAt(records, index);
    const before = gatheredAt(records, index ? index - 1 : count - 1);
    const after = gatheredAt(records, index + 1 < count ? index + 1 : 0);
    const level = f64x2.splat(own.level);
    const rise = f64x2.add(
      f64x2.sub(pair(before.level, after.level), level),
      f64x2.sub(facing(before.insulated, after.insulated), own.insulated),
    );
    const held = f64x2.mul(v128.load(ends + index * 32, 16), f64x2.add(level, own.insulated));
    const lost = offsets ? f64x2.sub(held, v128.load(offsets + index * 16)) : held;
    own.values = f64x2.sub(addProduct(own.insulated, v128.load(ends + index * 32), rise), lost);
  }
}

/** `weights` has the stencil, the ghosts' table, and their weights on the end's value. */
function diffuse(weights: usize, stretch: Stretch, own: Gathered, zeros: usize, out: usize): void {
  const values = own.start;
  const bytes = stretch.bytes;
  const table = weights + STENCIL_BYTES;
  let before = v128.load(values - 16);
  let after = v128.load(values + bytes);
  if (stretch.kind !== <f64>StretchKind.ring) {
    const onValue = v128.load(table + 2 * TABLE);
    before = swap(
      stretch.kind === <f64>StretchKind.mirrored
        ? v128.load(values)
        : addProduct(ghostPair(values, 8, table), onValue, f64x2.splat(f64x2.extract_lane(own.values, 0))),
    );
    after = addProduct(
      ghostPair(values + bytes - 8, -8, table),
      onValue,
      f64x2.splat(f64x2.extract_lane(own.values, 1)),
    );
  }
  stencilAlong(values, zeros, out, bytes, weights, before, after);
}

/** `weights` has the central ones, and then three rows for a wall. */
function slope(weights: usize, stretch: Stretch, values: usize, out: usize): void {
  const atWall: usize = stretch.kind === <f64>StretchKind.ring ? 0 : weights + 24;
  centralSlope(weights, atWall, atWall, values, out, stretch.bytes);
  if (stretch.kind !== <f64>StretchKind.mirrored) return;
  for (let at: usize = 0; at < 32; at += 8) store<f64>(values - 8 - at, load<f64>(values + at));
  centralSlope(weights, 0, 0, values, out, 32);
}

/** How far a stretch's own trend at its ends is from their values. */
function overshoot(lines: Stretches, records: usize, index: usize): v128 {
  const own = gatheredAt(records, index);
  return own.start
    ? f64x2.sub(atBothEnds(lines.weights, own.start, lines.stretch(index).bytes), own.values)
    : f64x2.splat(0);
}

/** What comes in across a join is what the stretch upstream lets out, whatever the two conduct. `walls` is scratch for two pairs. */
function carry(
  lines: Stretches,
  records: usize,
  index: usize,
  ends: usize,
  velocity: usize,
  walls: usize,
  out: usize,
): void {
  const count = lines.stretchCount;
  const own = gatheredAt(records, index);
  const stretch = lines.stretch(index);
  const isRing = stretch.kind === <f64>StretchKind.ring;
  if (!isRing) {
    const beyond = facing(
      overshoot(lines, records, index ? index - 1 : count - 1),
      overshoot(lines, records, index + 1 < count ? index + 1 : 0),
    );
    const inlets = f64x2.add(own.values, v128.and(beyond, f64x2.gt(v128.load(ends + index * 32), f64x2.splat(0))));
    v128.store(walls, pair(1, f64x2.extract_lane(inlets, 0)));
    v128.store(walls, pair(1, f64x2.extract_lane(inlets, 1)), 16);
  }
  upwindSlope(
    lines.weights + TABLE,
    isRing ? 0 : walls,
    isRing ? 0 : walls + 16,
    0,
    velocity,
    own.start,
    out,
    stretch.bytes,
  );
}

function addAlongLine(
  lines: Stretches,
  line: usize,
  scratch: usize,
  coefficients: usize,
  input: usize,
  out: usize,
): void {
  const count = lines.stretchCount;
  const stride = lines.inner * 8;
  const start = (line % lines.inner) * 8 + (line / lines.inner) * stride * lines.points;
  const ends = lines.ends + line * count * 32;
  const result = scratch + 32;
  const spare = result + lines.points * 8;
  const records = spare + lines.points * 8;
  let next = records + count * offsetof<Gathered>() + PADDING / 2;
  for (let index: usize = 0, from = start; index < count; index++) {
    const own = gatheredAt(records, index);
    const stretch = lines.stretch(index);
    const isSolid = load<f64>(ends + index * 32) >= 0;
    own.start = isSolid ? next : 0;
    own.level = isSolid ? gather(input + from, stride, next, stretch.bytes) : 0;
    own.insulated =
      isSolid && stretch.kind !== <f64>StretchKind.ring
        ? atBothEnds(stretch.insulated, next, stretch.bytes)
        : f64x2.splat(0);
    next += stretch.bytes + PADDING;
    from += stretch.bytes * lines.inner;
  }
  solveEnds(count, records, ends, lines.offsets ? lines.offsets + line * count * 16 : 0);
  for (let index: usize = 0, to = start; index < count; index++) {
    const own = gatheredAt(records, index);
    const stretch = lines.stretch(index);
    const bytes = stretch.bytes;
    const scale = stretch.scale;
    if (!own.start) {
      to += bytes * lines.inner;
      continue;
    }
    if (lines.term === LineTerm.diffusion) diffuse(lines.weights, stretch, own, spare, result);
    else if (lines.term === LineTerm.slope) slope(lines.weights, stretch, own.start, result);
    else {
      for (let at: usize = 0, from = coefficients + to; at < bytes; at += 8, from += stride)
        store<f64>(spare + at, load<f64>(from));
      carry(lines, records, index, ends, spare, scratch, result);
    }
    for (let at: usize = 0; at < bytes; at += 8, to += stride)
      store<f64>(out + to, load<f64>(out + to) + scale * load<f64>(coefficients + to) * load<f64>(result + at));
  }
}

/** out += coefficients × the term of input, at every solid point. */
export function addAlongStretches(lane: Lane, lines: Stretches, coefficients: usize, input: usize, out: usize): void {
  const pieces = (lines.count + LINES_PER_PIECE - 1) / LINES_PER_PIECE;
  for (let piece = claim(lane, pieces); piece < pieces; piece = claim(lane, pieces)) {
    for (let line = piece * LINES_PER_PIECE, end = min(lines.count, line + LINES_PER_PIECE); line < end; line++)
      addAlongLine(lines, line, lane.scratch, coefficients, input, out);
  }
  meet(lane);
}
