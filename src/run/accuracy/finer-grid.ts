import { widthOf } from "../../formula/enclose.js";
import type { Stretch } from "../../mesh/axis.js";
import { shapeOf } from "../../mesh/grid.js";
import { roughnessOfRun } from "../../mesh/roughness.js";
import { pointsOnFace, stridesOf } from "../../numerics/indexing.js";
import { largestMagnitude, range } from "../../numerics/vectors.js";
import { findCorners } from "../../problem/body/corners.js";
import { directAxis } from "../../problem/body/layered.js";
import { cutTowards, GRADING, STRETCH_CELLS } from "../../problem/body/layout.js";
import { melts } from "../../problem/changing/model.js";
import type { Model } from "../../problem/model.js";
import { withLayout } from "../../problem/model.js";
import { REFINEMENT } from "./estimate.js";
import type { Goal, Rung } from "./goals.js";

/** Chooses the next grid of a search for accuracy. A body gets more cells only where its error is. */

/** A stretch is left as it is if its roughness is under this share of the least error allowed. */
const SETTLED = 1 / 10;
/** A stretch is graded towards an end whose fourth differences are this many times those in its middle. */
const CONCENTRATED = 10;
/** In 1D, 2D and 3D: how much finer even a smooth stretch gets in a run in time. */
const LEAST_REFINEMENT = [1.4, 1.2, 1.2];
/** No stretch is cut below this share of its axis. */
const SHORTEST = 1e-8;

export interface Refinement {
  readonly model: Model;
  /** Whether it grades towards a singular corner, so that it adds about as many cells each time, and not a share of them. */
  readonly addsLevels: boolean;
}

export function withCells(model: Model, factor: number): Model {
  const more = (cells: readonly number[]) => cells.map((count) => Math.ceil(count * factor));
  return model.layout
    ? withLayout(
        model,
        model.layout.map(({ cuts, cells }) => ({ cuts, cells: more(cells) })),
      )
    : { ...model, cells: more(model.cells) };
}

/** The largest fourth difference of the five points from `first` on, on any line. It passes over NaN. */
function bendAt(values: Float64Array, shape: readonly number[], axis: number, first: number): number {
  const stride = stridesOf(shape)[axis];
  let largest = 0;
  for (const start of pointsOnFace(shape, { axis, side: 0 })) {
    const i = start + first * stride;
    const bend = Math.abs(
      values[i] +
        values[i + 4 * stride] -
        4 * (values[i + stride] + values[i + 3 * stride]) +
        6 * values[i + 2 * stride],
    );
    if (bend > largest) largest = bend;
  }
  return largest;
}

/** For each field, the least error in its values that any goal allows. */
function allowedErrors(rung: Rung, goals: readonly Goal[]): number[] {
  const { fields } = rung.model;
  const allowed = fields.map((_, field) =>
    Math.min(...goals.flatMap((goal) => (goal.field === field ? goal.allowed / goal.gain(rung) : []))),
  );
  // A field that no goal watches may feed one that is watched, so it is held to the same share of its range.
  const share = Math.min(...allowed.map((error, field) => error / widthOf(rung.extents[field])));
  return allowed.map((error, field) =>
    fields.length > 1 ? Math.min(error, share * widthOf(rung.extents[field]) || Infinity) : error,
  );
}

/** How rough a stretch is, as a multiple of what is allowed, and whether that is all at its low or at its high end. */
function judge(
  rung: Rung,
  allowed: readonly number[],
  axis: number,
  stretch: Stretch,
): { excess: number; isAtEnd: boolean[] } {
  const shape = shapeOf(rung.grids[0]);
  const { first, points } = stretch;
  let worst: { excess: number; values?: Float64Array } = { excess: 0 };
  for (const { frame } of rung.later) {
    for (const [field, { raw, values }] of frame.fields.entries()) {
      const walls = (frame.walls?.[field] ?? []).filter(
        ({ face, box }) => face.axis === axis && box.firsts[axis] === first,
      );
      const miss = walls.reduce((most, { misses }) => Math.max(most, largestMagnitude(misses)), 0);
      const excess = Math.max(roughnessOfRun(raw, shape, axis, stretch), miss) / allowed[field];
      if (excess > worst.excess) worst = { excess, values };
    }
  }
  const { excess, values } = worst;
  if (!values || rung.grids.some((grid) => grid[axis].isRing)) return { excess, isAtEnd: [false, false] };
  const inner = range(Math.max(1, (points >> 1) - 4)).map(
    (i) => first + (points >> 1) - 2 - Math.max(0, (points >> 2) - 2) + i,
  );
  const middle = inner.reduce((most, start) => Math.max(most, bendAt(values, shape, axis, start)), 0);
  return {
    excess,
    isAtEnd: [first, first + points - 5].map((start) => bendAt(values, shape, axis, start) > CONCENTRATED * middle),
  };
}

export function finerGrid(rung: Rung, goals: readonly Goal[]): Refinement {
  const {
    model,
    grids: [grid],
    outcome,
  } = rung;
  const { body } = model.fields[0];
  // A front moves between the outputs, and leaves its error wherever it has been.
  if (
    !body ||
    model.fields.some(melts) ||
    outcome.warnings.some(({ kind }) => kind === "unresolved-data" || kind === "smearing" || kind === "imbalance")
  )
    return { model: withCells(model, REFINEMENT), addsLevels: false };
  const allowed = allowedErrors(rung, goals);
  const verdicts = grid.map(({ stretches }, axis) => stretches.map((stretch) => judge(rung, allowed, axis, stretch)));
  // Two grids must differ where the error is, even when it is small enough already.
  const settled = Math.min(SETTLED, SETTLED * Math.max(...verdicts.flat().map(({ excess }) => excess)));
  const corners = findCorners(model.fields, model.time.start);
  const layers = directAxis(model);
  // In time, a stretch can have made its error between the outputs, and look smooth at them. Only a finer one shows that.
  const least = model.time.steady ? 1 : LEAST_REFINEMENT[grid.length - 1];
  let addsLevels = false;
  const layout = grid.map(({ stretches, min, max }, axis) => {
    const mayGrade = body.grading !== "none" && (layers ?? axis) === axis;
    const pieces = stretches.flatMap((stretch, i) => {
      const { excess, isAtEnd } = verdicts[axis][i];
      const cells = stretch.points / 2;
      const isSingular = [stretch.min, stretch.max].map((at) => corners[axis][body.edges[axis].indexOf(at)]?.isStrong);
      if (excess < settled) return { max: stretch.max, cells: Math.ceil(cells * least) };
      const sides =
        mayGrade && stretch.max - stretch.min > GRADING * SHORTEST * (max - min)
          ? [0, 1].filter((side) => isSingular[side] || isAtEnd[side])
          : [];
      addsLevels ||= sides.some((side) => isSingular[side]);
      if (sides.length === 0) return { max: stretch.max, cells: Math.ceil(cells * REFINEMENT) };
      // The rest keeps all the cells, so every part of the stretch gets finer.
      const atEnd = Math.max(STRETCH_CELLS, Math.ceil((cells * REFINEMENT) / GRADING));
      const rest = { max: sides.includes(1) ? cutTowards(stretch, 1) : stretch.max, cells };
      return [
        sides.includes(0) ? { max: cutTowards(stretch, 0), cells: atEnd } : [],
        rest,
        sides.includes(1) ? { max: stretch.max, cells: atEnd } : [],
      ].flat();
    });
    return { cuts: [min, ...pieces.map((piece) => piece.max)], cells: pieces.map(({ cells }) => cells) };
  });
  return { model: withLayout(model, layout), addsLevels };
}
