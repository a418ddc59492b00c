import { ProblemError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { indicesIn } from "../../numerics/indexing.js";
import { quote } from "../../wording.js";
import { faceName, faceNames, hasPatches, statedFor } from "../boundary.js";
import { conditionChanges, materialChanges } from "../changing/detect.js";
import type { Body, Domain, Part } from "../model.js";
import type { ShapedField, ShapedFilling, ShapedProblem, ShapedRegion } from "../schema.js";
import { fillingSchema } from "../schema.js";
import type { Scope } from "../scope.js";
import { readShape } from "../shape.js";
import { brickBeside, brickShape } from "./bricks.js";
import { pairOf, readContacts } from "./contacts.js";
import { conditionsOf, patchBoxesOf, statedOnFaces } from "./patches.js";
import { edgeIndex, edgesOf, layerBoxes, readPlace, readZones } from "./places.js";

/** Reads what all the fields of a body share: its parts, their contacts, and the edges that cut it into bricks. */

const POWERS = { cartesian: 0, cylindrical: 1, spherical: 2 };
const LONGEST_NAME = 100;

export interface StatedPart extends Part {
  /** What it states for one field, with the prefix of each key. The field's own entry comes first. */
  stated(field: string): { readonly given: ShapedFilling; readonly prefix: string }[];
}

export interface StatedParts {
  readonly parts: readonly StatedPart[];
  /** Of the problem's keys that hold objects of the caller's. */
  readonly copies: Pick<ShapedProblem, "layers" | "regions">;
}

export interface StatedBody extends Body, Omit<StatedParts, "parts"> {
  readonly parts: readonly StatedPart[];
}

export function checkPartName(name: string | undefined, path: string, scope: Scope): void {
  if (name === undefined) return;
  if (name === "" || name.length > LONGEST_NAME || /\p{Cc}/u.test(name))
    throw new ProblemError(`${path}.name`, `must be 1 to ${LONGEST_NAME} characters, on one line.`);
  if (["surface", ...faceNames(scope.axes)].includes(name))
    throw new ProblemError(`${path}.name`, `${quote(name)} already has a meaning. Choose another name.`);
}

function readPart(given: Omit<ShapedRegion, "x" | "y" | "z" | "r">, path: string, box: Domain, scope: Scope) {
  const isVoid = given.void === true;
  checkPartName(given.name, path, scope);
  const byField = new Map(
    Object.entries(given.fields ?? {}).map(([name, own]) => {
      const key = scope.demandField(name, `${path}.fields`);
      return [name, { given: readShape(fillingSchema, own, [key]), prefix: `${key}.` }];
    }),
  );
  const shared = { given, prefix: `${path}.` };
  for (const { given: own, prefix } of [shared, ...byField.values()]) {
    const misplaced = (
      isVoid ? (["material", "diffusivity", "source", "initial"] as const) : (["boundary"] as const)
    ).find((key) => own[key] !== undefined);
    if (!misplaced) continue;
    const reason = isVoid
      ? "a void holds nothing. Remove this key"
      : "only a void has a boundary of its own. Add void: true, or put a patch on the face";
    throw new ProblemError(prefix + misplaced, `${reason}.`);
  }
  const stated = (field: string) => [byField.get(field) ?? [], shared].flat();
  const fields = given.fields && Object.fromEntries([...byField].map(([name, own]) => [name, own.given]));
  return { path, name: given.name, isVoid, box, stated, copy: fields ? { ...given, fields } : given };
}

function paint(parts: readonly Part[], edges: Body["edges"]): Int32Array {
  const shape = brickShape({ edges });
  const count = shape.reduce((a, b) => a * b);
  if (count > LIMITS.bricks || Math.max(...shape) > LIMITS.stretches) {
    const limit = `the limits are ${LIMITS.bricks} in all and ${LIMITS.stretches} along an axis`;
    throw new ProblemError(
      "regions",
      `their edges cut the domain into ${shape.join(" × ")} boxes; ${limit}. Line the edges up, or use fewer.`,
    );
  }
  const owners = new Int32Array(count);
  for (const [part, { box }] of parts.entries()) {
    const [firsts, ends] = [0, 1].map((side) => box.map((bounds, axis) => edgeIndex(edges[axis], bounds[side])));
    for (const brick of indicesIn(shape, { firsts, shape: ends.map((end, axis) => end - firsts[axis]) }))
      owners[brick] = part;
  }
  return owners;
}

/** The problem's own part, and then its layers and its regions. */
export function readParts(given: ShapedProblem, domain: Domain, scope: Scope): StatedParts {
  const { layers = [], regions = [] } = given;
  const stacked = layerBoxes(layers, domain, scope).map(
    (box, i) => box && readPart(layers[i], `layers[${i}]`, box, scope),
  );
  const placed = regions.map((region, i) =>
    readPart(region, `regions[${i}]`, readPlace(region, `regions[${i}]`, domain, scope), scope),
  );
  const own: StatedPart = { path: "", name: undefined, isVoid: false, box: domain, stated: () => [] };
  const parts = [own, ...stacked.filter((layer) => layer !== undefined), ...placed];
  const mixed = parts.find(
    ({ name, isVoid }) => name !== undefined && parts.find((other) => other.name === name)?.isVoid !== isVoid,
  );
  if (mixed) throw new ProblemError(`${mixed.path}.name`, "is the name of both a void and a solid. Give each its own.");
  const copies = {
    ...(given.layers && { layers: layers.map((layer, i) => stacked[i]?.copy ?? layer) }),
    ...(given.regions && { regions: placed.map(({ copy }) => copy) }),
  };
  return { parts, copies };
}

/** Undefined for one Cartesian box with a uniform grid, in which conduction is linear. */
export function readBody(
  given: ShapedProblem,
  fields: readonly [string, ShapedField][],
  domain: Domain,
  scope: Scope,
): StatedBody | undefined {
  const { layers = [], regions = [], contacts = [], grading = "usual", coordinates = "cartesian" } = given;
  const onFaces = statedOnFaces(given, fields);
  const isGraded = grading !== "usual" && grading !== "none";
  const isBox =
    layers.length + regions.length + contacts.length === 0 &&
    coordinates === "cartesian" &&
    !isGraded &&
    !onFaces.some(([stated]) => hasPatches(stated));
  if (isBox && !anythingChanges(given, fields, { parts: [] }, scope)) return undefined;

  const { parts, copies } = readParts(given, domain, scope);
  const patchBoxes = patchBoxesOf(given, fields, parts, domain, scope);
  const zones = readZones(given.grading, domain, scope);
  const edges = edgesOf([...parts.map(({ box }) => box), ...patchBoxes], domain, zones);
  const owners = paint(parts, edges);
  if (owners.every((owner) => parts[owner].isVoid))
    throw new ProblemError("regions", "the voids leave nothing of the domain. Give them smaller places.");

  const layerAt = paint(
    parts.slice(0, parts.length - regions.length).map((part) => ({ ...part, box: part.box.slice(0, 1) })),
    edges.slice(0, 1),
  );
  const periodic = scope.axes.map((_, axis) =>
    fields.some(
      ([, own]) =>
        statedFor(own.boundary ?? given.boundary, faceName(scope.axes, { axis, side: 0 }), "")[0]?.[0] === "periodic",
    ),
  );
  const touching = new Set(
    (contacts.length > 0 ? periodic : []).flatMap((wraps, axis) =>
      Array.from(owners, (owner, brick) =>
        pairOf(owner, owners[brickBeside({ edges }, brick, { axis, side: 1 }, wraps) ?? brick]),
      ),
    ),
  );
  const resistances = readContacts(given, parts, (one, other) => touching.has(pairOf(one, other)), scope);
  return {
    power: POWERS[coordinates],
    edges,
    parts,
    owners,
    resistance(one, other) {
      if (owners[one] === owners[other]) return 0;
      // A contact between two layers stays where a region only touches it. One that crosses it is a bridge.
      const [below, above] = [one, other].map((brick) => layerAt[brick % layerAt.length]);
      return (
        resistances.get(pairOf(owners[one], owners[other])) ??
        (below !== above ? resistances.get(pairOf(below, above)) : 0) ??
        0
      );
    },
    grading: isBox ? "none" : Array.isArray(grading) ? "usual" : grading,
    isBox,
    zones,
    copies,
  };
}

/** Whether any material or condition that the problem and these parts state changes. */
export function anythingChanges(
  given: ShapedProblem,
  fields: readonly [string, ShapedField][],
  body: Pick<StatedBody, "parts">,
  scope: Scope,
): boolean {
  return fields.some(([name, own]) => {
    const media = [
      own.material || own.diffusivity !== undefined ? own : given,
      ...body.parts.flatMap((part) => part.stated(name).map((one) => one.given)),
    ];

    return (
      media.some((medium) => materialChanges(medium, scope)) ||
      conditionsOf(given, [name, own], body.parts).some((patch) => conditionChanges(patch, scope))
    );
  });
}
