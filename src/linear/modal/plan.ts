import { fourierTerms } from "../../engine/transformer.js";
import { hasFactoredSource, sourceArrays } from "../../equation/forcing/split-drive.js";
import type { FieldSpace } from "../../equation/space.js";
import { intervalOf } from "../../numerics/spline.js";
import { countParts } from "../../numerics/step-size.js";
import { dot } from "../../numerics/vectors.js";
import type { Datum } from "../../problem/datum.js";
import { moves } from "../../problem/datum.js";
import type { FieldModel } from "../../problem/model.js";
import { countPoints, drivingData } from "../../problem/model.js";
import { isSteadyWave, landingTimes, swingsOf, usualInterval } from "../../problem/pace.js";
import { type AxisOperator, isMirrored } from "../../scheme/operator.js";

/** Nanoseconds on one core. Only the ratios matter. */
export const MODAL_COST = {
  multiplyAdd: 0.12,
  modeStep: 4,
  wallBasisEntry: 15,
  wallBasisMode: 3000,
  waveBasisEntry: 8,
  bandedPoint: 1500,
  sample: 20,
  setUp: 1e5,
};
/** Two steps this near in length are the same step. */
export const SAME_LENGTH = 1e-11;

/** The multiply-adds for each point that a transform along an axis takes. */
export const transformTerms = (operator: AxisOperator) =>
  operator.closures ? operator.points / (isMirrored(operator) ? 2 : 1) : fourierTerms(operator.points / 2);

/** How many windows moving data takes is not known beforehand. This is typical. */
const USUAL_WINDOWS = 20;

/** Eigenvectors may take this much, or else this much for each point. */
const BASIS_BYTES = { fixed: 8 * 2 ** 20, perPoint: 42 };

/** Up to here modes are cheap, and unlike banded solves they follow a long decay to full relative accuracy. */
const ALWAYS_DIAGONAL = 160;

export function expectedWindows({ field, time }: FieldModel, usual = USUAL_WINDOWS, windowsPerRadian = 0.3): number {
  const data = drivingData(field);
  const windows = (datum: Datum) => {
    const knots = datum.table?.times;
    return knots
      ? intervalOf(knots, time.end) - intervalOf(knots, time.start) + 1
      : Math.max(usual, swingsOf(datum, time) * windowsPerRadian);
  };
  return time.steady ? 0 : Math.max(0, ...data.filter(moves).map(windows));
}

/** The cheaper of diagonalising every axis, and leaving the longest to banded solves. */
export function modalPlan({ model, operators }: FieldSpace, leastSteps = 0) {
  const points = countPoints(model.cells);
  const { start, end, outputs, steady } = model.time;
  const forced = steady ? 0 : (end - start) / (model.method.dt ?? Infinity);
  const windows = expectedWindows(model);
  const steps = Math.max(outputs.length + windows, forced, leastSteps);

  const plan = (longAxis: number | undefined) => {
    const diagonal = operators.filter(({ rate }, axis) => axis !== longAxis && rate > 0);
    const total = (of: (operator: (typeof operators)[number]) => number) =>
      diagonal.reduce((sum, operator) => sum + of(operator), 0);
    // The contour loses accuracy on high degrees, and each degree of a moving source takes an array.
    const nodes = longAxis === undefined && points <= 2 ** 22 ? 17 : 9;
    const sources = sourceArrays(model, nodes);
    const perWindow = hasFactoredSource(model) ? 1 : nodes;
    const samples = sources === nodes && windows > 0 ? perWindow * Math.max(windows, forced) : sources;
    const basisCost = total(
      ({ points: n, closures }) =>
        n *
        (!closures
          ? 100
          : model.method.closure === "taylor"
            ? n * MODAL_COST.waveBasisEntry
            : n * MODAL_COST.wallBasisEntry + MODAL_COST.wallBasisMode),
    );
    const cost =
      MODAL_COST.setUp +
      basisCost +
      points *
        (total(transformTerms) * MODAL_COST.multiplyAdd * (1 + outputs.length + samples) +
          samples * MODAL_COST.sample) +
      points * steps * (longAxis === undefined ? MODAL_COST.modeStep : MODAL_COST.bandedPoint / (steady ? 10 : 1)) +
      (longAxis === undefined ? 0 : operators[longAxis].points * MODAL_COST.bandedPoint);
    const bytes =
      total(({ points: n, closures }) => (closures ? 16 * n * n : 200 * n)) +
      (longAxis === undefined ? 0 : 400 * operators[longAxis].points);
    return { longAxis, nodes, cost, basisCost, bytes };
  };

  const lengths = operators.map(({ points: n, rate }) => (rate > 0 ? n : 0));
  const longest = lengths.indexOf(Math.max(...lengths));
  const [whole, banded] = [plan(undefined), plan(longest)];
  if (lengths[longest] <= ALWAYS_DIAGONAL) return whole;
  const fits = whole.bytes <= Math.max(BASIS_BYTES.fixed, BASIS_BYTES.perPoint * points);
  return fits && whole.cost < banded.cost ? whole : banded;
}

