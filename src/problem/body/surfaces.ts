import { ProblemError } from "../../errors.js";
import type { Face } from "../../numerics/indexing.js";
import { describePoint } from "../../wording.js";
import {
  checkFaceKeys,
  faceName,
  faceNames,
  hasPatches,
  readWall,
  refuseBareFace,
  refuseHalfPeriodic,
  refuseUnconductedFlux,
  statedFor,
} from "../boundary.js";
import { conditionChanges } from "../changing/detect.js";
import { readExchange } from "../changing/exchange.js";
import { keptIn } from "../collections.js";
import { isZeroDatum } from "../datum.js";
import type { StatedField } from "../fields.js";
import type { Domain, FieldBody, Filling, Part, Surface } from "../model.js";
import type { ShapedFace, ShapedPatch } from "../schema.js";
import type { Scope } from "../scope.js";
import { brickBeside, brickBox, centreOf, isSolid, roundingOf } from "./bricks.js";
import type { StatedBody } from "./parts.js";
import { checkPartName } from "./parts.js";
import { patchesOf, voidConditions } from "./patches.js";
import { readPlace } from "./places.js";

/** Finds the condition on each side of a brick that faces a void or the outside. */

export interface Candidate {
  readonly patch: ShapedPatch;
  readonly path: string;
  readonly box: Domain;
}

const isPeriodic = (stated: [ShapedFace, string][]) => stated[0]?.[0] === "periodic";

export function periodicAxes({ boundary: { given, path } }: StatedField, axes: readonly string[]): boolean[] {
  return axes.map((name, axis) => {
    const stated = [0, 1].map((side) => statedFor(given, faceName(axes, { axis, side }), path));
    const [low, high] = stated.map(isPeriodic);
    if (name === "r" && (low || high))
      throw new ProblemError(stated[+high][0][1], "r cannot be periodic. Give its faces a wall.");
    if (low !== high) refuseHalfPeriodic(path, axes, { axis, side: +high });
    return low;
  });
}

/** On r = 0 there is no surface, so a condition that names it alone cannot be met. */
export function refuseConditionOnAxis({ boundary: { given, path } }: StatedField): void {
  const [stated, key] = statedFor(given, "r-", path)[0] ?? [];
  if (key === `${path}.r-` && stated !== "insulated")
    throw new ProblemError(
      key,
      'r = 0 is the axis, which has no area, so it takes no value and no flux. Remove this key, write "insulated", or start the domain at a bore.',
    );
}

/** A void that is not part of "surface" goes by its key if it has no name, so that no heat flow is left out. */
export const voidName = ({ name, path }: Part, hasOwnCondition: boolean) =>
  name ?? (hasOwnCondition ? path : undefined);

export function readSurface(
  { patch, path, box }: Candidate,
  names: readonly string[],
  field: StatedField,
  scope: Scope,
): Surface {
  if (patch === "periodic")
    throw new ProblemError(path, '"periodic" holds for the two whole faces of an axis only. Give this surface a wall.');
  const stated: Exclude<ShapedPatch, string> = patch === "insulated" ? {} : patch;
  const { name, flux, convection, radiation } = stated;
  return {
    ...(conditionChanges(patch, scope)
      ? readExchange(stated, path, scope.fields.indexOf(field.name), centreOf(box), field.surroundings(), scope)
      : readWall(patch, path, { k: 1 }, scope)),
    conducted: flux !== undefined || !!convection || !!radiation,
    names: name === undefined ? names : [...names, name],
  };
}

/** In the order that they are tried: the most specific key first, and in a list the last entry. */
export function candidatesIn(
  stated: [ShapedFace, string][],
  { parts }: Pick<StatedBody, "parts">,
  scope: Scope,
): Candidate[] {
  const domain = parts[0].box;
  return stated
    .flatMap(([one, key]) => patchesOf(one, key).toReversed())
    .map(([patch, key]) => {
      if (typeof patch === "string") return { patch, path: key, box: domain };
      checkPartName(patch.name, key, scope);
      if (patch.name !== undefined && parts.some(({ name }) => name === patch.name))
        throw new ProblemError(`${key}.name`, "is the name of a region too. Give each its own.");
      return { patch, path: key, box: readPlace(patch, key, domain, scope) };
    });
}

