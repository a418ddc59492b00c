import { LineTerm } from "../engine/constants.js";
import type { LineTables } from "../engine/lines.js";
import type { SweptAxis } from "../engine/sweeper.js";
import { ProblemError } from "../errors.js";
import type { Grid } from "../mesh/grid.js";
import type { Banded } from "../numerics/banded.js";
import { withExactSum } from "../numerics/exact-sum.js";
import { wrap } from "../numerics/indexing.js";
import type { Field, Settings } from "../problem/model.js";
import { type Closure, extrapolatedClosure, taylorClosure } from "./closure.js";
import { stencilWeights } from "./stencil.js";

/** The diffusion operator along one axis. The whole operator is the sum over the axes. */
export interface AxisOperator {
  readonly c: number;
  readonly points: number;
  /** Diffusivity over h²: the operator is `rate` times that of unit cells. */
  readonly rate: number;
  /** Low and high; absent on a periodic axis. */
  readonly closures: readonly Closure[] | undefined;
}

export function makeOperators(
  grid: Grid,
  { capacity, conductivity, walls }: Pick<Field, "capacity" | "conductivity" | "walls">,
  { c, closure }: Pick<Settings, "c" | "closure">,
): AxisOperator[] {
  return grid.map(({ points, uniformSpacing: spacing }, axis) => {
    const rate = conductivity[axis] / capacity / (2 * spacing) ** 2;
    if (conductivity[axis] > 0 && !(rate > 1e-150 && rate < 1e150)) {
      const path = capacity === 1 ? "diffusivity" : "material";
      throw new ProblemError(path, `with this cell size it gives a rate of ${rate}, beyond doubles. Change the units.`);
    }
    const closures = walls[axis]?.map(({ a, b }) =>
      closure === "taylor" ? taylorClosure(spacing) : extrapolatedClosure(c, a, b, spacing),
    );
    return { c, points, rate, closures };
  });
}

/** The weights of a cell's first point, with the rate in them. */
export function scaledStencil({ c, rate }: Pick<AxisOperator, "c" | "rate">): number[] {
  return stencilWeights(c).map((weight) => (weight * rate) / 3);
}

export const ghostTable = ({ ghosts: [near, far] }: Closure) =>
  near.points.flatMap((weight, i) => [weight, far.points[i]]);

/** The operator as the kernels take it. `lineClosures` gives each wall one closure, or one for each line. */
export function sweptAxis(
  operator: AxisOperator,
  lineClosures = operator.closures?.map((closure) => [closure]),
): SweptAxis {
  const ghosts = lineClosures?.map((closures) => Float64Array.from(closures.flatMap(ghostTable)));
  return { points: operator.points, stencil: scaledStencil(operator), ghosts };
}

/** The same, for the kernel that works a line at a time. */
export function diffusionTables(
  operator: AxisOperator,
  lineClosures = operator.closures?.map((closure) => [closure]),
): LineTables {
  const table = (closure: Closure) => [
    ...ghostTable(closure),
    ...closure.ghosts.map(({ data }) => -closure.a * data[0]),
  ];
  return {
    term: LineTerm.diffusion,
    weights: withExactSum(scaledStencil(operator), 0),
    walls: operator.closures && lineClosures?.map((closures) => closures.map(table)),
  };
}

const areSame = (a: Closure | undefined, b: Closure | undefined) =>
  a === b || !!a?.ghosts.every(({ points }, i) => points.every((weight, k) => weight === b?.ghosts[i].points[k]));

/** Whether two operators have the same matrix but for their rate, and so the same modes. */
export const haveSameModes = (a: AxisOperator, b: AxisOperator) =>
  a.c === b.c && a.points === b.points && [0, 1].every((side) => areSame(a.closures?.[side], b.closures?.[side]));

/** Whether it has the same wall at both ends. */
export const isMirrored = ({ closures }: AxisOperator) => !!closures && areSame(closures[0], closures[1]);

/** What one unit of a wall's datum adds to the rates of change of the two points nearest that wall. */
export function wallLift(
  operator: AxisOperator,
  side: number,
  datum: number,
  closure = operator.closures?.[side],
): [number, number] {
  if (!closure) return [0, 0];
  const [near, far] = closure.ghosts;
  const weights = scaledStencil(operator);
  return [
    weights[0] * far.data[datum] + weights[1] * near.data[datum],
    weights[5] * far.data[datum] + weights[4] * near.data[datum],
  ];
}

/** Whether constants are steady: no wall of this axis has a hold on the level. */
export const isSingular = ({ closures = [] }: AxisOperator) => closures.every(({ a }) => a === 0);

/** The operator with zero wall data, at unit rate. */
export function bandedForm(scaled: AxisOperator): Banded {
  const operator = { ...scaled, rate: 1 };
  const { points, closures } = operator;
  const weights = scaledStencil(operator);
  return {
    size: points,
    entries(add) {
      for (let row = 0; row < points; row++) {
        for (let k = 0; k < weights.length; k++) {
          const column = row % 2 ? row + 2 - k : row - 2 + k;
          if (column >= 0 && column < points) add(row, column, weights[k]);
          else if (!closures) add(row, wrap(column, points), weights[k]);
          else {
            const ghost = column < 0 ? closures[0].ghosts[-1 - column] : closures[1].ghosts[column - points];
            for (let i = 0; i < ghost.points.length; i++)
              add(row, column < 0 ? i : points - 1 - i, weights[k] * ghost.points[i]);
          }
        }
      }
    },
    rowSum(row) {
      const [side, depth] = 2 * row < points ? [0, row] : [1, points - 1 - row];
      return closures && depth < 2 ? -closures[side].a * wallLift(operator, side, 0)[depth] : 0;
    },
  };
}

/** The same, written out. */
export function denseMatrix(operator: AxisOperator): number[][] {
  const matrix = Array.from({ length: operator.points }, () => Array<number>(operator.points).fill(0));
  bandedForm(operator).entries((row, column, weight) => {
    matrix[row][column] += weight;
  });
  return matrix;
}
