import { ProblemError } from "../errors.js";
import { TIME } from "../formula/expression.js";
import { LIMITS } from "../limits.js";
import { stridesOf } from "../numerics/indexing.js";
import { interpolateAxis, intervalOf, splineSlopes, valueBetween } from "../numerics/spline.js";
import { brief, describeAxes } from "../wording.js";
import { readValues } from "./arrays.js";
import type { Datum } from "./datum.js";
import { PLACE_KEYS, tableSchema } from "./schema.js";
import { readShape } from "./shape.js";
import type { Table, TableNotes } from "./types.js";

interface TableAxis {
  readonly variable: number;
  readonly name: string;
  readonly knots: Float64Array;
  readonly beyond?: string;
}

/** A table of cell centres stops half a spacing short of the walls. So much may be extrapolated, if it is this fine. */
const CENTRED_KNOTS = 10;

export function readAxis(
  given: ArrayLike<unknown>,
  variable: number,
  name: string,
  least: number,
  path: string,
): TableAxis {
  const knots = readValues(given, [given.length], path);
  if (knots.length < least)
    throw new ProblemError(path, `has ${knots.length} entries, and this interpolation needs ${least}.`);
  const fall = knots.findIndex((knot, i) => i > 0 && knot <= knots[i - 1]);
  if (fall > 0)
    throw new ProblemError(
      `${path}[${fall}]`,
      `${knots[fall]} does not follow ${knots[fall - 1]}. List them in increasing order, each once.`,
    );
  return { variable, name, knots };
}

/** Refuses coordinates that a table does not reach. */
export function demandCover(
  { variable, name, knots, beyond }: TableAxis,
  from: number,
  to: number,
  path: string,
): void {
  const [first, last] = [knots[0], knots[knots.length - 1]];
  const rounding = 1e-9 * (last - first) + 8 * Number.EPSILON * Math.max(-first, last);
  const centred = variable !== TIME && knots.length >= CENTRED_KNOTS;
  const reach = (interval: number) =>
    rounding + (centred ? 0.501 * Math.min(interval, (last - first) / (knots.length - 1)) : 0);
  if (from >= first - reach(knots[1] - first) && to <= last + reach(last - knots[knots.length - 2])) return;
  const span = (low: number, high: number) => `${name} = ${brief(low, 9)}${high > low ? ` to ${brief(high, 9)}` : ""}`;
  throw new ProblemError(
    path,
    `the table's range is ${span(first, last)}, but the run needs ${span(from, to)}. ${beyond ? `${beyond} Otherwise extend` : "Extend"} the table, or shorten the run.`,
  );
}

/** The values with x fastest and t slowest, whatever order the axes were listed in. */
function inStandardOrder(listed: readonly TableAxis[], values: Float64Array): Float64Array {
  if (listed.length === 1) return values;
  const strides = stridesOf(listed.map(({ knots }) => knots.length));
  const order = [...listed.keys()].sort((a, b) => listed[a].variable - listed[b].variable);
  return values.map((_, index) => {
    let [rest, from] = [index, 0];
    for (const axis of order) {
      from += (rest % listed[axis].knots.length) * strides[axis];
      rest = Math.floor(rest / listed[axis].knots.length);
    }
    return values[from];
  });
}

/** Keeps its notes. It may have `most` values. */
export function readTableShape(given: object, path: string, notes: Map<string, TableNotes>, most: number): Table {
  const table = readShape(tableSchema, given, [path]);
  if (table.notes) notes.set(path, table.notes);
  if (table.values.length > most)
    throw new ProblemError(`${path}.values`, `has more than ${most} entries. Thin the table.`);
  return table as Table;
}

export function tableDatum(
  given: object,
  axes: readonly string[],
  path: string,
  notes: Map<string, TableNotes>,
): Datum {
  if ("file" in given)
    throw new ProblemError(
      path,
      "{ file } works in a problem file. In code, use loadProblem or readCsv from blockheat/io.",
    );
  const table = readTableShape(given, path, notes, LIMITS.tableValues);
  if (table.u)
    throw new ProblemError(
      `${path}.u`,
      "only a material, a coefficient and an emissivity take a table over u. Write a formula.",
    );
  const cubic = table.interpolation === "cubic";

  const listed = Object.keys(given).flatMap((key) => {
    const name = (["t", ...PLACE_KEYS] as const).find((known) => known === key);
    const knots = name && table[name];
    if (!knots) return [];
    const variable = name === "t" ? TIME : axes.indexOf(name);
    if (variable < 0) throw new ProblemError(`${path}.${key}`, `${describeAxes(axes)}. Remove this axis.`);
    return { ...readAxis(knots, variable, name, cubic ? 4 : 2, `${path}.${key}`), beyond: table.notes?.beyond };
  });
  if (listed.length === 0)
    throw new ProblemError(path, "a table needs at least one of t, x, y and z beside its values.");
  const values = inStandardOrder(
    listed,
    readValues(
      table.values,
      listed.map(({ knots }) => knots.length),
      `${path}.values`,
    ),
  );
  const axisOf = (variable: number) => listed.find((axis) => axis.variable === variable);
  const clock = axisOf(TIME);
  const perTime = values.length / (clock?.knots.length ?? 1);
  const timeSlopes = clock && cubic ? splineSlopes(clock.knots, values, perTime) : undefined;

  let interval = 0;
  const signal = clock &&
    listed.length === 1 && {
      degree: cubic ? 3 : 1,
      at(time: number) {
        const { knots } = clock;
        interval = intervalOf(knots, time, interval);
        const width = knots[interval + 1] - knots[interval];
        return valueBetween(values, timeSlopes, interval, interval + 1, (time - knots[interval]) / width, width);
      },
    };

  const datum: Datum = {
    path,
    table: {
      uses: listed.reduce((bits, { variable }) => bits | (1 << variable), 0),
      times: clock?.knots,
      beyond: clock?.beyond,
      knots: axes.map((_, variable) => axisOf(variable)?.knots),
    },
    sample(lattice, time, out) {
      if (lattice.some(({ length }) => length === 0)) return;
      if (clock) demandCover(clock, time, time, path);
      let current = clock ? interpolateAxis(clock.knots, values, perTime, [time], timeSlopes) : values;
      let inner = 1;
      for (const [variable, targets] of lattice.entries()) {
        const axis = axisOf(variable);
        if (axis) {
          const needed = targets.whole ?? targets;
          demandCover(axis, needed[0], needed[needed.length - 1], path);
          current = interpolateAxis(
            axis.knots,
            current,
            inner,
            targets,
            cubic ? splineSlopes(axis.knots, current, inner) : undefined,
          );
        } else if (targets.length > 1) {
          const [source, size] = [current, inner];
          current = new Float64Array(source.length * targets.length).map(
            (_, i) => source[Math.floor(i / (size * targets.length)) * size + (i % size)],
          );
        }
        inner *= targets.length;
      }
      out.set(current);
    },
  };
  if (signal) Object.assign(datum.sample, { signal });
  return datum;
}
