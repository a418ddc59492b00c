import { ProblemError } from "../errors.js";
import { isRandom } from "../formula/random.js";
import { LIMITS } from "../limits.js";
import { remember } from "../memo.js";
import { readAccuracy } from "./accuracy.js";
import { checkSize, isArray } from "./arrays.js";
import { planGrid } from "./body/layout.js";
import { anythingChanges, readBody } from "./body/parts.js";
import { refuseUnlikeFlow } from "./changing/flow.js";
import type { Surroundings } from "./changing/levels.js";
import { findLevels } from "./changing/levels.js";
import { conductsNonlinearly } from "./changing/model.js";
import { toleranceForMelting } from "./changing/tolerance.js";
import { refuseReactionsOnStoredHeat } from "./curved/contents.js";
import { hasCurves, readShapeOfBody } from "./curved/shape.js";
import { demandTimes, readField } from "./fields.js";
import { readCells, readDomain, readPoint } from "./geometry.js";
import type { Field, Model } from "./model.js";
import { cellsOf } from "./model.js";
import { readSchedule } from "./schedule.js";
import { fieldSchema, problemSchema, type ShapedField, type ShapedProblem } from "./schema.js";
import { readSettings } from "./settings.js";
import { readShape } from "./shape.js";
import { readStops } from "./stop.js";
import { noteWarnings } from "./table-notes.js";

function holdsFunction(value: unknown): boolean {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return typeof value === "function";
  return Object.values(value).some(holdsFunction);
}

function namedFields(given: ShapedProblem): [string, ShapedField][] {
  if (!given.fields) return [["u", given]];
  const entries = Object.entries(given.fields);
  if (entries.length < 1 || entries.length > LIMITS.fields) {
    throw new ProblemError(
      "fields",
      `has ${entries.length} entries. Give 1 to ${LIMITS.fields}, as in { a: { initial: 1 } }.`,
    );
  }
  return entries.map(([name, field]) => [name, readShape(fieldSchema, field, ["fields", name.slice(0, 60)])]);
}

/** Refuses a start that means something on one grid only, for a call that solves on several. */
export function refuseGridBoundStart(fields: readonly Field[]): void {
  const starts = fields.flatMap(({ initial, body, curved }) => [
    initial,
    ...((body ?? curved)?.fillings ?? []).flatMap((filling) => filling?.initial ?? []),
  ]);
  if (!starts.some((initial) => initial instanceof Float64Array || isRandom(initial.expression))) return;
  throw new ProblemError(
    "initial",
    "an array or random() fits one grid only. Give a plain formula or a function, or one count of cells.",
  );
}

/** Checks a problem once, and turns it into the model that the rest trusts. */
export function checkProblem(problem: unknown): Model {
  const given = readShape(problemSchema, problem);
  const named = namedFields(given);
  const names = named.map(([name]) => name);
  const { scope, domain } = readDomain(given, names);
  const shape = hasCurves(given) ? readShapeOfBody(given, named, domain, scope) : undefined;
  const body = shape ? undefined : readBody(given, named, domain, scope);
  const parted = shape ?? body;
  const surroundings = remember((): Surroundings => {
    const schedule = readSchedule(given.time, scope);
    return {
      time: schedule,
      unit: given.temperatureUnit,
      levels: parted ? findLevels(given, named, parted, schedule, scope) : [],
    };
  });
  const context = {
    domain,
    steady: given.time === "steady",
    scope,
    seed: scope.constant(given.seed ?? 0, "seed"),
    body,
    surroundings,
    shape,
    isNonlinear: !!parted && anythingChanges(given, named, parted, scope),
  };
  const fields = named.map(([name, own]) => readField(name, own, given, context));
  if (conductsNonlinearly(fields)) for (const field of fields) refuseUnlikeFlow(field);
  refuseReactionsOnStoredHeat(fields, context.steady);
  const counts = readCells(given, fields, domain, scope);
  const time = readSchedule(given.time, scope);
  demandTimes(fields, time.start, time.end);
  noteWarnings(scope.notes, time.start, time.end);
  const accuracy = readAccuracy(given, scope);
  if (accuracy) refuseGridBoundStart(fields);
  const plan = body && planGrid(fields, time, scope.axes, accuracy ? undefined : counts, Array.isArray(given.cells));
  const cells = plan ? cellsOf(plan.layout) : counts;
  for (const [i, { name, initial }] of fields.entries()) {
    const path = given.fields && named[i][1].initial ? `fields.${name}.initial` : "initial";
    if (!(initial instanceof Float64Array)) continue;
    if (plan?.layout.some((axis) => axis.cells.length > 1))
      throw new ProblemError(
        path,
        "an array does not say where its points are, and this grid is not uniform. Give a table with coordinates, or a function such as (x) => earlier.at(x).",
      );
    checkSize(
      initial.length,
      cells.map((count) => 2 * count),
      path,
    );
  }

  // A copy that later changes to the caller's objects and arrays cannot reach.
  const copied = (own: ShapedField, { initial }: Field) => (isArray(own.initial) ? { ...own, initial } : own);
  const sharesArray = fields.find((_, i) => named[i][1].initial === undefined || !given.fields);
  const copy = {
    ...(sharesArray ? copied(given, sharesArray) : { ...given, initial: undefined }),
    parameters: { ...given.parameters },
    accuracy: structuredClone(given.accuracy),
    ...parted?.copies,
    fields: given.fields && Object.fromEntries(named.map(([name, own], i) => [name, copied(own, fields[i])])),
  };
  return {
    problem: copy,
    portable: !holdsFunction(copy),
    domain,
    axes: scope.axes,
    cells,
    layout: plan?.layout,
    accuracy,
    fields,
    time,
    notes: scope.notes,
    units: Object.freeze({ time: given.timeUnit, temperature: given.temperatureUnit }),
    probes: (given.probes ?? []).map((probe, i) => readPoint(probe, `probes[${i}]`, domain, scope, fields[0])),
    stops: readStops(given, fields, domain, scope),
    method: readSettings(given.method, fields, scope, plan?.tolerance, toleranceForMelting(fields, time)),
  };
}
