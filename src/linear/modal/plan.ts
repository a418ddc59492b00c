import { fourierTerms } from "../../engine/transformer.js";
import { hasFactoredSource, sourceArrays } from "../../equation/forcing/split-drive.js";
import type { FieldSpace } from "../../equation/space.js";
import { intervalOf } from "../../numerics/spline.js";
import type { Datum } from "../../problem/datum.js";
import { moves } from "../../problem/datum.js";
import type { FieldModel } from "../../problem/model.js";
import { countPoints, drivingData } from "../../problem/model.js";
import { swingsOf } from "../../problem/pace.js";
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

/** The same along all axes that diffuse, but for one that is left undiagonalised. */
export const transformDepth = (operators: readonly AxisOperator[], longAxis?: number) =>
  operators.reduce(
    (sum, operator, axis) => sum + (axis !== longAxis && operator.rate > 0 ? transformTerms(operator) : 0),
    0,
  );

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
        (transformDepth(operators, longAxis) * MODAL_COST.multiplyAdd * (1 + outputs.length + samples) +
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

/** For an adaptive method, which is expected to take many steps whatever the outputs. */
export const planForManySteps = (space: FieldSpace) => modalPlan(space, 1000);
