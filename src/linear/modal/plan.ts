import { sourceArrays } from "../../equation/forcing/split-drive.js";
import type { FieldSpace } from "../../equation/space.js";
import { enclose, widthOf } from "../../formula/enclose.js";
import { flatten } from "../../formula/program.js";
import type { Datum } from "../../problem/datum.js";
import { moves } from "../../problem/datum.js";
import type { FieldModel, Schedule } from "../../problem/model.js";
import { countPoints } from "../../problem/model.js";

/** Nanoseconds on one core. Only the ratios matter. */
export const MODAL_COST = {
  multiplyAdd: 0.12,
  modeStep: 15,
  wallBasisEntry: 300,
  waveBasisEntry: 8,
  bandedPoint: 1500,
  sample: 40,
  setUp: 1e5,
};
/** How many windows moving data takes is not known beforehand. This is typical. */
const USUAL_WINDOWS = 20;

/** Eigenvectors may take this much, or else this much for each point. */
const BASIS_BYTES = { fixed: 8 * 2 ** 20, perPoint: 42 };

/** Up to here modes are cheap, and unlike banded solves they follow a long decay to full relative accuracy. */
const ALWAYS_DIAGONAL = 160;

/** The most radians that a sine or a cosine in a formula turns through in a run. */
function swingsOf({ expression }: Datum, { start, end }: Schedule): number {
  const program = expression ? flatten(expression) : [];
  const bounds = enclose(program, [
    [0, 0],
    [0, 0],
    [0, 0],
    [start, end],
  ]);
  const turns = program.map(({ node, inputs }) =>
    node.kind === "sin" || node.kind === "cos" ? widthOf(bounds[inputs[0]]) : 0,
  );
  return turns.reduce((most, turn) => (turn > most && turn < Infinity ? turn : most), 0);
}

export function expectedWindows({ field, time }: FieldModel, usual = USUAL_WINDOWS, windowsPerRadian = 0.3): number {
  const data = [field.source, ...field.walls.flatMap((walls) => walls?.map(({ data }) => data) ?? [])];
  const windows = (datum: Datum) =>
    datum.table?.times?.filter((knot) => knot > time.start && knot <= time.end).length ??
    Math.max(usual, swingsOf(datum, time) * windowsPerRadian);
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
    const samples = sources === nodes && windows > 0 ? nodes * Math.max(windows, forced) : sources;
    const basisCost = total(
      ({ points: n, closures }) =>
        n * n * (closures && model.method.closure !== "taylor" ? MODAL_COST.wallBasisEntry : MODAL_COST.waveBasisEntry),
    );
    const cost =
      MODAL_COST.setUp +
      basisCost +
      points *
        (total(({ points: n }) => n) * MODAL_COST.multiplyAdd * (1 + outputs.length + samples) +
          samples * MODAL_COST.sample) +
      points * steps * (longAxis === undefined ? MODAL_COST.modeStep : MODAL_COST.bandedPoint / (steady ? 10 : 1)) +
      (longAxis === undefined ? 0 : operators[longAxis].points * MODAL_COST.bandedPoint);
    const bytes =
      total(({ points: n }) => 16 * n * n) + (longAxis === undefined ? 0 : 400 * operators[longAxis].points);
    return { longAxis, nodes, cost, basisCost, bytes };
  };

  const lengths = operators.map(({ points: n, rate }) => (rate > 0 ? n : 0));
  const longest = lengths.indexOf(Math.max(...lengths));
  const [whole, banded] = [plan(undefined), plan(longest)];
  if (lengths[longest] <= ALWAYS_DIAGONAL) return whole;
  const fits = whole.bytes <= Math.max(BASIS_BYTES.fixed, BASIS_BYTES.perPoint * points);
  return fits && whole.cost < banded.cost ? whole : banded;
}
