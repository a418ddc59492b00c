import { extentOver } from "../engine/partition.js";
import type { Lattice } from "../formula/compile.js";
import { enclose, type Interval } from "../formula/enclose.js";
import type { Expression } from "../formula/expression.js";
import { flatten } from "../formula/program.js";
import { isRandom } from "../formula/random.js";
import { roughness } from "../mesh/roughness.js";
import type { GridDatum } from "./edges/project.js";
import type { FieldSpace } from "./space.js";

/** Between a Gaussian as wide as the spacing (0.04), whose samples still hold its heat, and a jump (0.14). */
const ROUGH_DATA = 0.08;
const PEAK_ALLOWANCE = 300;

/** Whether a formula goes far outside its samples' range somewhere between them. */
function hidesPeak(expression: Expression, lattice: Lattice, time: number, [low, high]: Interval): boolean {
  const program = flatten(expression);
  const slack = high - low + 1e-6 * Math.max(-low, high);
  const excess = (box: Interval[]) => {
    const [least, most] = enclose(program, box)[program.length - 1];
    return Math.max(low - slack - least, most - high - slack);
  };
  const whole = [lattice[0], lattice[1] ?? [0], lattice[2] ?? [0], [time]].map(
    (axis): Interval => [axis[0], axis[axis.length - 1]],
  );
  const axes = lattice.flatMap((axis, i) => (axis.length > 1 && expression.uses & (1 << i) ? i : []));
  const stack = [{ box: whole, depth: 0 }];
  for (let allowance = axes.length && PEAK_ALLOWANCE; allowance > 0; allowance--) {
    const next = stack.pop();
    if (!next) break;
    const { box, depth } = next;
    if (!(excess(box) > 0) || depth > 30 * axes.length) continue;
    const middle = box.map(([from, to]): Interval => [(from + to) / 2, (from + to) / 2]);
    if (excess(middle) > 0 && excess(middle) < Infinity) return true;
    const axis = axes[depth % axes.length];
    for (const end of box[axis]) {
      stack.push({
        box: box.with(axis, [Math.min(end, middle[axis][0]), Math.max(end, middle[axis][0])]),
        depth: depth + 1,
      });
    }
  }
  return false;
}

/**
 * Warns of data that the grid misreads. Its effects are smooth soon after, so the result would not show it.
 * `time` is when the values were sampled, if they are samples.
 */
export function warnOfMisreadData(
  { warnings, partition }: FieldSpace,
  datum: GridDatum,
  lattice: Lattice,
  time: number | undefined,
  values: Float64Array,
): void {
  if (warnings.has("unresolved-data", datum.path) || isRandom(datum.expression)) return;
  const [low, high] = extentOver(partition, values);
  const varies = high - low > 1e-9 * Math.max(-low, high);
  const misread = datum.edges
    ? datum.edges.overwhelmed
    : (varies &&
        partition.max(
          roughness(
            values,
            lattice.map((axis) => axis.length),
          ),
        ) >
          ROUGH_DATA * (high - low)) ||
      (datum.expression !== undefined && time !== undefined && hidesPeak(datum.expression, lattice, time, [low, high]));
  if (!partition.max(+misread)) return;
  const advice = datum.expression
    ? "Use more cells."
    : "Use more cells, or give it as a formula, whose jumps are integrated.";
  warnings.add(
    "unresolved-data",
    datum.path,
    `${datum.path} changes faster than the grid can follow, so its samples may hold the wrong heat. ${advice}`,
  );
}
