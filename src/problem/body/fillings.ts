import { ProblemError } from "../../errors.js";
import type { Expression } from "../../formula/expression.js";
import { apply, choose, minus, number, ONE, over, plus, times, variable, ZERO } from "../../formula/expression.js";
import { stridesOf } from "../../numerics/indexing.js";
import { describePoint } from "../../wording.js";
import { materialChanges } from "../changing/detect.js";
import type { MaterialSetting } from "../changing/material.js";
import { readChangingMedium } from "../changing/material.js";
import type { FieldContents, StatedField } from "../fields.js";
import { glimpse } from "../glimpse.js";
import { readMedium } from "../medium.js";
import type { Body, Domain, Field, FieldBody, Filling, Medium, Reaction } from "../model.js";
import type { PartReactions } from "../parted.js";
import { contentsOfParts, joinReactions } from "../parted.js";
import type { Scope } from "../scope.js";
import { readSource } from "../source.js";
import type { Value } from "../types.js";
import { boxAround, brickBox, brickShape, centreOf, volumeOfBox } from "./bricks.js";
import type { StatedBody } from "./parts.js";
import { meanDecay, piecesOf } from "./pieces.js";
import { edgeIndex } from "./places.js";
import { readSurfaces } from "./surfaces.js";

/** Reads what each part of a body holds of one field. */

const hasMedium = ({ diffusivity, material }: StatedField["medium"]["given"]) =>
  diffusivity !== undefined || material !== undefined;

export function readFilling(
  field: StatedField,
  body: Pick<StatedBody, "parts">,
  index: number,
  box: Domain,
  scope: Scope,
): Filling {
  const part = body.parts[index];
  const stated = part.stated(field.name);
  const whereIs =
    index > 0 ? `${part.path} has none of its own` : `no region covers ${describePoint(centreOf(box), scope.axes)}`;
  const { given, prefix } = stated.find((one) => hasMedium(one.given)) ?? field.medium;
  // Beside real materials, the default diffusivity of 1 can only be a slip.
  if (!hasMedium(given) && body.parts.some((other) => other.stated(field.name).some((one) => one.given.material)))
    throw new ProblemError(
      index > 0 ? `${part.path}.material` : "material",
      `is missing: ${whereIs}, and the problem has none. Give one.`,
    );
  const inherited = [field.medium, ...stated.toReversed()].flatMap((one) => Object.entries(one.given.material ?? {}));
  const material = given.material && Object.fromEntries(inherited.filter(([, value]) => value !== undefined));

  const heated = stated.find((one) => one.given.source !== undefined);
  const source = heated ? { given: heated.given.source, path: `${heated.prefix}source` } : field.source;
  const started = stated.find((one) => one.given.initial !== undefined);
  const initial = started ? field.readStart(started.given.initial as Value, `${started.prefix}initial`) : field.initial;
  if (!initial)
    throw new ProblemError(
      field.initialPath,
      `is missing${body.parts.length > 1 ? `, and ${whereIs}` : ""}. Give a number, a formula or a function.`,
    );
  const own = { diffusivity: given.diffusivity, material };
  const medium: Medium & Pick<Filling, "changes"> = materialChanges(own, scope)
    ? readChangingMedium(own, prefix, settingFor(field, initial, box, scope), scope)
    : readMedium(own, prefix, box, scope, field.mayLackStorage);
  const heat = readSource(source.given, source.path, scope);
  return { ...medium, ...heat, initial: initial instanceof Float64Array ? undefined : initial };
}

function settingFor(
  { name, surroundings, mayLackStorage }: StatedField,
  initial: Field["initial"],
  box: Domain,
  scope: Scope,
): MaterialSetting {
  const [around, field] = [surroundings(), scope.fields.indexOf(name)];
  const [origin = around.levels[field].guess] =
    initial instanceof Float64Array
      ? initial.filter(Number.isFinite)
      : glimpse(() => initial, centreOf(box), [around.time.start]);
  return { ...around, field, box, origin, mayLackStorage };
}

/** A reaction is divided by the typical ρc later on, and here by what that leaves out. */
function perStorage({ reaction, changes }: Filling): Reaction | undefined {
  const factor = changes?.storageFactor;
  if (!reaction || !factor?.expression) return reaction;
  if (reaction.expression) return { path: reaction.path, expression: over(reaction.expression, factor.expression) };
  throw new ProblemError(
    reaction.path,
    `a reaction that is a function does not combine with ${factor.path}, which mixes the fields, the place and the time. Write a formula.`,
  );
}

