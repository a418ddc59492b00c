import { ProblemError } from "../errors.js";
import { offerChoices } from "../wording.js";
import { regionTest } from "./body/region-names.js";
import { readPoint } from "./geometry.js";
import type { Domain, Field, Filling, StopCondition } from "./model.js";
import type { ShapedProblem } from "./schema.js";
import type { Scope } from "./scope.js";

export function readStops(
  { stop = [], time }: ShapedProblem,
  fields: readonly Field[],
  domain: Domain,
  scope: Scope,
): StopCondition[] {
  return [stop].flat().map(({ at, of, region, field: name = fields[0].name, risesTo, fallsTo }, i) => {
    const path = Array.isArray(stop) ? `stop[${i}]` : "stop";
    const [field, level] = [scope.fields.indexOf(name), risesTo ?? fallsTo];
    if (time === "steady") throw new ProblemError(path, "a steady state has no time to stop at. Give time an end.");
    if (at === undefined ? !of : of || region !== undefined)
      throw new ProblemError(
        path,
        'give either at, a point, or of: "min", "max" or "mean", with a region if you wish.',
      );
    if (level === undefined || (risesTo !== undefined && fallsTo !== undefined))
      throw new ProblemError(path, "give either risesTo or fallsTo.");
    if (field < 0)
      throw new ProblemError(`${path}.field`, `there is no such field. ${offerChoices(name, scope.fields)}`);
    const includes = regionTest(fields[field], region, `${path}.region`);
    const [key, sign] = risesTo === undefined ? ["fallsTo", -1] : ["risesTo", 1];
    const value = scope.constant(level, `${path}.${key}`);
    const restsAtLevel = (filling: Filling | undefined, part: number) =>
      includes(part) && filling?.changes?.melting?.solidus === value && filling.changes.melting.liquidus === value;
    if (of === (sign > 0 ? "min" : "max") && fields[field].body?.fillings.some(restsAtLevel))
      throw new ProblemError(
        `${path}.${key}`,
        `the ${of} rests at ${value} for as long as the change of phase lasts. To wait for its end, give a level a little beyond, such as ${value + sign / 2}.`,
      );
    return {
      path,
      field,
      of: of ?? readPoint(at ?? [], `${path}.at`, domain, scope, fields[field]),
      region,
      level: value,
      sign,
    };
  });
}