/** A step is worked out as a matrix if it comes this many times for each point of a line, and the line is no longer than this. */
const PROPAGATOR = { stepsPerPoint: 1.5, points: 1500 };
/** A window of nine samples fits this much of a wave, at this tolerance. */
const WAVE_WINDOW = { radians: 0.4, tolerance: 1e-10 };
/** Nanoseconds for each point of a banded solve across layers. */
const LAYERED_SOLVE = 250;
/** The same, for reading off the matrix of a line. */
const LAYERED_SET_UP = 8000;

/** For a body that changes along one axis only. `usualStep` is the length of a step that comes often enough to be kept. */
export function layeredPlan({ model, grid, partition }: FieldSpace, axis: number) {
  const { time, method, field } = model;
  const times = landingTimes(model);
  const interval = usualInterval(times);
  // Left to itself, the fit of a wave would give each window a length of its own.
  const swings = Math.max(
    0,
    ...drivingData(field)
      .filter(isSteadyWave)
      .map((datum) => swingsOf(datum, time)),
  );
  const radians = WAVE_WINDOW.radians * (method.tolerance / WAVE_WINDOW.tolerance) ** (1 / 7);
  const longest = Math.min(method.dt ?? Infinity, ((time.end - time.start) * radians) / swings || Infinity);
  const parts = countParts(interval, longest);
  let repeats = 0;
  for (let i = 1; i < times.length; i++)
    if (Math.abs((times[i] - times[i - 1]) / interval - 1) < SAME_LENGTH) repeats += parts;
  const [points, length] = [countPoints(model.cells), grid[axis].points];
  const isKept = repeats >= PROPAGATOR.stepsPerPoint * length && length <= PROPAGATOR.points;
  const steps = time.steady ? 1 : Math.max(times.length - 1, repeats, expectedWindows(model));
  const across = grid.toSpliced(axis, 1).map((other) => other.points);
  const nodes = 9;
  const sources = sourceArrays(model, nodes);
  // In 2D and 3D most modes die within a step, and take one solve in place of the contour's fourteen.
  const solves = time.steady
    ? 1
    : (grid.length > 1 && sources < nodes ? 4 : 14) * (isKept ? length + steps - repeats : steps);
  const transforms = 2 + time.outputs.length + (sources === nodes ? nodes * steps : 1);
  const cost =
    MODAL_COST.setUp +
    length * LAYERED_SET_UP +
    across.reduce((sum, n) => sum + n * (n * MODAL_COST.wallBasisEntry + MODAL_COST.wallBasisMode), 0) +
    points *
      (solves * LAYERED_SOLVE +
        transforms * (MODAL_COST.sample + across.reduce((a, b) => a + b, 0) * MODAL_COST.multiplyAdd));
  return {
    usualStep: isKept ? interval / parts : undefined,
    longestWindow: isKept ? longest : method.dt,
    nodes,
    cost,
    bytes: 16 * dot(across, across) + 1500 * length + 16 * points * partition.largestShare,
  };
}
