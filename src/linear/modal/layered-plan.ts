import { sourceArrays } from "../../equation/forcing/split-drive.js";
import type { FieldSpace } from "../../equation/space.js";
import { countParts } from "../../numerics/step-size.js";
import { dot } from "../../numerics/vectors.js";
import { countPoints, drivingData } from "../../problem/model.js";
import { isSteadyWave, landingTimes, swingsOf, usualInterval } from "../../problem/pace.js";
import { expectedWindows, MODAL_COST, SAME_LENGTH } from "./plan.js";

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
