import { ProblemError } from "../../errors.js";
import { roundingOf } from "../body/bricks.js";
import { voidConditions } from "../body/patches.js";
import type { Candidate } from "../body/surfaces.js";
import {
  candidatesIn,
  periodicAxes,
  readSurface,
  refuseConditionOnAxis,
  refuseUncovered,
  voidName,
} from "../body/surfaces.js";
import { checkFaceKeys, faceNames, hasPatches, statedFor } from "../boundary.js";
import type { StatedField } from "../fields.js";
import type { Surface } from "../model.js";
import type { Scope } from "../scope.js";
import type { CurvedBody } from "./model.js";
import { describePlace } from "./places.js";
import type { StatedShape } from "./shape.js";
import { refuseWithCurves } from "./shape.js";

/** Reads the conditions of a curved body. Which surfaces it has is known only once it is on a grid. */
export function readCurvedSurfaces(
  field: StatedField,
  shape: StatedShape,
  scope: Scope,
): Pick<CurvedBody, "surfaces" | "surfaceAt" | "isBare" | "checkPatches"> {
  const { given, path } = field.boundary;
  const { axes, domain, parts } = shape;
  checkFaceKeys(given, path, axes);
  if (periodicAxes(field, axes).some(Boolean))
    refuseWithCurves(path, '"periodic"', 'Solve one half of a symmetric cell, with "insulated" faces');
  const hasAxis = shape.power > 0 && domain[0][0] === 0;
  if (hasAxis) refuseConditionOnAxis(field);

  const surfaces: Surface[] = [];
  const read = (candidates: readonly Candidate[], names: readonly string[]) =>
    candidates.map((candidate) => ({
      ...candidate,
      surface: surfaces.push(readSurface(candidate, names, field, scope)) - 1,
    }));
  const stated = (conditions: ReturnType<typeof statedFor>) => candidatesIn(conditions, shape, scope);
  const faces = faceNames(axes);
  const onFaces = faces.map((face, i) =>
    read(hasAxis && i === 0 ? [{ patch: "insulated", path: "", box: domain }] : stated(statedFor(given, face, path)), [
      face,
    ]),
  );
  const onVoids = parts.map((part) => {
    if (!part.isVoid) return [];
    const own = read(stated(voidConditions(part, field.name)), [voidName(part, true) ?? []].flat());
    const isCovered = own.some(({ box }) => `${box}` === `${domain}`);
    return [
      ...own,
      ...read(stated(statedFor(given, "surface", path)), isCovered ? [] : [part.name ?? [], "surface"].flat()),
    ];
  });
  const slacks = domain.map(roundingOf);
  return {
    surfaces,
    surfaceAt(point, beyond) {
      const candidates = beyond < 0 ? onFaces[-1 - beyond] : onVoids[beyond];
      for (const { box, surface } of candidates)
        if (box.every(([min, max], axis) => point[axis] >= min - slacks[axis] && point[axis] <= max + slacks[axis]))
          return surface;
      const what = beyond < 0 ? faces[-1 - beyond] : parts[beyond].path === "body" ? "surface" : parts[beyond];
      return refuseUncovered(field, candidates.at(-1), describePlace(shape, point), what);
    },
    isBare: (face) => onFaces[-1 - face].length === 0,
    checkPatches(used) {
      const all = [...onFaces, ...onVoids].flat();
      const met = new Set(all.filter(({ surface }) => used.has(surface)).map((candidate) => candidate.path));
      const idle = all.find((candidate) => hasPatches(candidate.patch) && !met.has(candidate.path));
      if (idle)
        throw new ProblemError(
          idle.path,
          "this patch is on no surface of the body, or is too small for the grid. Check its place, or use more cells.",
        );
      const onBody =
        parts.at(-1)?.path === "body" ? onVoids.flat().filter((one) => one.path === `${path}.surface`) : [];
      if (onBody.length > 0 && !met.has(onBody[0].path))
        throw new ProblemError(
          onBody[0].path,
          "applies nowhere, as the body ends only on the domain's faces. Give those the condition, or widen the domain.",
        );
    },
  };
}