function partAt(body: Body, at: readonly number[], strides: readonly number[]): number {
  return body.owners[
    body.edges.reduce((sum, edges, axis) => sum + strides[axis] * edges.findLastIndex((edge) => edge < at[axis]), 0)
  ];
}

/** One formula for the whole body, which picks each part's own by the place. */
function joinFormulas(body: Body, fillings: FieldBody["fillings"], reactions: PartReactions): Expression {
  const isIn = (box: Domain) =>
    box.reduce((inside, bounds, axis) => {
      const [at, edges] = [variable(axis), body.edges[axis]];
      const [min, max] = bounds.map((bound) => number(edges[edgeIndex(edges, bound)]));
      return times(inside, times(apply("less", min, at), apply("less", at, max)));
    }, ONE);
  const covers = (part: number) =>
    body.parts
      .slice(part + 1)
      .reduce((free, { box }) => times(free, minus(ONE, isIn(box))), isIn(body.parts[part].box));
  // Parts that take their reaction from one key share a term, so that it is worked out once at each point.
  const keys = reactions.map(
    (reaction, part) => reaction && (fillings[part]?.changes?.storageFactor ? `${part}` : reaction.path),
  );
  const terms = [...new Set(keys)]
    .filter((key) => key !== undefined)
    .map((key) => {
      const own = [...keys.keys()].filter((part) => keys[part] === key);
      const expression = reactions[own[0]]?.expression as Expression;
      return body.owners.every((owner) => own.includes(owner))
        ? expression
        : choose(own.map(covers).reduce(plus), expression, ZERO);
    });
  return terms.reduce(plus);
}

/** The mean ρc, and the conductivity of all the materials in series. They serve estimates only. */
function meanMedium(body: Body, fillings: FieldBody["fillings"]): Medium {
  const volumes = fillings.map(() => 0);
  for (const [brick, owner] of body.owners.entries()) volumes[owner] += volumeOfBox(brickBox(body, brick), body.power);
  const total = (of: (filling: Filling) => number) =>
    fillings.reduce((sum, filling, part) => sum + (filling ? volumes[part] * of(filling) : 0), 0);
  return {
    capacity: total(({ capacity }) => capacity) / total(() => 1),
    conductivity: body.edges
      .map((_, axis) => total(() => 1) / total(({ conductivity: k }) => k[axis] && 1 / k[axis]))
      .map((k) => (k < Infinity ? k : 0)),
  };
}

export function readFieldBody(field: StatedField, body: StatedBody, scope: Scope): FieldContents {
  const boxes = body.parts.map((): Domain[] => []);
  for (const [brick, owner] of body.owners.entries()) boxes[owner].push(brickBox(body, brick));
  const fillings = body.parts.map(({ isVoid }, part) =>
    isVoid || boxes[part].length === 0 ? undefined : readFilling(field, body, part, boxAround(boxes[part]), scope),
  );
  refuseIdleParts(field, body, fillings);
  const { periodic, ...surfaces } = readSurfaces(field, body, fillings, scope);
  const [medium, filled] = [meanMedium(body, fillings), { ...body, fillings, ...surfaces }];
  const [reactions, strides] = [fillings.map((filling) => filling && perStorage(filling)), stridesOf(brickShape(body))];
  const contents = contentsOfParts(field, medium, fillings, periodic);
  return {
    ...contents,
    reaction: joinReactions(
      reactions,
      (at) => partAt(body, at, strides),
      () => joinFormulas(body, fillings, reactions),
    ),
    body: { ...filled, pieces: piecesOf(filled, contents.walls), decay: meanDecay(filled, medium) },
  };
}

/** A part that does not conduct has no steady state of its own, and a flow cannot pass heat to or from it by the rules of a join. */
function refuseIdleParts({ velocity, steady }: StatedField, body: Body, fillings: FieldBody["fillings"]): void {
  const conducts = (axis?: number) => (filling: Filling | undefined) =>
    !!filling && (axis === undefined ? filling.conductivity.some(Boolean) : filling.conductivity[axis] > 0);
  for (const [part, filling] of fillings.entries()) {
    if (!filling) continue;
    const path = body.parts[part].path || "diffusivity";
    if (steady && !filling.reaction && !velocity && !conducts()(filling) && fillings.some(conducts()))
      throw new ProblemError(
        path,
        "does not conduct, so nothing sets its steady state. Make it an insulated void, or give it a conductivity.",
      );
    if (velocity?.some((speed, axis) => speed && !conducts(axis)(filling) && fillings.some(conducts(axis))))
      throw new ProblemError(
        path,
        "a part with no diffusivity does not combine with a flow into parts that have one. Give it a small diffusivity.",
      );
  }
}