/** For a place that has no condition. `last` is the last that was tried there, and `beyond` a key of `boundary` or a void. */
export function refuseUncovered(
  { boundary: { given, path } }: StatedField,
  last: Candidate | undefined,
  place: string,
  beyond: string | Part,
): never {
  if (last)
    throw new ProblemError(
      last.path.replace(/\[\d+\]$/, ""),
      `no patch covers ${place}. Start the list with a condition for the rest, such as "insulated".`,
    );
  if (typeof beyond === "string") refuseBareFace(path, beyond, given !== undefined);
  throw new ProblemError(
    `${beyond.path}.boundary`,
    'is missing. Give the void a condition, or add "surface" or "*" to boundary.',
  );
}

export function readSurfaces(
  field: StatedField,
  body: StatedBody,
  fillings: FieldBody["fillings"],
  scope: Scope,
): Pick<FieldBody, "surfaces" | "surfaceAt"> & { periodic: boolean[] } {
  const { given, path } = field.boundary;
  const { axes } = scope;
  const domain = body.parts[0].box;
  checkFaceKeys(given, path, axes);
  const periodic = periodicAxes(field, axes);
  const hasAxis = body.power > 0 && domain[0][0] === 0;
  if (hasAxis) refuseConditionOnAxis(field);

  const placed = new Set<string>();
  const tried = (stated: [ShapedFace, string][]) => {
    const candidates = candidatesIn(stated, body, scope);
    for (const { patch, path: key } of candidates) if (hasPatches(patch)) placed.add(key);
    return candidates;
  };
  const onFaces = faceNames(axes).map((face) => tried(statedFor(given, face, path)));
  const onVoids = body.parts.map((part) =>
    part.isVoid ? [voidConditions(part, field.name), statedFor(given, "surface", path)].map(tried) : [],
  );

  const surfaces: Surface[] = [];
  const known = new Map<string, number>();
  const numberOf = (candidate: Candidate, names: string[]) => {
    const key = JSON.stringify([candidate.path, names]);
    return keptIn(known, key, () => surfaces.push(readSurface(candidate, names, field, scope)) - 1);
  };
  const insulated: Candidate = { patch: "insulated", path: "", box: domain };

  function conditionOn(brick: number, face: Face, beyond: number | undefined): number {
    const { axis, side } = face;
    const box = brickBox(body, brick);
    const centre = centreOf(box).with(axis, box[axis][side]);
    const holds = (candidate: Candidate) =>
      candidate.box.every(([min, max], i) => {
        const slack = i === axis ? roundingOf(domain[i]) : 0;
        return centre[i] >= min - slack && centre[i] <= max + slack;
      });
    const hollow = beyond === undefined ? undefined : body.owners[beyond];
    const [own, general] = hollow === undefined ? [onFaces[2 * axis + side], []] : onVoids[hollow];
    const isOwn = own.some(holds);
    const name = hollow === undefined ? faceName(axes, face) : voidName(body.parts[hollow], isOwn);
    const names = [name ?? [], hollow !== undefined && !isOwn ? "surface" : []].flat();
    if (hasAxis && axis === 0 && centre[0] === 0) return numberOf(insulated, names);
    const found = [...own, ...general].filter(holds);
    for (const candidate of found) placed.delete(candidate.path);
    const conducts = (fillings[body.owners[brick]] as Filling).conductivity[axis] > 0;
    // With neither diffusion nor a flow, a wall has no way to act.
    if (!conducts && !field.velocity?.[axis]) return numberOf(insulated, names);
    if (found.length === 0)
      refuseUncovered(
        field,
        own.at(-1) ?? general[0],
        describePoint(centre, axes),
        hollow === undefined ? faceName(axes, face) : body.parts[hollow],
      );
    const index = numberOf(found[0], names);
    const { a, conducted, data, exchange } = surfaces[index];
    if (conducts || !conducted || a > 0) return index;
    if (isZeroDatum(data) && !exchange?.flux) return numberOf(insulated, names);
    return refuseUnconductedFlux(data.path, "here");
  }

  const surfaceAt = axes.map((_, axis) =>
    new Int32Array(2 * body.owners.length).map((_, end) => {
      const [brick, face] = [end >> 1, { axis, side: end % 2 }];
      const beyond = brickBeside(body, brick, face, periodic[axis]);
      return isSolid(body, brick) && (beyond === undefined || !isSolid(body, beyond))
        ? conditionOn(brick, face, beyond)
        : -1;
    }),
  );
  for (const key of placed)
    throw new ProblemError(key, "this patch is on no surface of the body. Check its place, or remove it.");
  return { surfaces, surfaceAt, periodic };
}
