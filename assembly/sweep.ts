// One pass over the grid: out = base + Q input + forcing. It works a cell's rows at a time, so that they stay in cache.
import { stencilAcross } from "./across";
import { stencilAlong } from "./along";
import { addLoads, endForcing, weighLoads } from "./forcing";
import { ghostPair, ghostRows } from "./ghosts";
import { Plan, STENCIL_BYTES, VOLUME } from "./plan";
import { claim, Lane, meet } from "./team";
import { addProduct, addTo, swap } from "./vector";

/** Enough work to hide the cost of claiming it. */
const PIECE_BYTES: usize = 24000;

function weightsOf(plan: Plan, lane: Lane): usize {
  return lane.scratch + (plan.dimensions > 1 ? plan.axis(1).stride * 4 : 0);
}

/** Starts `count` rows of the output: the base, the source, and everything along x. */
function startRows(
  plan: Plan,
  lane: Lane,
  stage: usize,
  input: usize,
  base: usize,
  out: usize,
  first: usize,
  count: usize,
): void {
  const x = plan.axis(0);
  const bytes = x.points * 8;
  const stencil = x.stencils + stage * STENCIL_BYTES;
  if (plan.firstLoad(VOLUME) < plan.firstLoad(VOLUME + 1)) {
    addLoads(
      plan,
      weightsOf(plan, lane),
      VOLUME,
      0,
      first * bytes,
      base + first * bytes,
      out + first * bytes,
      count * bytes,
    );
    base = out;
  }
  for (let row = first; row < first + count; row++) {
    const start = row * bytes;
    const line = input + start;
    const before = x.lowGhosts ? swap(ghostPair(line, 8, x.lowGhosts + row * x.lowStep)) : v128.load(line + bytes - 16);
    const after = x.lowGhosts ? ghostPair(line + bytes - 8, -8, x.highGhosts + row * x.highStep) : v128.load(line);
    stencilAlong(line, base + start, out + start, bytes, stencil, before, after);
    if (plan.firstLoad(2) > 0) {
      addTo(out + start, endForcing(plan, weightsOf(plan, lane), 0, row));
      addTo(out + start + bytes - 16, swap(endForcing(plan, weightsOf(plan, lane), 1, row)));
    }
  }
}

/**
 * Adds everything along y or z to a stretch of one cell of that axis. The stretch starts `start` into the arrays,
 * and `onFace` into the data of the axis's faces.
 */
function crossCell(
  plan: Plan,
  lane: Lane,
  stage: usize,
  index: usize,
  cell: usize,
  input: usize,
  out: usize,
  start: usize,
  onFace: usize,
  bytes: usize,
): void {
  const axis = plan.axis(index);
  const stride = axis.stride;
  const own = input + start;
  const target = out + start;
  let nearBefore = own - stride;
  let farBefore = own - 2 * stride;
  let nearAfter = own + 2 * stride;
  let farAfter = own + 3 * stride;
  const isFirst = cell === 0;
  const isLast = cell * 2 + 2 === axis.points;
  if (!axis.lowGhosts) {
    const period = axis.points * stride;
    if (isFirst) {
      nearBefore += period;
      farBefore += period;
    } else if (isLast) {
      nearAfter -= period;
      farAfter -= period;
    }
  } else if (isFirst) {
    nearBefore = lane.scratch;
    farBefore = nearBefore + bytes;
    ghostRows(own, stride, axis.lowGhosts + (onFace / 8) * axis.lowStep, axis.lowStep, nearBefore, bytes);
    addLoads(plan, weightsOf(plan, lane), 2 * index, 0, onFace, target, target, bytes);
    addLoads(plan, weightsOf(plan, lane), 2 * index, 1, onFace, target + stride, target + stride, bytes);
  } else if (isLast) {
    nearAfter = lane.scratch;
    farAfter = nearAfter + bytes;
    ghostRows(own + stride, -stride, axis.highGhosts + (onFace / 8) * axis.highStep, axis.highStep, nearAfter, bytes);
    addLoads(plan, weightsOf(plan, lane), 2 * index + 1, 0, onFace, target + stride, target + stride, bytes);
    addLoads(plan, weightsOf(plan, lane), 2 * index + 1, 1, onFace, target, target, bytes);
  }
  stencilAcross(
    farBefore,
    nearBefore,
    own,
    nearAfter,
    farAfter,
    target,
    stride,
    bytes,
    axis.stencils + stage * STENCIL_BYTES,
  );
}

