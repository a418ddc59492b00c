import { ProblemError } from "../../errors.js";
import { widthOf } from "../../formula/enclose.js";
import type { Expression } from "../../formula/expression.js";
import { choose, ZERO } from "../../formula/expression.js";
import { fieldsIn } from "../../formula/scalar.js";
import { readFilling } from "../body/fillings.js";
import { dataOfExchange, typicalForm } from "../changing/model.js";
import type { FieldContents, StatedField } from "../fields.js";
import type { Field, Filling, Reaction, Surface } from "../model.js";
import { contentsOfParts, joinReactions } from "../parted.js";
import type { Scope } from "../scope.js";
import type { CurvedBody } from "./model.js";
import { partAt, pointOf } from "./places.js";
import type { StatedShape } from "./shape.js";
import { refuseWithCurves } from "./shape.js";
import { readCurvedSurfaces } from "./surfaces.js";

/** Reads what a curved body holds of one field. */

function refuseUnfitMaterial({ conductivity, varying, changes }: Filling, path: string): void {
  if (new Set(conductivity).size > 1 || new Set(varying?.conductivity.map(({ path: key }) => key)).size > 1)
    refuseWithCurves(path, "a conductivity that differs by axis", "Give one for all the axes");
  if (conductivity[0] === 0)
    refuseWithCurves(path, "a part that does not conduct", "Make it an insulated void, or give it a small diffusivity");
  if (changes?.melting) refuseWithCurves(changes.melting.path, "melting", "Give the body straight edges");
  const mixed = changes?.storageFactor ?? changes?.conductivityFactors?.[0];
  if (mixed)
    refuseWithCurves(
      mixed.path,
      "a property that changes with time, with another field, or with both the field and the place",
      "Write it as a function of its own field times one of the place",
    );
}

/** One formula for the whole body. Nothing reacts at the points that are not solved for, so voids need no branch. */
function joinFormulas(
  { parts }: StatedShape,
  fillings: CurvedBody["fillings"],
  first: Reaction,
): Expression | undefined {
  if (fillings.every((filling) => !filling || filling.reaction?.path === first.path)) return first.expression;
  return parts.reduce(
    (rest, { condition }, part) =>
      fillings[part] ? choose(condition, fillings[part].reaction?.expression ?? ZERO, rest) : rest,
    ZERO,
  );
}

/** As if the firmest condition held all over the domain's faces. */
function roughDecay(
  { domain }: StatedShape,
  surfaces: readonly Surface[],
  { capacity, conductivity: [k] }: Filling,
): number {
  const length = Math.max(...domain.map(widthOf));
  const holds = surfaces.map(typicalForm).map(({ a, b, conducted }) => a / ((conducted ? b * k : b) + length / 4));
  return (Math.max(0, ...holds) * k) / capacity / length;
}

export function readCurvedBody(field: StatedField, shape: StatedShape, scope: Scope): FieldContents {
  if (field.velocity) refuseWithCurves("velocity", "a flow", "Remove it, or give the body straight edges");
  let lack: unknown;
  const fillings = shape.parts.map(({ isVoid, box, path }, part) => {
    try {
      const filling = isVoid ? undefined : readFilling(field, shape, part, box, scope);
      if (filling)
        refuseUnfitMaterial(
          filling,
          path || `${field.medium.prefix}${field.medium.given.material ? "material" : "diffusivity"}`,
        );
      return filling;
    } catch (error) {
      // Regions may cover the whole body, and the problem then needs no material and no start of its own.
      if (part > 0 || !(error instanceof ProblemError && /is missing/.test(error.message))) throw error;
      lack = error;
      return undefined;
    }
  });
  const typical = fillings.find(Boolean);
  if (!typical) throw lack;
  const conditions = readCurvedSurfaces(field, shape, scope);
  const own = scope.fields.indexOf(field.name);
  for (const { expression, path } of conditions.surfaces.flatMap(dataOfExchange))
    if (expression && fieldsIn(expression).some((index) => index !== own))
      refuseWithCurves(path, "a condition that names another field", `Name only ${field.name} in it`);
  return {
    ...contentsOfParts(
      field,
      typical,
      fillings,
      shape.domain.map(() => false),
    ),
    reaction: joinReactions(
      fillings.map((filling) => filling?.reaction),
      (at) => partAt(shape, pointOf(at)),
      (first) => joinFormulas(shape, fillings, first),
    ),
    curved: {
      ...shape,
      ...conditions,
      fillings,
      fillingOf(part) {
        if (!fillings[part]) throw lack;
        return fillings[part];
      },
      decay: roughDecay(shape, conditions.surfaces, typical),
    },
  };
}

/** The unknowns are then the stored heat, and a reaction would need the values. */
export function refuseReactionsOnStoredHeat(fields: readonly Field[], isSteady: boolean): void {
  const reaction = fields.find((field) => field.reaction)?.reaction;
  if (
    reaction &&
    !isSteady &&
    fields.some(({ curved }) => curved?.fillings.some((filling) => filling?.changes?.storage))
  )
    refuseWithCurves(
      reaction.path,
      "a reaction beside a heat capacity that changes with the field",
      "Give a constant density and specific heat",
    );
}