/** Everything within one plane, for the two rows of one cell along y. */
function planeCell(
  plan: Plan,
  lane: Lane,
  stage: usize,
  input: usize,
  base: usize,
  out: usize,
  plane: usize,
  cell: usize,
): void {
  const y = plan.axis(1);
  const row = plane * y.points + cell * 2;
  startRows(plan, lane, stage, input, base, out, row, 2);
  crossCell(plan, lane, stage, 1, cell, input, out, row * y.stride, plane * y.stride, y.stride);
}

/** Everything for one cell of the last axis, in 2D or 3D. */
function crossSection(plan: Plan, lane: Lane, stage: usize, input: usize, base: usize, out: usize, layer: usize): void {
  if (plan.dimensions === 2) {
    planeCell(plan, lane, stage, input, base, out, 0, layer);
    return;
  }
  const y = plan.axis(1);
  for (let cell: usize = 0; cell * 2 < y.points; cell++) {
    planeCell(plan, lane, stage, input, base, out, layer * 2, cell);
    planeCell(plan, lane, stage, input, base, out, layer * 2 + 1, cell);
    const onFace = cell * 2 * y.stride;
    crossCell(plan, lane, stage, 2, layer, input, out, layer * 2 * plan.axis(2).stride + onFace, onFace, y.stride * 2);
  }
}

/** `out` may be `base`, but not `input`. `step` is for the loads' polynomials. In 1D there must be one lane. */
export function sweep(lane: Lane, plan: Plan, stage: usize, step: f64, input: usize, base: usize, out: usize): void {
  weighLoads(plan, weightsOf(plan, lane), stage, step);
  if (plan.dimensions === 1) {
    startRows(plan, lane, stage, input, base, out, 0, 1);
    return;
  }
  const last = plan.axis(plan.dimensions - 1);
  const layers = last.points / 2;
  const perPiece = PIECE_BYTES / (last.stride * 2) + 1;
  const pieces = (layers + perPiece - 1) / perPiece;
  for (let piece = claim(lane, pieces); piece < pieces; piece = claim(lane, pieces)) {
    for (let layer = piece * perPiece, end = min(layers, layer + perPiece); layer < end; layer++) {
      crossSection(plan, lane, stage, input, base, out, layer);
    }
  }
  meet(lane);
}

/**
 * out += factors × Q input, point by point, with the first stage's weights and no loads: diffusion in a varying medium.
 * Each cross-section is summed in the lane's scratch, and scaled while it is still in the cache.
 */
export function scaledSweep(lane: Lane, plan: Plan, factors: usize, input: usize, out: usize): void {
  const last = plan.axis(plan.dimensions - 1);
  const layers: usize = plan.dimensions === 1 ? 1 : last.points / 2;
  const bytes = (last.stride * last.points) / layers;
  const sum = weightsOf(plan, lane);
  const perPiece = PIECE_BYTES / bytes + 1;
  const pieces = (layers + perPiece - 1) / perPiece;
  for (let piece = claim(lane, pieces); piece < pieces; piece = claim(lane, pieces)) {
    for (let layer = piece * perPiece, end = min(layers, layer + perPiece); layer < end; layer++) {
      const start = layer * bytes;
      if (plan.dimensions === 1) startRows(plan, lane, 0, input, sum, sum, 0, 1);
      else crossSection(plan, lane, 0, input, sum - start, sum - start, layer);
      for (let at: usize = 0; at < bytes; at += 16) {
        const to = out + start + at;
        v128.store(to, addProduct(v128.load(to), v128.load(factors + start + at), v128.load(sum + at)));
        v128.store(sum + at, f64x2.splat(0));
      }
    }
  }
  meet(lane);
}
